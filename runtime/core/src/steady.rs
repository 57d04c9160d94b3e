//! This machine's steady clock, which nothing sets.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Seconds since a moment early in this run.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Steady(pub f64);

impl Steady {
    /// Thread: any. Real-time safe: no.
    pub fn now() -> Self {
        Instant::now().into()
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn plus(self, seconds: f64) -> Self {
        Self(self.0 + seconds)
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn since(self, earlier: Self) -> f64 {
        self.0 - earlier.0
    }

    /// Zero if it has passed.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn time_left(self) -> Duration {
        Duration::try_from_secs_f64(self.since(Self::now()).max(0.0)).unwrap_or(Duration::MAX)
    }
}

impl From<Instant> for Steady {
    fn from(instant: Instant) -> Self {
        let origin = *ORIGIN;
        Self(instant.duration_since(origin).as_secs_f64() - origin.duration_since(instant).as_secs_f64())
    }
}
