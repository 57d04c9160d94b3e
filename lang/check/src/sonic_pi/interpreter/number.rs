//! Ruby's numbers, known exactly or within bounds.
//!
//! Whole numbers also keep the step between their possible values. That is how `tick % 4` stays exact on every
//! fourth pass of a loop, however large the tick has become.

use crate::Interval;

/// Beyond this a double no longer holds every whole number.
const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    pub bounds: Interval,
    pub class: Class,
    /// For whole numbers: the values lie a multiple of this from each finite bound. 0 if there is only one.
    stride: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    Whole,
    Float,
    Either,
}

impl Number {
    pub fn whole(value: f64) -> Self {
        Self::wholes(Interval::exactly(value), 0.0)
    }

    pub fn wholes(bounds: Interval, stride: f64) -> Self {
        let is_too_large = |bound: f64| bound.is_finite() && bound.abs() >= LARGEST_WHOLE;
        let is_lost = is_too_large(bounds.min) || is_too_large(bounds.max) || is_too_large(stride);
        let bounds = if is_lost { Interval::ANY } else { bounds };
        let stride = match bounds {
            Interval::ANY => 1.0,
            _ if bounds.min == bounds.max => 0.0,
            _ => stride.max(1.0),
        };
        Self { bounds, class: Class::Whole, stride }
    }

    pub fn float(bounds: Interval) -> Self {
        Self { bounds, class: Class::Float, stride: 0.0 }
    }

    pub fn exact(self) -> Option<f64> {
        self.bounds.exact()
    }

    fn with(self, other: Self, bounds: Interval, stride: f64) -> Self {
        match (self.class, other.class) {
            (Class::Whole, Class::Whole) => Self::wholes(bounds, stride),
            (Class::Float, _) | (_, Class::Float) => Self::float(bounds),
            _ => Self { bounds, class: Class::Either, stride: 0.0 },
        }
    }

    /// One of its values, if it is whole and bounded on a side.
    fn anchor(self) -> f64 {
        [self.bounds.min, self.bounds.max].into_iter().find(|bound| bound.is_finite()).unwrap_or(0.0)
    }

    pub fn hull(self, other: Self) -> Self {
        let bounds = self.bounds.hull(other.bounds);
        match (self.class, other.class) {
            (Class::Whole, Class::Whole) => {
                Self::wholes(bounds, divisor(divisor(self.stride, other.stride), self.anchor() - other.anchor()))
            }
            (a, b) => Self { bounds, class: if a == b { a } else { Class::Either }, stride: 0.0 },
        }
    }

    /// The hull, without end on each side on which `later` goes further.
    pub fn widen(self, later: Self) -> Self {
        let mut wide = self.hull(later);
        wide.bounds.min = if wide.bounds.min < self.bounds.min { f64::NEG_INFINITY } else { wide.bounds.min };
        wide.bounds.max = if wide.bounds.max > self.bounds.max { f64::INFINITY } else { wide.bounds.max };
        if wide.class == Class::Whole { Self::wholes(wide.bounds, wide.stride) } else { wide }
    }

    pub fn plus(self, other: Self) -> Self {
        self.with(other, self.bounds + other.bounds, divisor(self.stride, other.stride))
    }

    pub fn negated(self) -> Self {
        Self { bounds: -self.bounds, ..self }
    }

    pub fn times(self, other: Self) -> Self {
        let stride = match (self.exact(), other.exact()) {
            (Some(factor), _) => other.stride * factor.abs(),
            (_, Some(factor)) => self.stride * factor.abs(),
            _ => 1.0,
        };
        self.with(other, self.bounds * other.bounds, stride)
    }

    pub fn over(self, other: Self) -> Self {
        let quotient = self.bounds / other.bounds;
        let floored = Interval { min: quotient.min.floor(), max: quotient.max.floor() };
        let stride = other.exact().map(|by| self.stride / by.abs()).filter(|stride| stride.fract() == 0.0);
        let bounds = match self.with(other, quotient, 1.0).class {
            Class::Whole => floored,
            Class::Float => quotient,
            Class::Either => quotient.hull(floored),
        };
        self.with(other, bounds, stride.unwrap_or(1.0))
    }

