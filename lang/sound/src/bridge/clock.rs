//! The clock of a live session.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use dacapo_audio::Status;
use dacapo_time::{Clock, Samples, WallTime};

/// Follows the frames that an engine renders. Clones show the same time.
///
/// Until it is [`start`](Self::start)ed nothing can be late, so a piece may take its time to load.
#[derive(Clone, Debug)]
pub struct EngineClock {
    status: Status,
    is_started: Arc<AtomicBool>,
    made: Instant,
}

impl EngineClock {
    pub fn new(status: Status) -> Self {
        Self { status, is_started: Arc::default(), made: Instant::now() }
    }

    /// To be called together with [`Output::go`](dacapo_audio::Output::go).
    pub fn start(&self) {
        self.is_started.store(true, Relaxed);
    }
}

impl Clock for EngineClock {
    fn now(&self) -> Samples {
        Samples(self.status.frames() as i64)
    }

    fn wall_time(&self) -> WallTime {
        WallTime::now()
    }

    fn stopwatch(&self) -> Duration {
        self.made.elapsed()
    }

    fn stride(&self) -> Samples {
        Samples(self.status.largest_callback() as i64)
    }

    fn is_running(&self) -> bool {
        self.is_started.load(Relaxed)
    }
}
