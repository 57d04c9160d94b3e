# As in Sonic Pi, a block that is left by `break` or `return` keeps the setting.
def __with(setting, value)
  before = __setting(setting)
  __use(setting, value)
  result = yield
  __use(setting, before)
  result
end

def __set(setting, value, block)
  __no_block(setting, block)
  __use(setting, value)
end

def __number(value)
  raise ArgumentError, "a number is needed here, not #{value.inspect}" unless value.is_a?(Numeric)
  value
end

def __defaults(options) = __options(*options).to_sp_map
def __merged(setting, options) = __defaults([__setting(setting) || {}, *options])
def __tuning(name, fundamental) = [__check_tuning(name), note(fundamental)]
def __address(host, port) = host.to_s.include?(":") ? host.to_s.strip : "#{host.to_s.strip}:#{port}"

# Chooses the synth that `play` uses.
#     use_synth :prophet; play :e2
def use_synth(name, &block) = __set(:synth, name, block)

# As `use_synth`, for the length of the block.
#     with_synth(:prophet) { play :e2 }
def with_synth(name, &block) = __with(:synth, name, &block)

# The synth that `play` uses.
#     assert_equal current_synth, :beep
def current_synth = __setting(:synth) || :beep

# Sets options that `play` and `synth` take unless given others. It replaces those set before.
#     use_synth_defaults release: 0.2; play 60
def use_synth_defaults(*options, &block) = __set(:synth_defaults, __defaults(options), block)

# As `use_synth_defaults`, for the length of the block.
#     with_synth_defaults(release: 0.2) { play 60 }
def with_synth_defaults(*options, &block) = __with(:synth_defaults, __defaults(options), &block)

# As `use_synth_defaults`, but keeps those set before.
#     use_merged_synth_defaults release: 0.2; play 60
def use_merged_synth_defaults(*options, &block) = __set(:synth_defaults, __merged(:synth_defaults, options), block)

# As `use_merged_synth_defaults`, for the length of the block.
#     with_merged_synth_defaults(release: 0.2) { play 60 }
def with_merged_synth_defaults(*options, &block) = __with(:synth_defaults, __merged(:synth_defaults, options), &block)

# The options that `use_synth_defaults` has set.
#     use_synth_defaults release: 0.2; assert_equal current_synth_defaults[:release], 0.2
def current_synth_defaults = __setting(:synth_defaults)

# Sets options that `sample` takes unless given others. It replaces those set before.
#     use_sample_defaults rate: 0.5; sample :bd_haus
def use_sample_defaults(*options, &block) = __set(:sample_defaults, __defaults(options), block)

# As `use_sample_defaults`, for the length of the block.
#     with_sample_defaults(rate: 0.5) { sample :bd_haus }
def with_sample_defaults(*options, &block) = __with(:sample_defaults, __defaults(options), &block)

# As `use_sample_defaults`, but keeps those set before.
#     use_merged_sample_defaults rate: 0.5; sample :bd_haus
def use_merged_sample_defaults(*options, &block) = __set(:sample_defaults, __merged(:sample_defaults, options), block)

# As `use_merged_sample_defaults`, for the length of the block.
#     with_merged_sample_defaults(rate: 0.5) { sample :bd_haus }
def with_merged_sample_defaults(*options, &block)
  __with(:sample_defaults, __merged(:sample_defaults, options), &block)
end

# The options that `use_sample_defaults` has set.
#     use_sample_defaults rate: 0.5; assert_equal current_sample_defaults[:rate], 0.5
def current_sample_defaults = __setting(:sample_defaults)

# Sets options that the MIDI functions take unless given others. It replaces those set before.
#     use_midi_defaults channel: 2; midi 60
def use_midi_defaults(*options, &block) = __set(:midi_defaults, __defaults(options), block)

# As `use_midi_defaults`, for the length of the block.
#     with_midi_defaults(channel: 2) { midi 60 }
def with_midi_defaults(*options, &block) = __with(:midi_defaults, __defaults(options), &block)

# As `use_midi_defaults`, but keeps those set before.
#     use_merged_midi_defaults channel: 2; midi 60
def use_merged_midi_defaults(*options, &block) = __set(:midi_defaults, __merged(:midi_defaults, options), block)

# As `use_merged_midi_defaults`, for the length of the block.
#     with_merged_midi_defaults(channel: 2) { midi 60 }
def with_merged_midi_defaults(*options, &block) = __with(:midi_defaults, __merged(:midi_defaults, options), &block)

# The options that `use_midi_defaults` has set.
#     use_midi_defaults channel: 2; assert_equal current_midi_defaults[:channel], 2
def current_midi_defaults = __setting(:midi_defaults) || {}

# Moves every note by so many semitones.
#     use_transpose -2; play 60
def use_transpose(semitones, &block) = __set(:transpose, __number(semitones), block)

# As `use_transpose`, for the length of the block.
#     with_transpose(-2) { play 60 }
def with_transpose(semitones, &block) = __with(:transpose, __number(semitones), &block)

# What `use_transpose` has set.
#     assert_equal current_transpose, 0
def current_transpose = __setting(:transpose) || 0

# Moves every note by so many octaves.
#     use_octave 1; play 60
def use_octave(octaves, &block) = __set(:octave, __number(octaves), block)

# As `use_octave`, for the length of the block.
#     with_octave(1) { play 60 }
def with_octave(octaves, &block) = __with(:octave, __number(octaves), &block)

# What `use_octave` has set.
#     assert_equal current_octave, 0
def current_octave = __setting(:octave) || 0

# Moves every note by so many hundredths of a semitone.
#     use_cent_tuning 15; play 60
def use_cent_tuning(cents, &block) = __set(:cent_tuning, __number(cents), block)

