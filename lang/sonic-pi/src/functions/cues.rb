# Wakes the threads that `sync` on a name or a path, in any language, and hands them the values.
#     in_thread { sleep 1; cue :drop, 38 }
#     play sync(:drop)[0]
def cue(name, *values)
  __steps(1)
  __announce(name, values.size == 1 && values[0].is_a?(Hash) ? values[0] : values, false)
end

# Stores a frozen copy of a value, for `get` to find from this time on. It also wakes a `sync` on the name.
#     set :root, :e2; assert_equal get(:root), :e2
def set(name, value)
  __steps(1)
  __announce(name, value, true)
end

# The latest value that was set or cued under a name or a path, or else the default. `get[:name]` does the same.
#     assert_equal get(:level, 0.5), 0.5
def get(name = nil, fallback = nil, default: nil)
  return SonicPi::Lookup.new { |*arguments| get(*arguments) } if name.nil?
  __steps(1)
  found = __latest_cue(name)
  found ? found[0] : fallback || default
end

# As `get`, but gives the whole cue, with its `val` and its `path`.
#     cue "/drums/kick"; assert_equal get_event("/drums/*").path, "/drums/kick"
#     assert_equal get_event("/drums/*").to_s.split(",")[6], ' "/drums/kick"'
def get_event(name) = __latest_cue(name)&.then { |found| SonicPi::CueEvent.new(*found) }

# Waits for the next cue of a name or a path, takes on its time, and gives its values. A path may have `*`, `**`, `?`,
# `[a-z]` and `{this,that}`. At its own time a thread catches only the cues of threads that were started after it.
#     live_loop(:clock) { sleep 1 }
#     sync :clock; assert_equal vt, 1
def sync(name, *options) = __sync(name, options).first

# As `sync`, and takes on the tempo of the thread that cued.
#     in_thread { use_bpm 90; sleep 1; cue :go }
#     sync_bpm :go; assert_similar current_bpm, 90
def sync_bpm(name, *options) = __sync(name, [*options, { bpm_sync: true }]).first

# As `sync`, but gives the whole cue.
#     in_thread { sleep 1; cue :verse, 1 }
#     assert_equal sync_event(:verse).path, "/cue/verse"
def sync_event(name, *options) = SonicPi::CueEvent.new(*__sync(name, options))

# Gives the members of a CueEvent.
def __sync(name, options)
  options = __options(*options.grep(Hash))
  matcher = options[:arg_matcher]
  __steps(2)
  begin
    __await_cue(name) until (found = __catch_cue(name))
    value, _path, _beat, bpm = found
  end while matcher && !matcher.call(value)
  use_bpm bpm if __is_yes?(options[:bpm_sync])
  found
end
