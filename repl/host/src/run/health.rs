//! Whether a live run is well: its clock moves, and its deadlines are met.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// The clock has stalled if it has not moved for this long.
pub const STALL: Duration = Duration::from_secs(2);

/// Deadlines keep being missed if some were in `MOST_LATE_SECONDS` of the last `WINDOW`.
const WINDOW: Duration = Duration::from_secs(10);
const MOST_LATE_SECONDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    Stalled,
    Late,
}

pub(super) struct Health {
    frames: u64,
    moved: Instant,
    missed: u64,
    /// The beginnings of the latest seconds in which something was late.
    late_seconds: VecDeque<Instant>,
}

impl Health {
    pub fn new(now: Instant) -> Self {
        Self { frames: 0, moved: now, missed: 0, late_seconds: VecDeque::new() }
    }

    /// `missed` counts all deadlines that have been missed so far.
    pub fn observe(&mut self, now: Instant, frames: u64, missed: u64) {
        if std::mem::replace(&mut self.frames, frames) != frames {
            self.moved = now;
        }
        let is_a_new_second = self.late_seconds.back().is_none_or(|&last| now - last >= Duration::from_secs(1));
        if std::mem::replace(&mut self.missed, missed) != missed && is_a_new_second {
            self.late_seconds.push_back(now);
        }
        while self.late_seconds.pop_front_if(|second| now - *second > WINDOW).is_some() {}
    }

    pub fn problem(&self, now: Instant) -> Option<Problem> {
        if now - self.moved > STALL {
            return Some(Problem::Stalled);
        }
        (self.late_seconds.len() >= MOST_LATE_SECONDS).then_some(Problem::Late)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is wrong after each second, given the clock and the missed deadlines then.
    fn problems(seconds: impl Iterator<Item = (u64, u64)>) -> Vec<Option<Problem>> {
        let start = Instant::now();
        let mut health = Health::new(start);
        let observe = |((frames, missed), second)| {
            let now = start + Duration::from_secs(second);
            health.observe(now, frames, missed);
            health.problem(now)
        };
        seconds.zip(1..).map(observe).collect()
    }

    #[test]
    fn a_clock_that_stands_is_a_problem_until_it_moves_again() {
        let found = problems([1, 1, 1, 1, 2].into_iter().map(|frames| (frames, 0)));
        assert_eq!(found, [None, None, None, Some(Problem::Stalled), None]);
    }

    #[test]
    fn one_late_moment_is_no_problem_but_five_in_ten_seconds_are() {
        assert!(problems((1..20).map(|second| (second, 5000))).iter().all(Option::is_none));
        let found = problems((1..20).map(|second| (second, second.min(5))));
        assert_eq!((found[3], found[4], found[10], found[11]), (None, Some(Problem::Late), Some(Problem::Late), None));
    }
}
