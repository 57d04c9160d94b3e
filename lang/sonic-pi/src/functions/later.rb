# Runs the block for each item of a list, a beat apart, or `duration:` beats. The items of an inner list share that
# time. `swing:` delays every second one of them, or every `swing_pulse:`th, counted from `swing_offset:`.
#     tuplets([60, [62, 64, 65], 67]) { |name| play name }; assert_similar vt, 3
def tuplets(list, duration: 1, swing: 0, swing_pulse: 2, swing_offset: 0, &block)
  list.each do |entry|
    items = entry.respond_to?(:to_ary) ? entry : [entry]
    can_swing = swing != 0 && items.size % swing_pulse == 0
    density(items.size) do |index|
      is_late = can_swing && (index + 1 + swing_offset) % swing_pulse == 0
      is_late ? time_warp(swing) { yield items[index] } : yield(items[index])
      sleep duration
    end
  end
end

# Takes on the tempo of `set_link_bpm!`, and waits for beat `phase` of its next bar of `quantum` beats. There is no
# Ableton Link: that tempo is dacapo's own, or its ensemble's.
#     link 2; play 60
def link(quantum = 4, phase = 0)
  use_bpm :link
  sleep (phase - __link_beat.round(9)) % quantum
end

# The same as `link`, since the linked beat is always playing.
#     link_sync 2; play 60
def link_sync(quantum = 4, phase = 0) = link(quantum, phase)

# `:link`, or the tempo that the thread has chosen.
#     use_bpm :link; assert_equal current_bpm_mode, :link
def current_bpm_mode = __is_linked? ? :link : current_bpm

# Only `:white` gives Sonic Pi's numbers. Any other source is warned of, and gives the same.
#     use_random_source :white
def use_random_source(name)
  __warn("the random source #{name.inspect} is left out, so :white stands in for it") unless name == :white
end

# As `use_random_source`, for the length of the block.
#     with_random_source(:white) { play rrand_i(50, 70) }
def with_random_source(name, &block)
  use_random_source name
  yield
end

# Always `:white`.
#     assert_equal current_random_source, :white
def current_random_source = :white
