//! The least and the greatest number that a value may be or hold.

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Default for Bounds {
    fn default() -> Self {
        Self::NONE
    }
}

impl Bounds {
    /// Of what holds no number.
    pub const NONE: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
    pub const FROM_ZERO: Self = Self { low: 0.0, high: f64::INFINITY };
    pub const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn exactly(number: f64) -> Self {
        Self { low: number, high: number }
    }

    pub fn may_be_negative(self) -> bool {
        self.low < 0.0
    }

    pub fn or(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn around(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::NONE, Self::or)
    }

    /// Keeps nothing but whether it may be negative.
    pub fn loosened(self) -> Self {
        if self.may_be_negative() { Self::ANY } else { Self::FROM_ZERO }
    }

    /// For an operation whose extremes lie at the ends of its operands.
    pub fn combined(self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        if self == Self::NONE || other == Self::NONE {
            return Self::NONE;
        }
        let corners = [self.low, self.high].map(|a| [other.low, other.high].map(|b| operation(a, b)));
        Self::around(corners.as_flattened().iter().map(|&x| Self::exactly(if x.is_nan() { 0.0 } else { x })))
    }

    /// Allows for a result that has been rounded down or up.
    pub fn rounded(self) -> Self {
        Self { low: self.low.floor(), high: self.high.ceil() }
    }
}
