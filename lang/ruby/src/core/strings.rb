# Strings and symbols.

class String
  include Comparable
  def initialize(text = "") = replace(text)
  def ==(other) = eql?(other)
  def to_s = self
  alias to_str to_s
  def +@ = frozen? ? dup : self
  def -@ = dup.freeze
  def %(values) = values.respond_to?(:to_ary) ? format(self, *values) : format(self, values)

  def empty? = bytesize == 0
  def ord = codepoints[0] || raise(ArgumentError, "an empty string has no code")
  def chr = self[0] || ""
  def __next_character = (ord + 1).chr
  def hex = to_i(16)
  def oct = to_i(8)
  def sum = bytes.sum % 2**16

  def force_encoding(_encoding) = self
  def encode(*) = dup
  def getbyte(index) = bytes[index]
  alias grapheme_clusters chars
  def ascii_only? = size == bytesize

  def to_r
    whole, fraction, denominator = match(/\A\s*([-+]?\d+)(?:\.(\d+))?(?:\/(\d+))?/)&.captures
    "#{whole}#{fraction}".to_i.to_r / 10**fraction.to_s.size / (denominator || 1).to_i
  end

  def __bytes_at(selector, extra = nil)
    return extra ? __bytes_of(selector, extra) : __bytes_of(selector) unless selector.respond_to?(:__find)
    ($~ = __match(selector, 0))&.__bytes(extra || 0)
  end

  def [](*selector) = __bytes_at(*selector)&.then { |first, last| __between(first, last) }
  alias slice []
  def slice!(*selector) = self[*selector]&.tap { self[*selector] = "" }
  def insert(index, text) = index == -1 ? self << text : tap { self[index < 0 ? index + 1 : index, 0] = text }
  def prepend(text) = replace(text + self)
  def clear = replace("")

  def []=(*selector, text)
    first, last = __bytes_at(*selector) || raise(IndexError, "#{selector[0].inspect} is not in the string")
    replace(__between(0, first) + text + __between(last, bytesize))
  end

  def include?(part) = !!part.to_str.__find(self, 0)
  def start_with?(*parts) = parts.any? { |part| part.is_a?(String) ? __starts_with?(part) : index(part) == 0 }
  def delete_prefix(part) = start_with?(part) ? self[part.size..] : dup
  def delete_suffix(part) = end_with?(part) ? self[0, size - part.size] : dup
  def chomp(ending = end_with?("\r\n") ? "\r\n" : "\n") = delete_suffix(ending)
  def chop = self[0...-1]
  def strip = lstrip.rstrip
  def capitalize = chr.upcase + self[1..].to_s.downcase
  def swapcase = chars.map { |letter| letter == letter.upcase ? letter.downcase : letter.upcase }.join
  def casecmp(other) = downcase <=> other.downcase
  def casecmp?(other) = downcase == other.downcase

  def __padding(length, pad) = length > 0 ? (pad * length)[0, length] : ""
  def ljust(width, pad = " ") = self + __padding(width - size, pad)
  def rjust(width, pad = " ") = __padding(width - size, pad) + self
  def center(width, pad = " ") = (__padding((width - size) / 2, pad) + self).ljust(width, pad)

  def lines(chomp: false) = scan(/[^\n]*\n|[^\n]+/).map { |line| chomp ? line.chomp : line }
  def __through(parts, &block) = block ? tap { parts.each(&block) } : parts.each
  def each_line(**options, &block) = __through(lines(**options), &block)
  def each_char(&block) = __through(chars, &block)
  def each_byte(&block) = __through(bytes, &block)
  def each_codepoint(&block) = __through(codepoints, &block)
  def upto(last, &block) = (self..last).each(&block)

  def __is_negated? = start_with?("^") && size > 1

  # A test for the characters of a set such as "a-f" or "^aeiou".
  def __members
    is_negated = __is_negated?
    listed = (is_negated ? self[1..] : self).__spelt_out.tally
    ->(letter) { listed.key?(letter) != is_negated }
  end

  def __in_all(sets)
    tests = sets.map(&:__members)
    ->(letter) { tests.all? { |test| test.(letter) } }
  end

  def count(*sets) = chars.count(&__in_all(sets))
  def delete(*sets) = chars.reject(&__in_all(sets)).join

  def squeeze(*sets)
    is_listed = __in_all(sets)
    chars.chunk_while { |a, b| a == b && is_listed.(a) }.map(&:first).join
  end

  def tr(from, to)
    is_listed, replacements = from.__members, to.__spelt_out
    pairs = from.__is_negated? ? {} : from.__spelt_out.zip(replacements).to_h
    chars.map { |letter| is_listed.(letter) ? pairs[letter] || replacements.last : letter }.join
  end

  def __change_to(text) = text == self ? nil : replace(text)
  def reverse! = replace(reverse)
  def succ! = replace(succ)
  alias next! succ!

  %i[
    upcase downcase capitalize swapcase strip lstrip rstrip chomp chop squeeze delete delete_prefix delete_suffix tr
    sub gsub
  ].each do |name|
    define_method("#{name}!") { |*arguments, &block| __change_to(__send__(name, *arguments, &block)) }
  end
end

class Symbol
  include Comparable
  def ==(other) = eql?(other)
  def to_sym = self
  alias intern to_sym
  def name = to_s
  alias id2name to_s
  def to_proc = ->(receiver, *arguments) { receiver.__send__(self, *arguments) }

  %i[size length [] slice empty? start_with? end_with? =~ match match? casecmp casecmp?].each do |name|
    define_method(name) { |*arguments| to_s.__send__(name, *arguments) }
  end

  %i[upcase downcase capitalize swapcase succ next __next_character].each do |name|
    define_method(name) { to_s.__send__(name).to_sym }
  end
end
