//! A quantity that is known to lie between two bounds.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A time, from `min` to `max`. A bound that is not known is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub min: f64,
    pub max: f64,
}

impl Interval {
    pub(crate) const ZERO: Self = Self::exactly(0.0);
    pub(crate) const FROM_ZERO: Self = Self { min: 0.0, max: f64::INFINITY };
    pub(crate) const ANY: Self = Self { min: f64::NEG_INFINITY, max: f64::INFINITY };

    #[doc(hidden)]
    pub const fn exactly(value: f64) -> Self {
        Self { min: value, max: value }
    }

    /// The smallest that holds all of `values`. It is unbounded if there are none, or if one is not a number.
    pub(crate) fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let each = values.into_iter().map(|value| if value.is_nan() { Self::ANY } else { Self::exactly(value) });
        each.reduce(Self::hull).unwrap_or(Self::ANY)
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Widens `known` to hold this one too.
    pub(crate) fn add_to(self, known: &mut Option<Self>) {
        *known = Some(known.map_or(self, |known| known.hull(self)));
    }

    /// The one number that it holds, if it is no range.
    pub fn exact(self) -> Option<f64> {
        (self.min == self.max && self.min.is_finite()).then_some(self.min)
    }

    /// As it is reported: bounded, and without the dust that sums of doubles leave.
    pub(crate) fn reported(self) -> Option<Self> {
        (self.min.is_finite() && self.max.is_finite()).then(|| Self { min: tidy(self.min), max: tidy(self.max) })
    }
}

fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// A number for a message, with at most six decimals.
pub(crate) fn figure(value: f64) -> f64 {
    if value.abs() < 1e9 { (value * 1e6).round() / 1e6 + 0.0 } else { value }
}

/// `0.5`, or `[0.5, 1]`.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (min, max) = (figure(self.min), figure(self.max));
        if min == max { write!(f, "{min}") } else { write!(f, "[{min}, {max}]") }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::around([self.min + other.min, self.max + other.max])
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { min: -self.max, max: -self.min }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // An infinite bound stands for finite values, so zero times it is zero.
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        Self::around([self.min, self.max].into_iter().flat_map(|a| [product(a, other.min), product(a, other.max)]))
    }
}

impl Div for Interval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.min <= 0.0 && other.max >= 0.0 {
            return if self.min >= 0.0 && other.min == 0.0 { Self::FROM_ZERO } else { Self::ANY };
        }
        Self::around([self.min, self.max].into_iter().flat_map(|a| [a / other.min, a / other.max]))
    }
}
