# Enumerators: a method that calls a block, taken as a sequence.

class Enumerator
  include Enumerable

  class Yielder
    def initialize(&block) = (@block = block)
    def yield(*values) = @block.call(*values)
    def to_proc = @block

    def <<(value)
      @block.call(value)
      self
    end
  end

  def self.produce(*first)
    new do |out|
      value = first.empty? ? yield : first[0]
      loop do
        out << value
        value = yield(value)
      end
    end
  end

  def initialize(_size = nil, &generator) = (@__generator = generator)

  def __over(source, name, arguments)
    @__source, @__name, @__arguments = source, name, arguments
    self
  end

  # Hands the block what the method yields, which may be several values at a time.
  def __run(&block)
    @__generator ? @__generator.call(Yielder.new(&block)) : @__source.__send__(@__name, *@__arguments, &block)
  end

  def each = block_given? ? __run { |*values| yield(values.size > 1 ? values : values[0]) } : self

  def map
    return to_enum(:map) unless block_given?
    results = []
    __run { |*values| (results << yield(*values)).last }
    results
  end
  alias collect map

  def with_index(start = 0)
    return to_enum(:with_index, start) unless block_given?
    index = (start || 0) - 1
    each { |item| yield item, index += 1 }
  end

  def each_with_index(&block) = with_index(0, &block)
  alias with_object each_with_object
  def +(other) = chain(other)
  def last(*count) = to_a.last(*count)
  def inspect = "#<Enumerator: #{@__source.inspect}:#{@__name}>"

  def size
    return if @__generator
    is_endless = %i[loop cycle].include?(@__name) && !@__arguments[0]
    is_endless ? Float::INFINITY : count
  end

  # `list[(0..).step(2)]`
  def __pick_from(list) = list[@__source].each_slice(@__arguments[0]).map(&:first)

  def peek
    @__fiber ||= Fiber.new do
      each { |item| Fiber.yield([item]) }
      nil
    end
    @__ahead ||= @__fiber.resume if @__fiber.alive?
    @__ahead ? @__ahead[0] : raise(StopIteration, "iteration reached an end")
  end

  def next = peek.tap { @__ahead = nil }
  def rewind = tap { @__fiber = @__ahead = nil }

  class Lazy < Enumerator
    def __through = Lazy.new { |out| each { |item| yield out, item } }
    def map = __through { |out, item| out << yield(item) }
    def select = __through { |out, item| out << item if yield(item) }
    def reject = __through { |out, item| out << item unless yield(item) }
    def filter_map(&block) = map(&block).select { |result| result }
    def flat_map = __through { |out, item| Array(yield(item)).each { |part| out << part } }
    def take_while = Lazy.new { |out| each { |item| yield(item) ? out << item : break } }
    def drop(count) = Lazy.new { |out| each_with_index { |item, index| out << item if index >= count } }
    def first(count = nil) = count ? take(count).to_a : super()
    def lazy = self
    alias collect map
    alias filter select
    alias force to_a

    def drop_while
      Lazy.new do |out|
        has_begun = false
        each { |item| out << item if has_begun ||= !yield(item) }
      end
    end

    def take(count)
      Lazy.new do |out|
        next if count == 0
        each_with_index do |item, index|
          out << item
          break if index + 1 >= count
        end
      end
    end
  end
end
