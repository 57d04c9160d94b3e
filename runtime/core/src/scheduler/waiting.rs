//! What each recursion is waiting for.

use std::collections::HashMap;
use std::sync::Arc;

use super::Scheduler;
use crate::{Job, RecursionId, Samples, WallTime};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wait {
    /// It has begun a call, and given way to others.
    Turn,
    Time(Samples),
    WallTime(WallTime),
    /// It is parked, for this cue or the like if it said.
    Wake(Option<Arc<str>>),
}

impl<J: Job> Scheduler<J> {
    /// For each recursion that has tasks, what the first of them to run waits for.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn waits(&self) -> HashMap<RecursionId, Wait> {
        let suspended = self.suspended.iter().map(|(turn, _)| (turn.recursion, Wait::Turn));
        let timed = self.yielding.iter().chain(self.queue.iter());
        let timed = timed.map(|(time, entry)| (entry.recursion, Wait::Time(time)));
        let on_the_wall = self.on_the_wall.iter().map(|(&(time, _), entry)| (entry.recursion, Wait::WallTime(time)));
        let parked = self.parked.values().map(|entry| (entry.recursion, Wait::Wake(None)));
        let living = self.recursions().filter(|recursion| recursion.pending > 0).count();
        let mut waits = HashMap::with_capacity(living);
        for (recursion, wait) in suspended.chain(timed).chain(on_the_wall).chain(parked) {
            waits.entry(recursion).or_insert_with(|| match wait {
                Wait::Wake(_) => Wait::Wake(self.recursions[recursion].awaited.clone()),
                other => other,
            });
            if waits.len() == living {
                break;
            }
        }
        waits
    }

    /// Says what a recursion's parked tasks wait for, for [`waits`](Self::waits) to show.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn note_awaited(&mut self, recursion: RecursionId, what: &str) {
        let awaited = &mut self.recursions[recursion].awaited;
        if awaited.as_deref() != Some(what) {
            *awaited = Some(what.into());
        }
    }
}