    pub fn modulo(self, other: Self) -> Self {
        let Some(by) = other.exact().filter(|by| *by > 0.0) else {
            return self.with(other, other.bounds.hull(Interval::ZERO), 1.0);
        };
        match self.exact() {
            Some(value) => self.with(other, Interval::exactly(value.rem_euclid(by)), 0.0),
            None if self.bounds.min >= 0.0 && self.bounds.max < by => self.with(other, self.bounds, self.stride),
            None if self.class == Class::Whole && other.class == Class::Whole => {
                let stride = divisor(self.stride, by);
                let min = self.anchor().rem_euclid(stride);
                Self::wholes(Interval { min, max: min + by - stride }, stride)
            }
            None => self.with(other, Interval { min: 0.0, max: by }, 1.0),
        }
    }

    pub fn rounded(self, round: fn(f64) -> f64) -> Self {
        match self.class {
            Class::Whole => self,
            _ => Self::wholes(Interval { min: round(self.bounds.min), max: round(self.bounds.max) }, 1.0),
        }
    }

    pub fn magnitude(self) -> Self {
        match self.bounds {
            Interval { min: 0.0.., .. } => self,
            Interval { max: ..=0.0, .. } => self.negated(),
            Interval { min, max } => self.with(self, Interval { min: 0.0, max: max.max(-min) }, 1.0),
        }
    }

    /// None if it can be either.
    pub fn is_below(self, other: Self) -> Option<bool> {
        match (self.bounds, other.bounds) {
            (a, b) if a.max < b.min => Some(true),
            (a, b) if a.min >= b.max => Some(false),
            _ => None,
        }
    }

    pub fn equals(self, other: Self) -> Option<bool> {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Some(a == b);
        }
        let are_whole = self.class == Class::Whole && other.class == Class::Whole;
        let are_out_of_step = are_whole && (self.anchor() - other.anchor()) % divisor(self.stride, other.stride) != 0.0;
        (self.bounds.max < other.bounds.min || other.bounds.max < self.bounds.min || are_out_of_step).then_some(false)
    }

    /// Each of its values, if there are no more than `most`.
    pub fn each(self, most: usize) -> Option<impl Iterator<Item = f64>> {
        let steps = match self.exact() {
            Some(_) => 0.0,
            None if self.class == Class::Whole => (self.bounds.max - self.bounds.min) / self.stride,
            None => return None,
        };
        (steps < most as f64).then(|| (0..=steps as usize).map(move |step| self.bounds.min + step as f64 * self.stride))
    }
}

/// The greatest common one, of whole numbers.
fn divisor(a: f64, b: f64) -> f64 {
    let (mut a, mut b) = (a.abs() as u64, b.abs() as u64);
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_within_what_is_worked_out_for_its_operands() {
        let sets: Vec<Number> = [(-7, 3, 4), (0, 4, 5), (2, 1, 3), (3, 0, 1), (-4, 0, 1), (1, 6, 3)]
            .map(|(min, stride, count)| {
                let max = min + stride * (count - 1);
                Number::wholes(Interval { min: min.into(), max: max.into() }, stride.into())
            })
            .into();
        type Operation = (fn(Number, Number) -> Number, fn(f64, f64) -> f64);
        let operations: [Operation; 5] = [
            (Number::plus, |a, b| a + b),
            (Number::times, |a, b| a * b),
            (Number::over, |a, b| (a / b).floor()),
            (Number::modulo, |a, b| a - b * (a / b).floor()),
            (Number::widen, |_, b| b),
        ];
        for (left, right) in sets.iter().flat_map(|left| sets.iter().map(move |right| (*left, *right))) {
            for (a, b) in left.each(9).unwrap().flat_map(|a| right.each(9).unwrap().map(move |b| (a, b))) {
                for (bounded, plain) in operations.iter().filter(|_| b != 0.0) {
                    assert_ne!(bounded(left, right).equals(Number::whole(plain(a, b))), Some(false), "{a} and {b}");
                }
            }
        }
    }
}
