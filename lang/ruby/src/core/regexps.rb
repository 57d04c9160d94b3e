# Regular expressions, and the methods of String that search. Places are bytes until a method hands one out.

class Regexp
  IGNORECASE, EXTENDED, MULTILINE = 1, 2, 4
  def self.escape(text) = text.to_s.gsub(/[.*?+^$|\\(){}\[\]\-]/) { |special| "\\" + special }
  def self.quote(text) = escape(text)
  def self.union(*parts) = new(parts.flatten.map { |part| part.is_a?(Regexp) ? part : escape(part) }.join("|"))
  def self.last_match(group = nil) = group ? $~&.[](group) : $~

  def initialize(source, options = 0)
    source, options = source.source, source.options if source.is_a?(Regexp)
    options = options ? IGNORECASE : 0 unless options.is_a?(Integer)
    @__source, @__options = source, options
    __compile(source, options)
  end

  def source = @__source
  def options = @__options
  def names = __group_names.compact
  def ==(other) = other.is_a?(Regexp) && inspect == other.inspect

  def __letters(**bits) = bits.select { |_, bit| options.anybits?(bit) }.keys.join
  def inspect = "/#{source}/#{__letters(m: MULTILINE, i: IGNORECASE, x: EXTENDED)}"
  def to_s = "(?#{__letters(s: MULTILINE, i: IGNORECASE, x: EXTENDED)}:#{source})"

  def match?(text) = !text.nil? && !!__find(text.to_s, 0)
  def =~(text) = match(text)&.begin(0)
  def ===(text) = (text.is_a?(String) || text.is_a?(Symbol)) && !!match(text)

  def match(text, from = 0)
    $~ = text&.to_s&.then { |string| string.__match(self, string[0, from].bytesize) }
    $~ && block_given? ? yield($~) : $~
  end
end

class MatchData
  def initialize(text, pattern, groups) = (@__text, @__pattern, @__groups = text, pattern, groups)
  def __bytes(group) = @__groups[group.is_a?(Integer) ? group : @__pattern.__group_names.index(group.to_s) || size]
  def __group(group) = __bytes(group)&.then { |first, last| @__text.__between(first, last) }
  def [](group) = group.is_a?(Range) ? to_a[group] : __group(group)
  def size = @__groups.size
  alias length size
  def to_a = Array.new(size) { |group| self[group] }
  def to_s = self[0]
  def captures = to_a.drop(1)
  def names = @__pattern.names
  def named_captures = names.to_h { |name| [name, self[name]] }
  def values_at(*groups) = groups.map { |group| self[group] }
  def begin(group) = @__text.__between(0, __bytes(group)[0]).size
  def end(group) = @__text.__between(0, __bytes(group)[1]).size
  def pre_match = @__text.__between(0, __bytes(0)[0])
  def post_match = @__text.__between(__bytes(0)[1], @__text.bytesize)

  def inspect
    groups = captures.map.with_index(1) { |text, group| " #{group}:#{text.inspect}" }
    "#<MatchData #{to_s.inspect}#{groups.join}>"
  end

  # A replacement, with what `\1` and `\k<name>` stand for.
  def __fill(template)
    return template unless template.include?("\\")
    template.gsub(/\\(?:([\d&])|k<(\w+)>|\\)/) { $1 ? self[$1.to_i] : $2 ? self[$2] : "\\" }
  end
end

class String
  def __match(pattern, from) = pattern.__find(self, from)&.then { |groups| MatchData.new(self, pattern, groups) }

  def __each_match(pattern)
    unless pattern.respond_to?(:__find)
      raise TypeError, "a string or a regular expression is needed here, not #{pattern.inspect}"
    end
    from = 0
    while (found = __match(pattern, from))
      first, last = found.__bytes(0)
      yield $~ = found, first, last
      from = first == last ? last + 1 : last
      from += 1 until from > bytesize || __between(from, from)
    end
  end

  def =~(pattern) = pattern =~ self
  def match(pattern, from = 0, &block) = Regexp.new(pattern).match(self, from, &block)
  def match?(pattern) = Regexp.new(pattern).match?(self)
  def index(pattern, from = 0) = (__match(pattern, self[0...from].bytesize)&.begin(0) if from <= size)
  def rindex(pattern, from = size) = from.downto(0).find { |at| index(pattern, at) == at }

  def partition(pattern)
    found = __match(pattern, 0)
    found ? [found.pre_match, found.to_s, found.post_match] : [dup, "", ""]
  end

  def rpartition(pattern)
    at = rindex(pattern)
    at ? [self[0, at], *self[at..].partition(pattern).drop(1)] : ["", "", dup]
  end

  def sub(pattern, replacement = nil, &block) = __substitute(pattern, replacement, false, &block)

  def gsub(pattern, replacement = nil, &block)
    replacement || block ? __substitute(pattern, replacement, true, &block) : to_enum(:gsub, pattern)
  end

  def __substitute(pattern, replacement, is_global)
    result, done = +"", 0
    __each_match(pattern) do |found, first, last|
      text =
        case replacement
        when String then found.__fill(replacement)
        when nil then yield found.to_s
        else replacement[found.to_s]
        end
      result << __between(done, first) << text.to_s
      done = last
      break unless is_global
    end
    result << __between(done, bytesize)
  end

  def scan(pattern)
    all = []
    __each_match(pattern) do |found|
      item = found.size > 1 ? found.captures : found.to_s
      block_given? ? yield(item) : all << item
    end
    block_given? ? self : all
  end

  def split(separator = nil, limit = 0, &block)
    return split(separator, limit).each(&block) if block
    return limit == 0 ? __words : lstrip.split(/\s+/, limit) if separator.nil? || separator == " "
    parts, done = [], 0
    __each_match(separator) do |found, first, last|
      break if parts.size + 1 == limit
      next if first == last && (first == done || first == bytesize)
      parts.push(__between(done, first), *found.captures.compact)
      done = last
    end
    parts << __between(done, bytesize) unless empty?
    parts.pop while limit == 0 && parts.last == ""
    parts
  end
end
