# Sleeps until the next time that it is, say, `"15:00"` or `"sunday 9:30 Europe/Berlin"`; or, given hours such as
# `"10:00 to 18:00"`, until it is within them.
#     live_loop(:gallery) { sleep_until "10:00 to 18:00"; play 60; sleep 1 }
def sleep_until(time) = (__arrive if __await_timetable(time))

# Calls the block, with a loop's name and the milliseconds, when that loop is late; at most once a second.
#     on_late { |name, milliseconds| set :thin, true }
def on_late(&block)
  raise ArgumentError, "on_late needs a block: do … end" unless block
  live_loop(:on_late, auto_cue: false) { block.call(*sync("/dacapo/late")) }
end
