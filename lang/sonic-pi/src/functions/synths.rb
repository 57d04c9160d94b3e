# Plays notes one after another, a beat each.
#     play_pattern [:c4, :e4, :g4]
def play_pattern(notes, *options) = play_pattern_timed(notes, 1, *options)

# Plays notes one after another, each for its time. The times go round.
#     play_pattern_timed [:c4, :e4, :g4], [0.5, 0.25], release: 0.1
def play_pattern_timed(notes, times, *options)
  times = times.respond_to?(:to_ary) ? times.ring : ring(times)
  options = options.last.is_a?(Hash) ? options.last : {}
  options = options.dup if options.frozen?
  notes.each_with_index do |note, index|
    # As in Sonic Pi, the last duration stays in a hash that the piece goes on using.
    options[:duration] = times[index]
    play note, options
    sleep times[index]
  end
end

# Plays the sound card's input under a name, inside the present effects; `:stop` ends it. `stereo:` takes two channels.
#     live_audio :voice; sleep 1; live_audio :voice, :stop
def live_audio(name, *stop_or_options)
  return __live_input(name, nil, {}) if !stop_or_options.empty? && [nil, :stop].include?(stop_or_options[0])
  options = __options(*stop_or_options.grep(Hash))
  __live_input(name, __is_yes?(options.delete(:stereo)) ? :live_audio_stereo : :live_audio_mono, options)
end
