//! Ends a call that takes too much memory, before it takes the whole process with it.

use super::Context;
use crate::Diagnostic;

/// Asking the system for the memory in use is slow, so only one check of this many does.
const CHECKS_FOR_EACH_MEASURE: u32 = 8;
const MOST_WATCHED: usize = 256;

#[derive(Default)]
pub(super) struct MemoryWatch {
    checks: u32,
    /// A call that has been seen running, and the process's memory then. The latest is last.
    watched: Vec<(u64, usize)>,
}

impl Context {
    /// For running code to ask at each pulse. `call` tells its run from any other, and outlasts its giving way.
    #[doc(hidden)]
    pub fn check_memory(&mut self, call: u64) -> Result<(), Diagnostic> {
        match self.most_memory {
            Some(most) if self.memory.measure().is_some_and(|memory| self.memory.growth(call, memory) > most) => {
                let error = Diagnostic::error(format!("this has taken more than {} MB of memory", most >> 20));
                Err(error.with_help("Does it build something without end?"))
            }
            _ => Ok(()),
        }
    }
}

impl MemoryWatch {
    fn measure(&mut self) -> Option<usize> {
        self.checks = (self.checks + 1) % CHECKS_FOR_EACH_MEASURE;
        (self.checks == 0).then(memory_stats::memory_stats)?.map(|stats| stats.physical_mem)
    }

    fn growth(&mut self, call: u64, memory: usize) -> usize {
        let known = self.watched.iter().position(|(watched, _)| *watched == call);
        let before = known.map_or(memory, |at| self.watched.remove(at).1);
        if self.watched.len() == MOST_WATCHED {
            self.watched.remove(0);
        }
        self.watched.push((call, before));
        memory.saturating_sub(before)
    }
}
