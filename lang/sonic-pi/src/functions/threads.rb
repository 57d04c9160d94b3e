# What `delay:`, `sync:` and `sync_bpm:` ask a new thread to wait for.
def __await_start(options)
  sleep options[:delay] if options[:delay]
  if options[:sync_bpm]
    sync_bpm options[:sync_bpm]
  elsif options[:sync]
    sync options[:sync]
  end
end

# Runs the block in a new thread, which inherits the tempo, the settings and the effects. With `name:`, it is not
# started while one of that name runs. `delay:` and `sync:` hold it back, and `seed:` sets its random numbers.
#     in_thread { play 60; sleep 1; play 64 }
#     play 48
def in_thread(*options, &block)
  raise ArgumentError, "in_thread needs a block: do … end" unless block
  options = __options(*options)
  __spawn(block, options[:name], options[:seed]) do
    __await_start(options)
    block.call
  end
end

# Repeats the block in a thread, and cues `name` at each pass. Evaluating it again changes the block from the next pass
# on. `delay:`, `sync:` and `sync_bpm:` hold back the first pass, `seed:` sets its random numbers, and `auto_cue: false`
# leaves out the cues. A block with a parameter gets `init:`, and then what the pass before gave. With
# `supervise: true`, a loop that fails starts again on a beat: after 1 s, then 2 s, and so on up to a minute.
#     live_loop(:pulse) { play 48, release: 0.2; sleep 0.5 }
def live_loop(name, *options, &block)
  raise ArgumentError, "live_loop needs a block: do … end" unless block
  options = __options(*options)
  awaited = options[:sync_bpm] || options[:sync]
  raise ArgumentError, "#{name.inspect} would wait for itself for ever" if name == awaited
  __live_loop(name, block, options.fetch(:auto_cue, true), options[:supervise]) do
    __sleep_to_the_bar if __is_adrift?
    __await_start(options)
    use_random_seed options[:seed] if options[:seed]
    options.fetch(:init, 0)
  end
end

# A pass after a failure, for which the thread's time has been moved on.
def __pass_again(argument, name)
  sleep 0
  __pass(argument, name)
end

# One pass of a live loop, which is given its name if it is to cue it.
def __pass(argument, name)
  if name
    __steps(1)
    __cue_loop(name)
  end
  body = __body_of_pass
  body.arity == 0 ? body.call : body.call(argument)
end

# Repeats the block for ever. Each pass must sleep or sync.
#     loop { play 60; sleep 1 }
def loop(&block)
  return to_enum(:loop) unless block
  super() do
    start = __moment
    yield
    next if __has_waited_since?(start)
    raise SonicPi::Lang::Core::ZeroTimeLoopError, "this loop never sleeps; each pass needs a sleep or a sync"
  end
end

# Defines a function that gives what the block gave. The block runs once, however often this is evaluated, unless
# `override:` is true.
#     defonce(:riff) { scale(:e3, :minor).shuffle }
#     play riff.first
def defonce(name, *options, &block)
  return if __is_defined?(name) && !__options(*options)[:override]
  value = :undefined
  define(name) { value }
  __spawn(block, nil, nil) { value = block.call }
  nil
end

# Does nothing: put an `n` before a `define` to leave it out.
#     ndefine(:later) { play 60 }
def ndefine(name, &block) = nil

# Starts a file as a run of its own. A relative path counts from the folder of the piece.
#     assert_error(IOError) { run_file "no such piece.rb" }
def run_file(path) = __run_file(path)

# Runs a file in this thread, as if it stood here.
#     assert_error(IOError) { eval_file "no such piece.rb" }
def eval_file(path) = __load_file(path).call

# Runs the block if the condition is true or a number other than 0.
#     on(bools(1, 0).tick) { play 60 }
def on(condition, &block) = (yield if __is_yes?(condition))

# Leaves the block out.
#     comment { play 60 }
def comment(*reasons, &block) = nil

# Runs the block: the opposite of `comment`.
#     uncomment { play 60 }
def uncomment(*reasons, &block) = yield
