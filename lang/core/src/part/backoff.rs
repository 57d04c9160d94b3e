//! How long a supervised part waits before it is started again.

/// Seconds that a restart is put off: at first, and at most. A part that has lasted for the longest is forgiven.
const SHORTEST_BACKOFF: f64 = 1.0;
const LONGEST_BACKOFF: f64 = 60.0;

#[derive(Clone, Copy, Default)]
pub struct Backoff {
    seconds: f64,
    restarted: f64,
}

impl Backoff {
    /// For a failure at this many seconds, the earliest time to start again.
    pub fn after_failure(&mut self, now: f64) -> f64 {
        let has_lasted = now - self.restarted >= LONGEST_BACKOFF;
        self.seconds = if has_lasted { 0.0 } else { 2.0 * self.seconds }.clamp(SHORTEST_BACKOFF, LONGEST_BACKOFF);
        self.restarted = now + self.seconds;
        self.restarted
    }
}
