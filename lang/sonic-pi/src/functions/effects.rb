# Sends all that the block plays through an effect, also from the threads that it starts. `reps:` repeats the block, and
# `on: false` leaves the effect out. A block with a parameter gets the effect, to `control`.
#     with_fx :echo, phase: 0.25, mix: 0.4 do play :e4, release: 0.1 end
def with_fx(name, *options, &block)
  raise ArgumentError, "with_fx needs a block: do … end" unless block
  options = __options(*options)
  effect, result = __open_effect(name, options), nil
  node = effect || __blank_node(options)
  (options[:reps] || 1).times { result = yield node }
  result
ensure
  __leave_effect if effect
end

# Sets the volume of everything, from 0 to 5.
#     set_volume! 0.5; assert_equal current_volume, 0.5
def set_volume!(volume, *)
  volume = volume.clamp(0, 5) if volume.finite?
  __mix(volume: volume).tap { @__volume = volume }
end

# The volume of everything.
#     set_volume! 1; assert_equal current_volume, 1
def current_volume = @__volume || 1.0

# Sets options of the mixer that everything goes through: `amp:`, `pre_amp:`, `lpf:` and `hpf:`, and their slides.
#     set_mixer_control! lpf: 90, lpf_slide: 4
def set_mixer_control!(options) = __mix(options)

# Puts the mixer's options back.
#     reset_mixer!
def reset_mixer!
  __mix(amp: 1, pre_amp: 1, lpf: 135.5, hpf: 0, amp_slide: 0, pre_amp_slide: 0, lpf_slide: 0, hpf_slide: 0)
end

# Swaps left and right.
#     set_mixer_invert_stereo!
def set_mixer_invert_stereo! = __mix(invert_stereo: 1)

# Puts left and right back.
#     set_mixer_standard_stereo!
def set_mixer_standard_stereo! = __mix(invert_stereo: 0)

# Plays the same on the left and on the right.
#     set_mixer_mono_mode!
def set_mixer_mono_mode! = __mix(force_mono: 1)

# Plays in stereo again.
#     set_mixer_stereo_mode!
def set_mixer_stereo_mode! = __mix(force_mono: 0)
