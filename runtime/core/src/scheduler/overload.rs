//! Keeps overload local.
//!
//! Under plain EDF a recursion that is slower than its own period always has the earliest deadline, and makes every
//! other late. Here it lets the others go first, and is stopped if it cannot catch up. So is one that never lets
//! time pass, or fills the queue.

use super::Scheduler;
use crate::task::Entry;
use crate::{Cause, Incident, Job, RecursionId, Samples, Start};

const LONGEST_STANDSTILL: u32 = 100_000;

/// Seconds of lateness from which a backlog is watched, and for which it may then grow.
const PATIENCE: f64 = 0.5;

/// If so many copies of a recursion would keep up, its fault is their number.
const MANY_COPIES: u32 = 10;

/// How late a task was at some time of the clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Backlog {
    seen: Samples,
    by: Samples,
}

impl<J: Job> Scheduler<J> {
    /// Tasks up to this time have used half their lookahead.
    pub(super) fn pressing_horizon(&self) -> Samples {
        self.horizon() - Samples(self.lookahead.0 / 2)
    }

    /// Tasks up to this time would be in danger if a call of `recursion` began now.
    pub(super) fn expected_end(&self, recursion: RecursionId) -> Samples {
        self.pressing_horizon() + self.settings.rate.samples_in(self.recursions[recursion].latest.mul_f64(1.25))
    }

    pub(super) fn must_yield(&self, entry: &Entry<J>) -> bool {
        self.recursions[entry.recursion].is_heavy && !entry.is_essential && self.clock.is_running()
    }

    /// Takes note of a new task. False if it is not to be kept.
    #[inline(always)]
    pub(super) fn admits(&mut self, entry: &mut Entry<J>, start: Start) -> bool {
        if let Some(turn) = &mut self.turn {
            let is_own = turn.recursion == entry.recursion;
            if is_own && turn.is_stopped {
                return false;
            }
            entry.standstill = 0;
            if let Start::Sample(time) = start
                && time != Samples::NEVER
            {
                if is_own || turn.period.is_none() && time > turn.time {
                    turn.period = Some(time - turn.time);
                }
                if time <= turn.time {
                    entry.standstill = turn.standstill + 1;
                }
            }
        }
        if entry.standstill > LONGEST_STANDSTILL {
            self.stop_for(entry.recursion, Cause::Standstill);
            return false;
        }
        if self.len() >= self.settings.most_tasks && self.stop_the_most_numerous() == Some(entry.recursion) {
            return false;
        }
        self.recursions[entry.recursion].pending += 1;
        true
    }

    #[cold]
    fn stop_the_most_numerous(&mut self) -> Option<RecursionId> {
        let counts = self.recursions.iter().map(|(id, recursion)| (id, recursion.pending));
        let (id, tasks) = counts.max_by_key(|&(_, tasks)| tasks)?;
        self.stop_for(id, Cause::Multiplied { tasks });
        Some(id)
    }

    /// Told of each late task. When lateness has kept growing, stops the late recursion with the greatest load.
    pub(super) fn watch_backlog(&mut self, by: Samples) -> Option<RecursionId> {
        let (now, patience) = (self.clock.now(), self.settings.rate.samples(PATIENCE));
        if by < patience {
            return None;
        }
        let present = Backlog { seen: now, by };
        let earlier = *self.backlog.get_or_insert(present);
        let watched = now - earlier.seen;
        if watched < patience {
            return None;
        }
        self.backlog = Some(present);
        // A long gap between late tasks is a second pause of the process, not a growing backlog.
        if by <= earlier.by || watched > patience + patience {
            return None;
        }
        let rate = self.settings.rate;
        let loads = self.recursions.iter().filter(|(_, recursion)| recursion.is_late).filter_map(|(id, recursion)| {
            let period = recursion.period?;
            let copies = (recursion.pending + 1) as f64;
            Some((id, period, copies * recursion.latest.as_secs_f64() / rate.seconds(period.max(Samples(1)))))
        });
        let loads: Vec<_> = loads.collect();
        if loads.iter().map(|(.., load)| load).sum::<f64>() < 0.5 {
            return None;
        }
        let (id, period, _) = loads.into_iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
        let (run_time, tasks) = (self.recursions[id].latest, self.recursions[id].pending);
        let is_one_copy_light = rate.samples_in(run_time * MANY_COPIES) < period;
        self.stop_for(
            id,
            if is_one_copy_light { Cause::Multiplied { tasks } } else { Cause::TooSlow { run_time, period } },
        );
        Some(id)
    }

    #[cold]
    fn stop_for(&mut self, recursion: RecursionId, cause: Cause) {
        self.stop(recursion);
        let stopped = &mut self.recursions[recursion];
        (stopped.is_late, stopped.is_heavy) = (false, false);
        tracing::warn!(recursion = &*stopped.name, ?cause, "stopped to protect the others");
        self.incidents.push(Incident::Stopped { recursion, cause });
    }
}
