//! Where a thread, or a cue that it makes, stands in the one order of all cues.

use super::ThreadId;
use crate::instant::Instant;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub time: Instant,
    pub maker: Maker,
    pub thread: ThreadId,
    pub count: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Maker {
    LiveLoop,
    Thread,
    /// Another language or a port, whose time is a whole sample. It stands at the end of that sample, where a `sync`
    /// at the same moment catches it.
    Outside,
}
