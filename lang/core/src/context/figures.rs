//! What a piece can learn of how it is going, so as to thin itself out.

use dacapo_time::{Recursion, Samples};

use super::Context;
use crate::Diagnostic;
use crate::text::did_you_mean;

const OF_THE_RUN: [&str; 7] = ["calls", "late", "overruns", "underruns", "errors", "load", "voices"];
const OF_A_RECURSION: [&str; 7] = ["calls", "late", "overruns", "tasks", "period", "slack", "worst"];

#[doc(hidden)]
impl Context {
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
        let totals = self.scheduler.totals();
        match name {
            "calls" => totals.dispatched as f64,
            "late" => totals.late as f64,
            "overruns" => totals.overruns as f64,
            "errors" => self.errors() as f64,
            _ => self.output.engine.figure(name),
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
