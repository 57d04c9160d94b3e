//! What ends code that runs away: its budget, the depth of its calls, and the memory that it takes.

use std::time::Duration;

use dacapo_time::Verdict;

use super::{Fault, FaultKind, State};
use dacapo_core::Diagnostic;

const DEEPEST_CALLS: usize = 250_000;
/// Asking the system for the memory in use is slow, so only one check-in of this many does.
const CHECK_INS_FOR_EACH_MEASURE: u32 = 8;
/// Nothing else can run while a macro does, so it gets less than the text around it.
const MACRO_BUDGET: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(crate) struct Limits {
    check_ins: u32,
    /// A call that has been seen running, and the process's memory then.
    watched: Vec<(u64, usize)>,
    /// The stopwatch when the running macro began.
    pub macro_began: Duration,
}

/// Whether the running code has to give way.
pub(crate) fn check_in(state: &State, depth: usize) -> Result<bool, Fault> {
    let fault =
        |kind, message: String, help: &str| Err(Fault { diagnostic: Diagnostic::error(message).with_help(help), kind });
    if depth > DEEPEST_CALLS {
        let message = format!("this recursion is more than {DEEPEST_CALLS} calls deep");
        return fault(FaultKind::Limit, message, "Give it a way to end, or make the recursive call its last act.");
    }
    let (mut limits, mut context) = (state.limits.borrow_mut(), state.context_mut());
    if let Some(most) = context.most_memory
        && limits.measure().is_some_and(|memory| limits.growth(context.call, memory) > most)
    {
        let message = format!("this has taken more than {} MB of memory", most >> 20);
        return fault(FaultKind::Limit, message, "Does it build something without end?");
    }
    let verdict = match context.scheduler.check_in() {
        Verdict::Overrun(budget) => Verdict::Overrun(budget),
        verdict if !state.is_expanding.get() => verdict,
        _ if context.scheduler.clock().stopwatch() > limits.macro_began + MACRO_BUDGET => {
            Verdict::Overrun(MACRO_BUDGET)
        }
        _ => Verdict::GoOn,
    };
    match verdict {
        Verdict::Overrun(budget) => fault(FaultKind::Overrun, overrun(budget), "Is there a loop that never ends?"),
        verdict => Ok(verdict == Verdict::GiveWay),
    }
}

pub(crate) fn overrun(budget: Duration) -> String {
    format!("this ran for longer than its budget of {} ms", budget.as_micros() as f64 / 1e3)
}

impl Limits {
    fn measure(&mut self) -> Option<usize> {
        self.check_ins = (self.check_ins + 1) % CHECK_INS_FOR_EACH_MEASURE;
        (self.check_ins == 0).then(memory_stats::memory_stats)?.map(|stats| stats.physical_mem)
    }

    fn growth(&mut self, call: u64, memory: usize) -> usize {
        const MOST_WATCHED: usize = 256;
        if let Some(at) = self.watched.iter().position(|(watched, _)| *watched == call) {
            let entry = self.watched.remove(at);
            self.watched.push(entry);
            return memory.saturating_sub(entry.1);
        }
        if self.watched.len() == MOST_WATCHED {
            self.watched.remove(0);
        }
        self.watched.push((call, memory));
        0
    }
}
