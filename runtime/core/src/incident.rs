//! What the scheduler has to tell its user.

use std::time::Duration;

use crate::{RecursionId, Samples};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Incident {
    /// The task for `time` missed its start. `is_first` if the one before it, in its recursion, had not.
    Late { recursion: RecursionId, time: Samples, by: Samples, is_first: bool },
    /// The scheduler took all of a recursion's tasks away, to protect the others.
    Stopped { recursion: RecursionId, cause: Cause },
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// It fell ever further behind. Its last call ran for `run_time`.
    TooSlow { run_time: Duration, period: Samples },
    /// It scheduled itself again and again without letting time pass.
    Standstill,
    /// The queue was full, and it had the most tasks.
    Multiplied { tasks: usize },
}
