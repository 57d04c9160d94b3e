//! A thread's logical time: the exact sum of the floats that it has slept for.
//!
//! Whether a `sync` catches a cue can hang on this: ten sleeps of 0.1 end just after one of 1.

use std::cmp::Ordering;

use dacapo_time::{Rate, Samples};

/// Sonic Pi plays this many seconds after logical time, which is when its threads learn that a sound has ended.
pub(crate) const SONIC_PI_LATENCY: f64 = 0.5;

/// Seconds since the start, as the nearest float and what that misses. Exact to about 10⁻²⁶ s over a day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instant {
    nearest: f64,
    rest: f64,
}

impl Instant {
    pub fn at(seconds: f64) -> Self {
        Self { nearest: seconds + 0.0, rest: 0.0 }
    }

    #[inline]
    pub fn plus(self, seconds: f64) -> Self {
        let (sum, lost) = two_sum(self.nearest, seconds);
        let (nearest, rest) = two_sum(sum, lost + self.rest);
        Self { nearest: nearest + 0.0, rest: rest + 0.0 }
    }

    pub fn seconds(self) -> f64 {
        self.nearest
    }

    pub fn since(self, earlier: Self) -> f64 {
        self.plus(-earlier.nearest).plus(-earlier.rest).nearest
    }

    #[inline]
    pub fn sample(self, rate: Rate) -> Samples {
        rate.samples(self.nearest)
    }
}

/// Knuth's: the rounded sum, and exactly what the rounding lost.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_taken = sum - a;
    (sum, (a - (sum - b_taken)) + (b - b_taken))
}

impl Eq for Instant {}

impl Ord for Instant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.nearest.total_cmp(&other.nearest).then(self.rest.total_cmp(&other.rest))
    }
}

impl PartialOrd for Instant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::Instant;

    fn after(sleeps: impl IntoIterator<Item = f64>) -> Instant {
        sleeps.into_iter().fold(Instant::at(0.0), Instant::plus)
    }

    #[test]
    fn ten_tenths_end_just_after_one() {
        assert!(after([0.1; 10]) > after([1.0]));
    }

    #[test]
    fn the_order_of_sleeps_does_not_matter() {
        let sleeps = (1..2000).map(|n| 60.0 / f64::from(n));
        assert_eq!(after(sleeps.clone()), after(sleeps.rev()));
    }
}
