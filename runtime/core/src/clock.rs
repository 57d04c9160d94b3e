//! Where the scheduler learns what time it is.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::{Rate, Samples, WallTime};

/// The sample clock, with the wall clock and a stopwatch beside it.
pub trait Clock {
    /// The earliest sample that can still be met.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn now(&self) -> Samples;

    /// The wall time of [`now`](Self::now).
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    fn wall_time(&self) -> WallTime;

    /// Time since some fixed moment, by which run times are measured.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn stopwatch(&self) -> Duration;

    /// How far [`now`](Self::now) may leap at once: a device's buffer. Tasks are released that much earlier.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn stride(&self) -> Samples {
        Samples::ZERO
    }

    /// False for a clock that waits for the tasks, so that none can be late.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn is_running(&self) -> bool {
        true
    }

    /// A clock that can jump goes forward to `time`, and returns true.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    fn jump_to(&self, _time: Samples) -> bool {
        false
    }
}

/// Counts samples by the system's steady clock, for programs that have no audio device to follow.
#[derive(Clone, Debug)]
pub struct SystemClock {
    rate: Rate,
    started: Instant,
}

impl SystemClock {
    /// Thread: any. Real-time safe: yes.
    pub fn start(rate: Rate) -> Self {
        Self { rate, started: Instant::now() }
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Samples {
        self.rate.samples_in(self.started.elapsed())
    }

    fn wall_time(&self) -> WallTime {
        WallTime::now()
    }

    fn stopwatch(&self) -> Duration {
        self.started.elapsed()
    }
}

/// A clock that does not follow real time. Clones show the same time.
#[derive(Clone, Debug)]
pub struct VirtualClock {
    rate: Rate,
    now: Arc<AtomicI64>,
    wall_start: WallTime,
    /// Set for a clock that jumps, whose stopwatch must be real for budgets to end endless loops.
    real_start: Option<Instant>,
}

impl VirtualClock {
    /// For rendering: it jumps to each task, and nothing is late.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn jumping(rate: Rate) -> Self {
        Self { real_start: Some(Instant::now()), ..Self::driven(rate) }
    }

    /// For simulating a live run: it and its stopwatch move only by [`advance`](Self::advance).
    ///
    /// Thread: any. Real-time safe: no.
    pub fn driven(rate: Rate) -> Self {
        Self { rate, now: Arc::default(), wall_start: WallTime::now(), real_start: None }
    }

    /// Sets the wall time of sample 0.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn starting_at(self, wall_start: WallTime) -> Self {
        Self { wall_start, ..self }
    }

    /// Thread: any. Real-time safe: yes.
    pub fn advance(&self, by: Samples) {
        self.now.fetch_add(by.0.max(0), Relaxed);
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> Samples {
        Samples(self.now.load(Relaxed))
    }

    fn wall_time(&self) -> WallTime {
        self.wall_start.plus_seconds(self.rate.seconds(self.now()))
    }

    fn stopwatch(&self) -> Duration {
        self.real_start.map_or_else(|| self.rate.duration(self.now()), |start| start.elapsed())
    }

    fn is_running(&self) -> bool {
        self.real_start.is_none()
    }

    fn jump_to(&self, time: Samples) -> bool {
        let jumps = self.real_start.is_some();
        if jumps && time > self.now() {
            self.now.store(time.0, Relaxed);
        }
        jumps
    }
}
