//! Keeps the session's wall clock in step with the system's, through drift, steps and suspends.
//!
//! The engine's clock moves a buffer at a time, so any one comparison is off by up to a buffer. The least of a
//! second's comparisons is the one that was made just after it moved.

use dacapo_runtime::WallTime;

/// Seconds of the sample clock.
const WINDOW: f64 = 1.0;
/// Seconds of difference that are let be, since each correction is a line in the journal.
const TOLERANCE: f64 = 0.002;

pub(super) struct WallClockWatch {
    /// Seconds that `--date` adds to the system's clock.
    shift: f64,
    /// The wall time of sample 0, as the session has it.
    origin: WallTime,
    /// When this window began, and the least origin seen in it.
    window: Option<(f64, WallTime)>,
}

impl WallClockWatch {
    /// For a sample clock that starts when the system's says `now`, and that is to take that for `origin`.
    pub fn new(origin: WallTime, now: WallTime) -> Self {
        Self { shift: origin.seconds_since(now), origin, window: None }
    }

    /// Gives a new origin, if it is time for one.
    pub fn observe(&mut self, seconds: f64, now: WallTime) -> Option<WallTime> {
        let seen = now.plus_seconds(self.shift - seconds);
        let (began, least) = self.window.map_or((seconds, seen), |(began, least)| (began, least.min(seen)));
        self.window = (seconds < began + WINDOW).then_some((began, least));
        let is_due = self.window.is_none() && least.seconds_since(self.origin).abs() > TOLERANCE;
        is_due.then_some(least).inspect(|&origin| self.origin = origin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jitter_is_ignored_and_a_step_either_way_is_followed_once() {
        let start = WallTime::from_unix_seconds(1.8e9);
        let mut watch = WallClockWatch::new(start, start);
        let observe = |look: i32| {
            let (seconds, jitter) = (f64::from(look) / 20.0, f64::from(look % 7) / 500.0);
            let step = [0.0, 3600.0, -5.0][look as usize / 200];
            watch.observe(seconds, start.plus_seconds(seconds + jitter + step))
        };
        let origins: Vec<_> =
            (0..600).filter_map(observe).map(|it| (it.seconds_since(start) * 100.0).round()).collect();
        assert_eq!(origins, [360_000.0, -500.0]);
    }
}
