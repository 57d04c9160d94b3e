//! A job, with when it is to start and how long it may run.

use std::cmp::Ordering;
use std::num::NonZeroU32;
use std::time::Duration;

use crate::{RecursionId, Samples, WallTime};

/// What a task carries. The scheduler never runs it; it hands it back when its time has come.
pub trait Job {
    /// Orders jobs that fall on the same sample; it must be a total order. Equals run as they were scheduled.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn rank(&self, _other: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Job for () {}

/// A start time on either clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    Sample(Samples),
    /// Turned into a sample only shortly before it comes, so it is met however the two clocks drift.
    Wall(WallTime),
}

impl From<Samples> for Start {
    #[inline]
    fn from(time: Samples) -> Self {
        Self::Sample(time)
    }
}

impl From<WallTime> for Start {
    #[inline]
    fn from(time: WallTime) -> Self {
        Self::Wall(time)
    }
}

#[derive(Debug)]
pub struct Task<J> {
    pub(crate) start: Start,
    pub(crate) entry: Entry<J>,
}

/// A task as it is queued. Small, since millions may be.
#[derive(Debug)]
pub(crate) struct Entry<J> {
    pub job: J,
    pub recursion: RecursionId,
    /// In microseconds; 0 stands for the default.
    pub budget: u32,
    /// How many forebears in a row scheduled their successor for no later than their own time.
    pub standstill: u32,
    pub is_essential: bool,
    /// Set for the rest of a task that stepped aside: the microseconds that it had run for.
    pub spent: Option<NonZeroU32>,
}

impl<J> Task<J> {
    /// Thread: any. Real-time safe: yes.
    pub fn new(start: impl Into<Start>, recursion: RecursionId, job: J) -> Self {
        Self {
            start: start.into(),
            entry: Entry { job, recursion, budget: 0, standstill: 0, is_essential: false, spent: None },
        }
    }

    /// Bounds the run time, to at most 71 minutes.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn with_budget(mut self, budget: Duration) -> Self {
        self.entry.budget = budget.as_micros().clamp(1, u32::MAX.into()) as u32;
        self
    }

    /// Keeps the reaper away: the task is never late, muted or dropped. For note-offs and what a user types.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn essential(mut self) -> Self {
        self.entry.is_essential = true;
        self
    }
}
