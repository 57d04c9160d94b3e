//! What keeps a port from being overrun, and counts what it turns away.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use crate::Steady;

/// A token bucket: so much in a second, and a second's worth at once.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    per_second: f64,
    left: f64,
    updated: Steady,
}

impl Allowance {
    pub fn per_second(amount: f64) -> Self {
        Self { per_second: amount, left: amount, updated: Steady(f64::MIN) }
    }

    /// Takes `amount`, if there is that much.
    pub fn spend(&mut self, amount: f64, now: Steady) -> bool {
        self.left = self.per_second.min(self.left + self.per_second * now.since(self.updated).clamp(0.0, 1.0));
        self.updated = now;
        let is_enough = self.left >= amount;
        if is_enough {
            self.left -= amount;
        }
        is_enough
    }
}

/// What became of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    Accepted,
    Malformed,
    Oversized,
    /// It came too fast, or found no room.
    Flooding,
    /// It did not prove where it came from, or had come before.
    Refused,
}

/// Counts a port's messages. Clones count together.
#[derive(Clone, Debug, Default)]
pub struct Tally(Arc<[AtomicU64; 5]>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    pub accepted: u64,
    pub malformed: u64,
    pub oversized: u64,
    pub flooding: u64,
    pub refused: u64,
}

impl Tally {
    pub fn count(&self, fate: Fate) {
        self.0[fate as usize].fetch_add(1, Relaxed);
    }

    pub fn traffic(&self) -> Traffic {
        let [accepted, malformed, oversized, flooding, refused] = self.0.each_ref().map(|count| count.load(Relaxed));
        Traffic { accepted, malformed, oversized, flooding, refused }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_lets_a_burst_through_and_then_its_rate() {
        let mut allowance = Allowance::per_second(100.0);
        let passed = (0..30_000).filter(|&count| allowance.spend(1.0, Steady(f64::from(count) / 10_000.0))).count();
        assert!((398..=400).contains(&passed), "{passed}");
    }
}
