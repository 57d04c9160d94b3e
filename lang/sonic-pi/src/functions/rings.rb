# Each value of a list of values and counts in turn, so many times. The block says what a value stands for.
def __repeated(values_and_counts, function)
  raise ArgumentError, "#{function} needs its arguments in pairs" if values_and_counts.size.odd?
  values_and_counts.each_slice(2).flat_map do |value, count|
    yield(value).flat_map { |item| [item] * [count, 0].max }
  end
end

# A list whose index stays at its first or its last item.
#     assert_equal (ramp 1, 2, 3)[9], 3
def ramp(*items) = items.ramp

# A list that cannot be changed.
#     assert_equal (vector 1, 2)[2], nil
def vector(*items) = SonicPi::Core::SPVector.new(items)

# A hash that cannot be changed.
#     assert_equal map(root: 40)[:root], 40
def map(*pairs) = SonicPi::Core::SPMap.new(*pairs)

# A ring of true and false: 0, nil and false are false.
#     assert_equal (bools 1, 0), (ring true, false)
def bools(*items) = items.map { |item| !!item && item != 0 }.ring

# A ring of each value so many times.
#     assert_equal (knit :a, 2, :b, 1), (ring :a, :a, :b)
def knit(*values_and_counts) = __repeated(values_and_counts, "knit") { |value| [value] }.ring

# A ring of each item of a list so many times.
#     assert_equal (stretch [1, 2], 2), (ring 1, 1, 2, 2)
def stretch(*lists_and_counts)
  __repeated(lists_and_counts, "stretch") { |list| list.respond_to?(:flat_map) ? list.to_a : [list] }.ring
end

# A ring of `size` steps, of which `accents` are true and lie as evenly as they can. `rotate:` starts it at a later
# accent.
#     assert_equal (spread 3, 8), (bools 1, 0, 0, 1, 0, 0, 1, 0)
def spread(accents, size, *options)
  return ([accents > 0] * size).ring if accents >= size || accents < 1
  # Bjorklund's way: hand the left-over groups out to the others, until at most one is left.
  heads, tails = [[true]] * accents, [[false]] * (size - accents)
  begin
    paired = [heads.size, tails.size].min
    heads, tails = heads.take(paired).zip(tails).map(&:flatten).reverse, heads.drop(paired) + tails.drop(paired)
  end while tails.size > 1
  steps, turns = (heads + tails).flatten, __options(*options)[:rotate]
  starts = steps.each_index.select { |index| steps[index] }
  steps.rotate(turns.is_a?(Numeric) ? starts[turns.abs.ceil % starts.size] : 0).ring
end

# Adds up, as Sonic Pi does, and rounds away most of the error that this brings.
def __counting(start, step)
  Enumerator.new do |out|
    value = start.to_f
    while true
      out << value.round(14)
      value += step
    end
  end
end

# A ring of the numbers from `start` up or down to just before `finish`, or with `inclusive:` to it.
#     assert_equal (range 0, 1, step: 0.25), (ring 0, 0.25, 0.5, 0.75)
def range(start, finish, *options)
  options = options[0].is_a?(Numeric) ? { step: options[0] } : __options(*options)
  direction = finish.to_f <=> start.to_f
  return ring if direction == 0
  values = __counting(start, direction * __positive((options[:step] || 1).to_f.abs, "the step")).take_while do |value|
    left = (finish.to_f - value) * direction
    options[:inclusive] ? left >= 0 : left > 0
  end
  values.ring
end

# A ring of `steps:` numbers, 4 unless it is given, evenly from `start` towards `finish`, or with `inclusive:` to it.
#     assert_equal (line 0, 3, inclusive: true), (ring 0, 1, 2, 3)
def line(start, finish, *options)
  options = __options(*options)
  count = __positive(options[:steps] || 4, "steps:")
  step = (finish.to_f - start.to_f) / (options[:inclusive] && count > 1 ? count - 1 : count)
  __counting(start, step).take(count.ceil).ring
end

# A ring of so many numbers, each twice the one before.
#     assert_equal (doubles 55, 3), (ring 55, 110, 220)
def doubles(start, count = 1) = Array.new(count.abs) { |index| start * 2.0**(count < 0 ? -index : index) }.ring

# A ring of so many numbers, each half the one before.
#     assert_equal (halves 1, 3), (ring 1, 0.5, 0.25)
def halves(start, count = 1) = doubles(start, -count)

# One more.
#     assert_equal inc(1), 2
def inc(number) = number + 1

# One less.
#     assert_equal dec(1), 0
def dec(number) = number - 1

# Whether `factor` goes into `number`.
#     assert factor?(12, 4)
def factor?(number, factor) = factor != 0 && number % factor == 0

# The nearest multiple of `step`.
#     assert_equal quantise(13, 5), 15
def quantise(number, step) = (number.to_f / __positive(step, "the step")).round * step
