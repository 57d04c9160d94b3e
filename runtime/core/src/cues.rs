//! Named moments that tasks can wait for.

use std::collections::HashMap;

use crate::{Job, Scheduler, Task, Ticket};

/// Who waits for which cue. The waiting tasks are parked in the scheduler, so stopping their recursion ends them.
#[derive(Debug, Default)]
pub struct Cues {
    waiting: HashMap<String, Vec<Ticket>>,
}

impl Cues {
    /// Parks `task` until the next cue of this name. Its own start time is not used.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn sync<J: Job>(&mut self, scheduler: &mut Scheduler<J>, name: &str, task: Task<J>) {
        let tickets = self.waiting.entry(name.to_owned()).or_default();
        if tickets.len() == tickets.capacity() {
            tickets.retain(|&ticket| scheduler.is_parked(ticket));
        }
        scheduler.note_awaited(task.entry.recursion, name);
        tickets.push(scheduler.park(task));
    }

    /// Starts every task that waits for `name` at the present logical time, in the order in which they began to
    /// wait. `tell` can hand each what the cue carries.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn cue<J: Job>(&mut self, scheduler: &mut Scheduler<J>, name: &str, mut tell: impl FnMut(&mut J)) {
        for ticket in self.waiting.remove(name).unwrap_or_default() {
            scheduler.wake(ticket, scheduler.now(), &mut tell);
        }
    }
}
