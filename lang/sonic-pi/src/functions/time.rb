def __positive(number, what)
  return number if number.is_a?(Numeric) && number > 0
  raise ArgumentError, "#{what} must be above 0, and is #{number.inspect}"
end

def __no_block(name, block)
  raise ArgumentError, "use_#{name} takes no block; with_#{name} does" if block
end

# Nil stands for the linked tempo.
def __beat_duration_at(bpm) = (60.0 / __positive(bpm, "the tempo") unless bpm == :link)

def __keeping_tempo
  before = __tempo
  result = yield
  __return_to_tempo(before)
  result
end

# Sets the thread's tempo, in beats a minute, or with `:link` to that of `set_link_bpm!`. Sleeps and envelopes
# follow it.
#     use_bpm 120; sleep 1; assert_equal vt, 0.5
def use_bpm(bpm, &block)
  __no_block(:bpm, block)
  __beat_duration(__beat_duration_at(bpm))
  current_beat_duration
end

# Runs the block at a tempo.
#     with_bpm(240) { sleep 1 }; assert_equal vt, 0.25
def with_bpm(bpm) = __keeping_tempo { use_bpm(bpm); yield }

# Multiplies the thread's tempo.
#     use_bpm_mul 2; assert_equal current_bpm, 120
def use_bpm_mul(factor, &block)
  __no_block(:bpm_mul, block)
  __speed_up(__positive(factor, "the factor"))
  current_beat_duration
end

# Runs the block with the tempo multiplied.
#     with_bpm_mul(0.5) { sleep 1 }; assert_equal vt, 2
def with_bpm_mul(factor) = __keeping_tempo { use_bpm_mul(factor); yield }

# The thread's tempo.
#     assert_equal current_bpm, 60
def current_bpm = 60.0 / current_beat_duration

# The same as `beat`.
#     sleep 1; assert_equal current_beat, 1
def current_beat = beat

# The thread's logical time, as a time of day.
#     start = current_time; sleep 2; assert_equal (current_time - start).round, 2
def current_time = Time.now

# So many seconds, in beats.
#     use_bpm 120; assert_equal rt(1), 2
def rt(seconds) = seconds / current_beat_duration

# So many beats, in seconds.
#     use_bpm 120; assert_equal bt(1), 0.5
def bt(beats) = beats * current_beat_duration

# Sleeps if given a number, and syncs if given a name.
#     wait 1; assert_equal vt, 1
def wait(beats_or_name) = beats_or_name.is_a?(Symbol) ? sync(beats_or_name) : sleep(beats_or_name)

# Repeats the block so many times, that much faster, so that all take the time of one.
#     density(3) { play 72; sleep 1 }; assert_similar vt, 1
def density(times, &block)
  outer = __density(1)
  __density(outer * __positive(times, "the density"))
  repeats = times < 1 ? 1.0 : times
  with_bpm_mul(times) { repeats.times { |index| yield index } }
  __density(outer)
  outer
end

# Goes through the times of `at` or `time_warp`, each with the arguments that `block` is to get.
def __each_time(times, values, block)
  raise ArgumentError, "this needs a block: do … end" unless block
  times = [times] if times.is_a?(Numeric)
  values = values.to_a if values.is_a?(Range)
  times.each_with_index do |time, index|
    value = values ? values[index % values.size] : time
    case block.arity.abs
    when 0 then yield time, []
    when 1 then yield time, [value]
    when 2 then yield time, [time, values ? value : index]
    else yield time, [time, value, index]
    end
  end
end

# Runs the block after each of the times, in beats, each in a thread of its own. The block may take the matching value;
# or the time and the value; or those and the index.
#     at [0, 0.5, 1.5], [:c4, :e4, :g4] do |name| play name end
def at(times = 0, values = nil, &block)
  __each_time(times, values, block) do |time, arguments|
    __spawn(block, nil, nil) do
      sleep time
      block.call(*arguments)
    end
  end
end

# As `at`, but in this thread, whose time is put back afterwards. A time may be negative.
#     time_warp(0.25) { play 64 }; assert_equal vt, 0
def time_warp(times = 0, values = nil, &block)
  start = __moment
  __each_time(times, values, block) do |time, arguments|
    __warp(start, time)
    block.call(*arguments)
  end
  __return_to(start)
  __steps(1)
end

# Shifts the block by `shift:` beats on every `pulse:`th call, counted by the tick called `tick:`. The options may also
# be given in that order, without their names.
#     8.times { with_swing(0.05, pulse: 2) { play 60 }; sleep 0.25 }
def with_swing(*in_order, shift: 0.1, pulse: 4, tick: :swing, offset: 0, **, &block)
  shift, pulse, tick, offset = [shift, pulse, tick, offset].zip(in_order).map { |named, given| given || named }
  is_shifted = (__tick(tick.to_sym) + offset) % __positive(pulse, "the pulse") == 0
  is_shifted ? time_warp(shift) { yield } : yield
  nil
end

# Runs the block, and gives the seconds that it slept for.
#     assert_equal block_duration { sleep 2 }, 2
def block_duration(&block)
  start = __moment
  yield
  __seconds_since(start)
end

# Runs the block, and says whether it slept.
#     assert_not block_slept? { play 60 }
def block_slept?(&block) = block_duration(&block) > 0
