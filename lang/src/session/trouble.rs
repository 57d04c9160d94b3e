//! What a piece can learn of how it is going, so as to thin itself out or start a part again.

use std::sync::Arc;

use dacapo_runtime::{Recursion, RecursionId, Samples};

use super::Performance;
use crate::text::did_you_mean;
use crate::{Diagnostic, Value};

const OF_THE_RUN: [&str; 7] = ["calls", "late", "overruns", "underruns", "errors", "load", "voices"];
const OF_A_RECURSION: [&str; 7] = ["calls", "late", "overruns", "tasks", "period", "slack", "worst"];

/// Sonic Pi hears of lateness by this cue.
const LATE_CUE: &str = "/dacapo/late";

/// Seconds that a restart is put off: at first, and at most. A part that has lasted for the longest is forgiven.
const SHORTEST_BACKOFF: f64 = 1.0;
const LONGEST_BACKOFF: f64 = 60.0;

pub(crate) enum Trouble {
    /// Given at most once a second, with a time that can still be met.
    Late { name: Arc<str>, milliseconds: f64, time: Samples },
    /// The scheduler has taken its tasks away.
    Culled(RecursionId),
}

/// How long a supervised part waits before it is started again.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    seconds: f64,
    restarted: f64,
}

impl Backoff {
    /// For a failure at this many seconds, the earliest time to start again.
    pub fn after_failure(&mut self, now: f64) -> f64 {
        let has_lasted = now - self.restarted >= LONGEST_BACKOFF;
        self.seconds = if has_lasted { 0.0 } else { 2.0 * self.seconds }.clamp(SHORTEST_BACKOFF, LONGEST_BACKOFF);
        self.restarted = now + self.seconds;
        self.restarted
    }
}

impl Performance {
    pub(super) fn tell_the_piece_of_lateness(&mut self, name: Arc<str>, time: Samples, by: Samples) {
        let rate = self.rate();
        if self.told_of_lateness.is_some_and(|told| time + by < told + rate.samples(1.0)) {
            return;
        }
        self.told_of_lateness = Some(time + by);
        let (milliseconds, time) =
            (rate.seconds(by) * 1e3, time + by + rate.samples_in(self.scheduler.settings().lookahead));
        if let Some(news) = &mut self.news {
            let value = Value::List([Value::Symbol(name.clone()), Value::Real(milliseconds)].into());
            news.push(super::News { name: LATE_CUE.into(), value, is_setting: false, time });
        }
        self.troubles.push(Trouble::Late { name, milliseconds, time });
    }

    /// One of the figures that `status` shows, of the whole run or of a recursion. Times are in seconds. None if it
    /// has none yet.
    pub fn figure(&self, name: &str, recursion: Option<&str>) -> Result<Option<f64>, Diagnostic> {
        let known = if recursion.is_some() { OF_A_RECURSION } else { OF_THE_RUN };
        if !known.contains(&name) {
            let help = did_you_mean(name, known).unwrap_or_else(|| format!("There are {}.", known.join(", ")));
            return Err(Diagnostic::error(format!("there is no figure called {name}")).with_help(help));
        }
        Ok(match recursion.map(|recursion| self.scheduler.find_recursion(recursion)) {
            Some(found) => found.and_then(|id| self.figure_of(self.scheduler.describe(id), name)),
            None => Some(self.figure_of_the_run(name)),
        })
    }

    fn figure_of_the_run(&self, name: &str) -> f64 {
        let (totals, engine) = (self.scheduler.totals(), self.bridge.as_ref().map(|bridge| bridge.status()));
        match name {
            "calls" => totals.dispatched as f64,
            "late" => totals.late as f64,
            "overruns" => totals.overruns as f64,
            "errors" => self.errors as f64,
            "underruns" => engine.map_or(0.0, |engine| engine.underruns() as f64),
            "load" => engine.map_or(0.0, |engine| engine.load().into()),
            _ => engine.map_or(0.0, |engine| engine.voices() as f64),
        }
    }

    fn figure_of(&self, recursion: &Recursion, name: &str) -> Option<f64> {
        let seconds = |length: Option<Samples>| length.map(|length| self.rate().seconds(length));
        match name {
            "calls" => Some(recursion.calls as f64),
            "late" => Some(recursion.late as f64),
            "overruns" => Some(recursion.overruns as f64),
            "tasks" => Some(recursion.pending as f64),
            "period" => seconds(recursion.period),
            "slack" => seconds(recursion.slack),
            _ => Some(recursion.worst.as_secs_f64()),
        }
    }
}
