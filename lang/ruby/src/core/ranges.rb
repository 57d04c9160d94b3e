# Ranges.

class Range
  include Enumerable
  def self.new(first, last, excludes_last = false) = __range(first, last, excludes_last)

  def each(&block)
    return to_enum(:each) unless block
    value, last = self.begin, self.end
    raise TypeError, "a range that starts at #{value.inspect} cannot be counted through" unless value.respond_to?(:succ)
    if value.is_a?(Integer)
      until last && (exclude_end? ? value >= last : value > last)
        yield value
        value += 1
      end
    else
      __each_successor(value, last, &block)
    end
    self
  end

  def __each_successor(value, last)
    is_text = value.respond_to?(:upcase)
    until last && (is_text && value.size != last.size ? value.size > last.size : (value <=> last) > 0)
      break if exclude_end? && value == last
      yield value
      break if value == last
      value = is_text && value.size == 1 && last&.size == 1 ? value.__next_character : value.succ
    end
  end

  def step(stride = 1, &block)
    raise ArgumentError, "a step cannot be 0" if stride == 0
    return to_enum(:step, stride) unless block
    if self.begin.is_a?(Numeric)
      self.begin.__step(self.end, stride, exclude_end?, &block)
    else
      each_with_index { |item, index| yield item if index % stride == 0 }
    end
    self
  end
  alias % step

  def to_a = self.end ? super : raise(RangeError, "an endless range cannot become a list")
  def first(count = nil) = count ? take(count) : self.begin
  def last(count = nil) = count ? to_a.last(count) : self.end
  def bsearch(&block) = find(&block)

  def __is_plain?(count, block) = !count && !block && self.begin.is_a?(Numeric) && self.end
  def __is_empty? = exclude_end? ? self.begin >= self.end : self.begin > self.end

  def min(count = nil, &block)
    return super unless __is_plain?(count, block)
    self.begin unless __is_empty?
  end

  def max(count = nil, &block)
    return super unless __is_plain?(count, block)
    raise TypeError, "#{inspect} has no greatest number" if exclude_end? && !self.end.integer?
    return if __is_empty?
    exclude_end? ? self.end - 1 : self.end
  end

  def size
    return Float::INFINITY if !self.end || self.end == Float::INFINITY
    return unless self.begin.is_a?(Numeric)
    width = self.end - self.begin
    [exclude_end? ? width.ceil : width.floor + 1, 0].max
  end

  def cover?(value)
    return cover?(value.min) && cover?(value.max) if value.is_a?(Range)
    above = self.begin.nil? ? -1 : self.begin <=> value
    below = self.end.nil? ? -1 : value <=> self.end
    !!above && !!below && above <= 0 && (exclude_end? ? below < 0 : below <= 0)
  end
  alias === cover?
  alias include? cover?
  alias member? cover?

  def to_s = "#{self.begin}#{exclude_end? ? "..." : ".."}#{self.end}"
end
