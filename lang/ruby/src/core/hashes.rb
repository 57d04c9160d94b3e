# Hashes.

class Hash
  include Enumerable
  def self.[](*items) = items.size == 1 ? items[0].to_h.dup : items.each_slice(2).to_h
  def initialize(default = nil, &block) = block ? self.default_proc = block : self.default = default
  def __default_for(key) = default_proc.call(self, key)

  def each(&block) = block ? tap { to_a.each(&block) } : to_enum(:each)
  alias each_pair each
  def each_key(&block) = block ? tap { keys.each(&block) } : keys.each
  def each_value(&block) = block ? tap { values.each(&block) } : values.each

  def to_h(&block) = block ? super : self
  def to_hash = to_h
  def to_proc = ->(key) { self[key] }
  def deconstruct_keys(_keys) = self

  def empty? = size == 0
  def value?(value) = values.include?(value)
  alias has_value? value?
  def key(value) = rassoc(value)&.first
  def assoc(key) = to_a.assoc(key)
  def rassoc(value) = to_a.rassoc(value)
  def values_at(*keys) = keys.map { |key| self[key] }
  def fetch_values(*keys, &block) = keys.map { |key| fetch(key, &block) }
  def dig(key, *rest) = rest.empty? ? self[key] : self[key]&.dig(*rest)
  def flatten(levels = 1) = to_a.flatten(levels)

  def <=(other) = all? { |key, value| other.key?(key) && other[key] == value }
  def >=(other) = other <= self
  def <(other) = size < other.size && self <= other
  def >(other) = other < self

  def fetch(key, *default)
    return self[key] if key?(key)
    return yield(key) if block_given?
    default.empty? ? raise(KeyError, "key not found: #{key.inspect}") : default[0]
  end

  def select = block_given? ? find_all { |key, value| yield key, value }.to_h : to_enum(:select)
  alias filter select
  def reject = block_given? ? select { |key, value| !yield(key, value) } : to_enum(:reject)
  def compact = reject { |_, value| value.nil? }
  def slice(*keys) = keys.select { |key| key?(key) }.to_h { |key| [key, self[key]] }
  def except(*keys) = reject { |key, _| keys.include?(key) }
  def invert = to_a.to_h { |key, value| [value, key] }
  def transform_values = block_given? ? to_a.to_h { |key, value| [key, yield(value)] } : to_enum(:transform_values)
  def merge(*others, &block) = dup.merge!(*others, &block)

  def transform_keys(new_keys = {})
    to_a.to_h { |key, value| [new_keys.fetch(key) { block_given? ? yield(key) : key }, value] }
  end

  def merge!(*others)
    others.each do |other|
      other.to_hash.each { |key, value| self[key] = block_given? && key?(key) ? yield(key, self[key], value) : value }
    end
    self
  end
  alias update merge!

  def replace(other) = equal?(other) ? self : clear.merge!(other)
  def delete(key) = block_given? && !key?(key) ? yield(key) : __delete(key)
  def shift = first&.tap { |key, _| __delete(key) }
  def keep_if(&block) = replace(select(&block))
  def delete_if(&block) = replace(reject(&block))
  def transform_values!(&block) = replace(transform_values(&block))
  def transform_keys!(*names, &block) = replace(transform_keys(*names, &block))

  def __change_to(entries) = entries.size == size ? nil : replace(entries)
  def select!(&block) = __change_to(select(&block))
  alias filter! select!
  def reject!(&block) = __change_to(reject(&block))
  def compact! = __change_to(compact)
end
