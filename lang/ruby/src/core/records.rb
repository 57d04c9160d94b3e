# Struct, OpenStruct and Set.

class Struct
  include Enumerable

  def self.new(*members, keyword_init: false, &body)
    Class.new(self) do
      define_singleton_method(:members) { members }
      define_singleton_method(:__takes_keywords?) { keyword_init }
      define_singleton_method(:new) { |*values, &block| allocate.tap { |made| made.initialize(*values, &block) } }
      singleton_class.alias_method(:[], :new)
      members.each_with_index do |name, index|
        define_method(name) { @__members[index] }
        define_method("#{name}=") { |value| @__members[index] = value }
      end
      class_eval(&body) if body
    end
  end

  def initialize(*values)
    values = (values[0] || {}).values_at(*members) if self.class.__takes_keywords?
    raise ArgumentError, "there are more values than members" if values.size > members.size
    @__members = values + [nil] * (members.size - values.size)
  end

  def initialize_copy(original) = (@__members = original.to_a)
  def members = self.class.members
  def to_a = @__members.dup
  alias values to_a
  alias deconstruct to_a
  def to_h(&block) = members.zip(@__members).to_h(&block)
  def deconstruct_keys(_keys) = to_h
  def each(&block) = @__members.each(&block)
  def each_pair(&block) = to_h.each(&block)
  def size = members.size
  alias length size
  def values_at(*places) = @__members.values_at(*places)
  def [](member) = @__members[__place(member)]
  def dig(member, *rest) = @__members.dig(__place(member), *rest)
  def ==(other) = other.class == self.class && other.to_a == @__members

  def inspect
    pairs = to_h.map { |name, value| "#{name}=#{value.inspect}" }
    "#<struct #{[self.class.name, pairs.join(", ")].compact.join(" ")}>"
  end
  alias to_s inspect

  def __place(member)
    return member if member.is_a?(Integer)
    members.index(member.to_sym) || raise(NameError, "there is no member #{member}")
  end

  def []=(member, value)
    @__members[__place(member)] = value
  end
end

class OpenStruct
  def initialize(fields = {}) = (@__fields = fields.to_h.transform_keys(&:to_sym))
  def [](name) = @__fields[name.to_sym]
  def to_h = @__fields.dup
  def each_pair(&block) = @__fields.each(&block)
  def ==(other) = other.is_a?(OpenStruct) && other.to_h == @__fields
  def method_missing(name, value = nil) = name.end_with?("=") ? self[name[0...-1]] = value : self[name]
  def inspect = "#<OpenStruct #{@__fields.map { |name, value| "#{name}=#{value.inspect}" }.join(", ")}>"
  alias to_s inspect

  def []=(name, value)
    @__fields[name.to_sym] = value
  end
end

class Set
  include Enumerable
  def self.[](*items) = new(items)
  def initialize(items = nil) = (@__items = (items || []).to_a.to_h { |item| [item, true] })
  def initialize_copy(original) = initialize(original)
  def to_a = @__items.keys
  def each(&block) = block ? tap { to_a.each(&block) } : to_a.each
  def size = @__items.size
  alias length size
  def empty? = size == 0
  def include?(item) = @__items.key?(item)
  alias member? include?
  alias === include?

  def add(item) = tap { @__items[item] = true }
  alias << add
  def add?(item) = include?(item) ? nil : add(item)
  def merge(items) = tap { items.each { |item| add(item) } }
  def delete(item) = tap { @__items.delete(item) }
  def clear = tap { @__items.clear }
  def subtract(items) = tap { items.each { |item| delete(item) } }
  def delete_if(&block) = subtract(select(&block))
  def keep_if(&block) = subtract(reject(&block))
  def replace(items) = clear.merge(items)

  def |(other) = dup.merge(other)
  alias + |
  alias union |
  def &(other) = Set.new(to_a & other.to_a)
  alias intersection &
  def -(other) = Set.new(to_a - other.to_a)
  alias difference -
  def ^(other) = (self | other) - (self & other)

  def subset?(other) = all? { |item| other.include?(item) }
  alias <= subset?
  def superset?(other) = other.subset?(self)
  alias >= superset?
  def intersect?(other) = !(self & other).empty?
  def disjoint?(other) = !intersect?(other)
  def ==(other) = other.is_a?(Set) && size == other.size && subset?(other)

  def join(separator = "") = to_a.join(separator)
  def inspect = "#<Set: {#{map(&:inspect).join(", ")}}>"
  alias to_s inspect
end
