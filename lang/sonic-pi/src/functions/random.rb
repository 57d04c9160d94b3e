# Starts the thread's random numbers from a seed. The same seed always gives the same numbers.
#     use_random_seed 7; first = rand
#     use_random_seed 7; assert_equal rand, first
def use_random_seed(seed, &block)
  __no_block(:random_seed, block)
  __seed(seed || 0)
  nil
end

# Runs the block with a seed, and then goes on where the numbers were.
#     with_random_seed(3) { 4.times { play rrand_i(50, 70); sleep 0.25 } }
def with_random_seed(seed, &block)
  before = __seed(seed || 0)
  result = yield
  __seed(before)
  result
end

# A random number from 0 up to a limit, or within a range.
#     assert rand(2) < 2
def rand(limit = 1)
  return rrand(limit.min, limit.max) if limit.is_a?(Range)
  limit == 0 ? 0.0 : __draw * limit
end

# A random whole number from 0 to just below a limit, or within a range.
#     assert [0, 1, 2].include?(rand_i(3))
def rand_i(limit = 2)
  return rrand_i(limit.min, limit.max) if limit.is_a?(Range)
  limit == 0 ? 0 : (__draw * note(limit)).to_i
end

def __bounds(one, other)
  one, other = note(one), note(other)
  one == other || one < other ? [one, other] : [other, one]
end

# A random number between two numbers or notes. With `step:` it is a multiple of that.
#     play 50, cutoff: rrand(60, 120)
def rrand(low, high, *options)
  low, high = __bounds(low, high)
  number = low == high ? low : __draw * (high - low) + low
  step = __options(*options)[:step] unless options.empty?
  step ? quantise(number, step) : number
end

# A random whole number between two numbers or notes, both included.
#     play rrand_i(:c4, :c5)
def rrand_i(low, high)
  low, high = __bounds(low, high)
  low == high ? low : (__draw * ((high - low).to_i + 1)).to_i + low
end

# A random number within `width` of `centre`.
#     play 60, pan: rdist(0.5)
def rdist(width, centre = 0, *options) = rrand(centre - width, centre + width, *options)

# A throw of a die.
#     assert dice.between?(1, 6)
def dice(sides = 6) = rrand_i(1, sides)

# True once in so many times, on average.
#     play 72 if one_in(3)
def one_in(times) = times.to_i >= 1 && dice(times.to_i) == 1

# What `rand` would give, without using the number up.
#     assert_equal rand_look, rand
def rand_look(*limit) = rand(*limit).tap { rand_back }

# What `rand_i` would give, without using the number up.
#     assert_equal rand_i_look(9), rand_i(9)
def rand_i_look(*limit) = rand_i(*limit).tap { rand_back }

# Goes back so many random numbers, and gives the one that comes next.
#     first = rand; rand_back; assert_equal rand, first
def rand_back(count = 1) = rand_skip(-count)

# A random item of a list. Without one, a lambda that chooses, for `onset:` and `slice:`.
#     play choose([60, 64, 67])
def choose(list = nil) = list ? list.to_a.choose : ->(items) { items.choose }

# So many random items of a list, each of which may come again. Without a list, a lambda that picks.
#     play_pattern_timed pick([60, 64, 67], 4), 0.25
def pick(*list_and_count)
  first, *rest = list_and_count
  first.respond_to?(:to_ary) ? first.pick(*rest) : ->(items) { items.pick(*list_and_count) }
end

# A list or a string in a random order.
#     assert_equal shuffle([1, 2, 3]).sort, [1, 2, 3]
def shuffle(list) = (list.respond_to?(:shuffle) ? list : list.to_a).shuffle
