//! For a piece that is left alone: times of day, and the figures of the run. Sonic Pi itself has none of these.

use dacapo_time::{Occasion, Samples, Timetable};

use super::natives;
use crate::instant::Instant;
use crate::plain;
use crate::turn::{Pause, Turn};
use dacapo_ruby::{Fault, Outcome, Value};

natives! {
    /// Whether it is now within these hours, such as `"tuesday to sunday 10:00-18:00 Europe/Berlin"`.
    ///
    ///     assert during?("0:00 to 24:00")
    "during?(hours)" => |pi, a| {
        let timetable = timetable(pi, &a[0])?;
        if !timetable.has_hours() {
            return Err(Fault::argument("during? takes hours, such as \"10:00 to 18:00\"").into());
        }
        Ok(pi.is_within(&timetable).into())
    },

    /// A figure of the run: `:calls`, `:late`, `:overruns`, `:underruns`, `:errors`, `:voices`, or the DSP `:load` from
    /// 0 to 1. Or one of a loop: `:calls`, `:late`, `:overruns`, `:tasks`, or in seconds its `:period`, `:slack` or
    /// `:worst` run time; nil if it has none yet.
    ///
    ///     play 60 if figure(:load) < 0.8
    "figure(name, loop = nil)" => |pi, a| {
        let recursion = a[1].given().map(Value::name).transpose()?;
        let figure = pi.context.figure(&a[0].name()?, recursion.as_deref());
        Ok(match figure.map_err(|error| Fault::argument(error.to_string()))? {
            Some(count) if count.fract() == 0.0 => Value::Integer(count as i64),
            other => other.into(),
        })
    },

    // Gives whether it had to wait.
    "__await_timetable(phrase)" => |pi, a| {
        let timetable = timetable(pi, &a[0])?;
        if pi.is_within(&timetable) {
            return Ok(false.into());
        }
        if !pi.world.can_park() || pi.thread.own.warped_from.is_some() {
            return Err(Fault::new("RuntimeError", "sleep_until cannot wait inside a time_warp, a lambda or a Fiber").into());
        }
        let occasion = if timetable.has_hours() { Occasion::Open } else { Occasion::Start };
        pi.park(Pause::AwaitOccasion(Box::new((timetable, occasion))), true.into())
    },
    "__arrive" => |pi, _| {
        let (now, rate) = (pi.context.scheduler.now() + pi.shared.head_start, pi.context.rate());
        pi.thread.own.time = Instant::at(rate.seconds(now));
        pi.thread.last_caught = None;
        Ok(Value::Nil)
    },
}

fn timetable(pi: &mut Turn, phrase: &Value) -> Outcome<Timetable> {
    Ok(plain::label(&mut pi.ruby(), phrase)?
        .parse::<Timetable>()
        .map_err(|error| Fault::argument(error.to_string()))?)
}

impl Turn<'_> {
    /// Looks a sample ahead, since a wall time is rounded to the nearest.
    fn is_within(&self, timetable: &Timetable) -> bool {
        let time = self.thread.own.time.sample(self.context.rate()) + Samples(1);
        timetable.is_open(self.context.scheduler.wall_time_of(time))
    }
}
