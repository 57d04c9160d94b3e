//! How much faster an input's clock runs than the output's, learnt from how much sound waits between them.

/// Seconds over which the usual amount is measured, and over which the jitter of callbacks is smoothed.
const MEASURING: f64 = 1.0;
const SMOOTHING: f64 = 0.5;
/// Of the critically damped loop, in radians a second: slow enough that jitter is not heard as pitch.
const BANDWIDTH: f64 = 0.2;
/// About 9 cents, and far more than any two crystals differ by.
const MOST: f64 = 0.005;
/// Seconds for which the amount may be far off, before that is taken for a stall of one side and not for drift.
const PATIENCE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Drift {
    estimate: f64,
    /// Until it is, sound passes bit for bit. On one card, which has one clock, it never is.
    is_steering: bool,
    age: f64,
    /// In seconds of sound: what is to wait, and how much more does.
    goal: f64,
    error: f64,
    far_off_for: f64,
}

impl Drift {
    /// Measures afresh what is to wait, and keeps what it has learnt of the clocks.
    pub fn restart(&mut self, must_steer: bool) {
        *self = Self { estimate: self.estimate, is_steering: must_steer, ..Self::default() };
    }

    /// By what share to read faster for the next `step`, now that so many seconds are `waiting`, of which `margin` are
    /// to spare. None if they are too far off to be steered back.
    pub fn correction(&mut self, waiting: f64, margin: f64, step: f64) -> Option<f64> {
        self.age += step;
        if self.age <= MEASURING {
            self.goal += (waiting - self.goal) * step / self.age;
        } else {
            let (error, most) = (waiting - self.goal, 2.0 * margin);
            self.far_off_for = if error.abs() > most { self.far_off_for + step } else { 0.0 };
            if self.far_off_for == 0.0 {
                self.error += (error - self.error) * step / SMOOTHING;
            }
            self.is_steering |= self.error.abs() > margin / 2.0;
        }
        if self.is_steering {
            self.estimate = (self.estimate + BANDWIDTH.powi(2) * self.error * step).clamp(-MOST, MOST);
        }
        let correction = (self.estimate + 2.0 * BANDWIDTH * self.error).clamp(-MOST, MOST);
        (self.far_off_for < PATIENCE).then_some(if self.is_steering { correction } else { 0.0 })
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::Drift;

    #[test]
    fn for_an_hour_the_delay_holds_and_jitter_moves_the_pitch_by_under_half_a_cent() {
        for drift in [-1e-3, -5e-5, 2e-5, 1e-3] {
            let (mut follower, mut random) = (Drift::default(), Pcg64::seed_from_u64(1));
            let (mut waiting, step) = (0.02, 0.01);
            for count in 0..360_000 {
                let measured = waiting + random.random_range(-0.001..0.001);
                let correction = follower.correction(measured, 0.005, step).unwrap();
                waiting += (drift - correction) * step;
                assert!((waiting - 0.02_f64).abs() < 0.0045, "{drift}: {waiting} s wait");
                assert!(count < 30_000 || (correction - drift).abs() < 2.9e-4, "{drift}: {correction}");
            }
            assert!((follower.estimate - drift).abs() < 1e-5, "{drift}: {}", follower.estimate);
        }
    }
}
