//! Sleeping, tempo, and moving a thread's logical time.

use super::natives;
use crate::ruby::{Arguments, Arithmetic, Fault, Object, Outcome, Value, rounded};
use crate::sonic_pi::instant::Instant;
use crate::sonic_pi::sounding::too_far_back;
use crate::sonic_pi::turn::Turn;

/// Seconds that a `sleep` may take a thread behind the music, and inside a `time_warp` ahead of it.
const LIMITS: std::ops::RangeInclusive<f64> = -1.0..=17.0;

natives! {
    /// Moves the thread on by so many beats.
    ///
    ///     play 60; sleep 0.5; play 64
    "sleep(beats)" => sleep,

    /// The seconds since the run began, in this thread's logical time.
    ///
    ///     sleep 2; assert_equal vt, 2
    "vt" => |pi, _| Ok(rounded(pi.thread.own.time.since(pi.thread.run.start), 6).into()),

    /// The beats that this thread and its forebears have slept for.
    ///
    ///     use_bpm 120; sleep 3; assert_equal beat, 3
    "beat" => |pi, _| Ok(pi.thread.own.beat.clone()),

    /// The length of a beat in seconds.
    ///
    ///     use_bpm 120; assert_equal current_beat_duration, 0.5
    "current_beat_duration" => |pi, _| Ok(pi.thread.own.beat_length.into()),

    "__beat_duration(seconds)" => |pi, a| {
        pi.thread.own.beat_length = a[0].number()?;
        Ok(a[0].clone())
    },
    // Gives the density that there was before.
    "__density(density)" => |pi, a| Ok(std::mem::replace(&mut pi.thread.own.density, a[0].number()?).into()),
    "__wall_time" => |pi, _| {
        let sample = pi.thread.own.time.sample(pi.performance.rate());
        Ok(pi.performance.scheduler.wall_time_of(sample).unix_seconds().into())
    },
    "__moment" => |pi, _| {
        let own = &pi.thread.own;
        let (time, beat, warped_from) = (own.time, own.beat.clone(), own.warped_from);
        let moment = Moment { time, beat, warped_from, beat_length: own.beat_length * own.density, syncs: pi.thread.syncs };
        Ok(Object::holding(&pi.world.classes.object, moment).into())
    },
    "__seconds_since(moment)" => |pi, a| Ok(pi.thread.own.time.since(moment(&a[0])?.time).into()),
    "__has_waited_since?(moment)" => |pi, a| {
        let moment = moment(&a[0])?;
        Ok((pi.thread.own.time > moment.time || pi.thread.syncs != moment.syncs).into())
    },
    "__warp(moment, beats)" => |pi, a| {
        let (from, own) = (moment(&a[0])?, &mut pi.thread.own);
        own.time = from.time.plus(finite(a[1].number()? * from.beat_length)?);
        own.beat = Arithmetic::Add.apply(&from.beat, &a[1])?;
        own.warped_from = from.warped_from.or(Some(from.time));
        Ok(Value::Nil)
    },
    "__return_to(moment)" => |pi, a| {
        let (moment, own) = (moment(&a[0])?, &mut pi.thread.own);
        (own.time, own.beat, own.warped_from) = (moment.time, moment.beat.clone(), moment.warped_from);
        Ok(Value::Nil)
    },
}

struct Moment {
    time: Instant,
    beat: Value,
    /// As it would be outside any `density`.
    beat_length: f64,
    warped_from: Option<Instant>,
    syncs: u64,
}

fn moment(value: &Value) -> Outcome<&Moment> {
    value.held().ok_or_else(|| value.is_not("a moment"))
}

fn finite(seconds: f64) -> Outcome<f64> {
    if seconds.abs() < 1e15 {
        Ok(seconds)
    } else {
        Err(Fault::argument(format!("{seconds} seconds is no time to wait")).into())
    }
}

fn sleep(pi: &mut Turn, a: Arguments) -> Outcome {
    let own = &mut pi.thread.own;
    let beats = a[0].number()?;
    own.time = own.time.plus(finite(beats * own.beat_length)?);
    own.beat = match own.beat {
        Value::Float(beat) => Value::Float(beat + beats),
        _ => Arithmetic::Add.apply(&own.beat, &a[0])?,
    };
    pi.thread.last_caught = None;
    if beats < 0.0 && pi.lead() < *LIMITS.start() {
        return Err(too_far_back().into());
    }
    if pi.thread.own.warped_from.is_some() && pi.lead() > *LIMITS.end() {
        let fault = Fault::new("SonicPi::Lang::Core::TimingError", "this time_warp has slept too far ahead");
        return Err(fault.help("Use at, which starts a thread.").into());
    }
    pi.catch_up(Value::Nil)
}
