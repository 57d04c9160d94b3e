//! Keeps a port from being overrun.

use dacapo_time::Steady;

/// A token bucket: so much in a second, and a second's worth at once.
#[derive(Clone, Copy, Debug)]
pub struct RateLimit {
    per_second: f64,
    left: f64,
    updated: Steady,
}

impl RateLimit {
    /// Thread: any. Real-time safe: yes.
    pub fn per_second(amount: f64) -> Self {
        Self { per_second: amount, left: amount, updated: Steady(f64::MIN) }
    }

    /// Takes `amount`, if there is that much.
    ///
    /// Thread: any. Real-time safe: yes.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_lets_a_burst_through_and_then_its_rate() {
        let mut limit = RateLimit::per_second(100.0);
        let passed = (0..30_000).filter(|&count| limit.spend(1.0, Steady(f64::from(count) / 10_000.0))).count();
        assert!((398..=400).contains(&passed), "{passed}");
    }
}
