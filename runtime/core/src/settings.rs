//! The choices that shape how a scheduler keeps time.

use std::time::Duration;

use crate::Rate;

/// What becomes of a task that missed its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnLate {
    /// It runs without its new sounds, so its recursion survives and stays in phase.
    #[default]
    Mute,
    /// It is culled.
    Drop,
    /// It plays late.
    Run,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub rate: Rate,
    /// How long before its time a task is released.
    pub lookahead: Duration,
    /// How far a task may miss its start and still count as on time.
    pub tolerance: Duration,
    pub on_late: OnLate,
    /// The run time of a task that has no budget of its own.
    pub budget: Duration,
    /// Past this many tasks, the recursion that has the most is stopped.
    pub most_tasks: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rate: Rate::default(),
            lookahead: Duration::from_millis(50),
            tolerance: Duration::from_millis(1),
            on_late: OnLate::default(),
            budget: Duration::from_millis(250),
            most_tasks: 2_000_000,
        }
    }
}