# As `use_cent_tuning`, for the length of the block.
#     with_cent_tuning(15) { play 60 }
def with_cent_tuning(cents, &block) = __with(:cent_tuning, __number(cents), &block)

# What `use_cent_tuning` has set.
#     assert_equal current_cent_tuning, 0
def current_cent_tuning = __setting(:cent_tuning) || 0

# Tunes the notes to `:equal`, `:just`, `:pythagorean` or `:meantone`, from a fundamental.
#     use_tuning :just, :d; play :fs4
def use_tuning(name, fundamental = :c, &block) = __set(:tuning, __tuning(name, fundamental), block)

# As `use_tuning`, for the length of the block.
#     with_tuning(:just, :d) { play :fs4 }
def with_tuning(name, fundamental = :c, &block) = __with(:tuning, __tuning(name, fundamental), &block)

# With false, times in options are seconds rather than beats.
#     use_arg_bpm_scaling false; play 60, release: 2
def use_arg_bpm_scaling(is_on, &block) = __set(:arg_bpm_scaling, is_on, block)

# As `use_arg_bpm_scaling`, for the length of the block.
#     with_arg_bpm_scaling(false) { play 60, release: 2 }
def with_arg_bpm_scaling(is_on, &block) = __with(:arg_bpm_scaling, is_on, &block)

# With false, options may lie outside their ranges.
#     use_arg_checks false; play 60, pan: 2
def use_arg_checks(is_on, &block) = __set(:arg_checks, !!is_on, block)

# As `use_arg_checks`, for the length of the block.
#     with_arg_checks(false) { play 60, pan: 2 }
def with_arg_checks(is_on, &block) = __with(:arg_checks, !!is_on, &block)

# Whether options are checked.
#     assert current_arg_checks
def current_arg_checks = __setting(:arg_checks)

# Chooses where `osc` sends to.
#     use_osc "localhost", 9000; osc "/hello"
def use_osc(host, port = 4560, &block) = __set(:osc, __address(host, port), block)

# As `use_osc`, for the length of the block.
#     with_osc("localhost", 9000) { osc "/hello" }
def with_osc(host, port = 4560, &block) = __with(:osc, __address(host, port), &block)

# The rest steer Sonic Pi's log and its way of keeping time. They are accepted so that pieces run unchanged.

# Changes only what `current_debug` gives: `dacapo trace` lists the sounds.
#     use_debug false; play 60
def use_debug(is_on, &block) = __set(:silence, !is_on, block)

# As `use_debug`, for the length of the block.
#     with_debug(false) { play 60 }
def with_debug(is_on, &block) = __with(:silence, !is_on, &block)

# True after `use_debug false`, as in Sonic Pi.
#     use_debug false; assert current_debug
def current_debug = __setting(:silence)

# Changes only what `current_sched_ahead_time` gives: `--lookahead` says how far ahead dacapo works.
#     use_sched_ahead_time 1; play 60
def use_sched_ahead_time(seconds, &block) = __set(:sched_ahead_time, seconds, block)

# As `use_sched_ahead_time`, for the length of the block.
#     with_sched_ahead_time(1) { play 60 }
def with_sched_ahead_time(seconds, &block) = __with(:sched_ahead_time, seconds, &block)

# What `use_sched_ahead_time` or `set_sched_ahead_time!` has set.
#     assert_equal current_sched_ahead_time, 0.5
def current_sched_ahead_time = __setting(:sched_ahead_time) || @__sched_ahead_time || 0.5

# As `use_sched_ahead_time`, for every thread.
#     set_sched_ahead_time! 1
def set_sched_ahead_time!(seconds) = (@__sched_ahead_time = seconds)

# The same as `use_sched_ahead_time 0`.
#     use_real_time
def use_real_time = use_sched_ahead_time(0)

# The same as `with_sched_ahead_time 0`.
#     with_real_time { play 60 }
def with_real_time(&block) = with_sched_ahead_time(0, &block)

# Has no effect: `dacapo trace` lists the cues.
#     use_cue_logging false
def use_cue_logging(is_on) = nil

# Only runs the block: see `use_cue_logging`.
#     with_cue_logging(false) { play 60 }
def with_cue_logging(is_on, &block) = yield

# Has no effect: `dacapo trace` lists the MIDI messages.
#     use_midi_logging false
def use_midi_logging(is_on) = nil

# Only runs the block: see `use_midi_logging`.
#     with_midi_logging(false) { play 60 }
def with_midi_logging(is_on, &block) = yield

# Has no effect: `dacapo trace` lists the OSC messages.
#     use_osc_logging false
def use_osc_logging(is_on) = nil

# Only runs the block: see `use_osc_logging`.
#     with_osc_logging(false) { play 60 }
def with_osc_logging(is_on, &block) = yield

# Has no effect: `--on-late` says what becomes of late sounds.
#     use_timing_guarantees false
def use_timing_guarantees(is_on) = nil

# Only runs the block: see `use_timing_guarantees`.
#     with_timing_guarantees(false) { play 60 }
def with_timing_guarantees(is_on, &block) = yield

# Has no effect: a late loop is always told of.
#     use_timing_warnings false
def use_timing_warnings(is_on) = nil

# Only runs the block: see `use_timing_warnings`.
#     with_timing_warnings(false) { play 60 }
def with_timing_warnings(is_on, &block) = yield

# Has no effect: a `control` is always exact to the sample.
#     set_control_delta! 0.01
def set_control_delta!(seconds) = nil

# Has no effect: sound and messages share one clock.
#     set_audio_latency! 20
def set_audio_latency!(milliseconds) = nil
