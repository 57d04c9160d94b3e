//! Logical time as the runtime keeps it: the exact sum of the floats that a thread has slept for.
//!
//! Whole numbers, since the simulation also has to multiply and divide them exactly.

use std::ops::{Add, Mul, Sub};

const UNITS_IN_A_SECOND: f64 = (1_u128 << 80) as f64;

/// Holds any sleep of more than four nanoseconds exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Time(i128);

impl Time {
    pub const ZERO: Self = Self(0);
    /// About a nanosecond. Times closer than this were meant to be equal.
    pub const HAIR: Self = Self(1 << 50);
    /// Some 35,000 years. Nothing later is followed, so no sum overflows.
    pub const END: Self = Self(1 << 120);

    pub fn of(seconds: f64) -> Self {
        Self((seconds * UNITS_IN_A_SECOND) as i128).clamp(Self::ZERO, Self::END)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / UNITS_IN_A_SECOND
    }

    /// How often `period` goes into it, rounded down.
    pub fn whole(self, period: Self) -> i128 {
        self.0.div_euclid(period.0)
    }

    pub fn is_multiple_of(self, period: Self) -> bool {
        self.0 % period.0 == 0
    }
}

impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<i128> for Time {
    type Output = Self;

    fn mul(self, times: i128) -> Self {
        Self(self.0.saturating_mul(times))
    }
}

#[cfg(test)]
mod tests {
    use super::Time;

    #[test]
    fn ten_tenths_end_just_after_one_as_they_do_in_a_run() {
        let late = Time::of(0.1) * 10 - Time::of(1.0);
        assert!(Time::ZERO < late && late < Time::HAIR);
    }
}
