//! What holds of a task's procedure and arguments at every call, in terms of the time of that call.
//!
//! A number may be a constant, or count samples, seconds or beats. Each reading is kept, as the bounds of how far the
//! number is from it, and the closest is used. So `time` stays equal to `(now)` however large both become.

use std::rc::Rc;

use super::linear::{Linear, Unknowns};
use super::value::{Closure, Value};
use crate::Interval;

/// Closures inside closures are followed this deep.
const DEEPEST: usize = 3;

/// Bounds that have moved by less than this share have only been rounded.
const DUST: f64 = 1e-9;

pub(super) enum Shape<'p> {
    /// For each rate: the bounds of the number less the time at that rate.
    Number {
        offsets: Vec<Interval>,
        is_certain: bool,
    },
    Closure(Rc<Closure<'p>>, Vec<Shape<'p>>),
    /// Any numbers in it are taken as they were, which holds only while no other value comes in its place.
    Plain(Value<'p>),
}

impl<'p> Shape<'p> {
    /// `rates` are by the sample.
    pub fn of(value: &Value<'p>, time: &Linear, rates: &[f64]) -> Self {
        Self::nested(value, time, rates, 0)
    }

    fn nested(value: &Value<'p>, time: &Linear, rates: &[f64], depth: usize) -> Self {
        match value {
            Value::Number(number) | Value::Unknown(number) => Self::Number {
                offsets: rates.iter().map(|rate| number.plus(time, -rate).bounds()).collect(),
                is_certain: matches!(value, Value::Number(_)),
            },
            Value::Closure(closure) if depth < DEEPEST => {
                let captured = closure.captured.iter().map(|(_, value)| Self::nested(value, time, rates, depth + 1));
                Self::Closure(closure.clone(), captured.collect())
            }
            value => Self::Plain(value.clone()),
        }
    }

    pub fn value(&self, now: &Linear, rates: &[f64], unknowns: &mut Unknowns) -> Value<'p> {
        match self {
            Self::Number { offsets, is_certain } => {
                let width = |offset: &Interval| (offset.max - offset.min).min(f64::MAX);
                let closest = offsets.iter().zip(rates).min_by(|a, b| width(a.0).total_cmp(&width(b.0)));
                let (offset, rate) = closest.unwrap_or((&Interval::ANY, &0.0));
                let number = unknowns.within(*offset).plus(now, *rate);
                if *is_certain { Value::Number(number) } else { Value::Unknown(number) }
            }
            Self::Closure(closure, shapes) => {
                let each = closure.captured.iter().zip(shapes);
                let captured = each.map(|((var, _), shape)| (*var, shape.value(now, rates, unknowns))).collect();
                Value::Closure(Rc::new(Closure { captured, ..Closure::clone(closure) }))
            }
            Self::Plain(numbers @ Value::Numbers(_)) => numbers.reordered(unknowns),
            Self::Plain(value) => value.clone(),
        }
    }

    /// Makes it hold of `other` too, and says whether that changed it. With `widens`, a bound that moves goes far.
    pub fn take_in(&mut self, other: Self, widens: bool, unknowns: &mut Unknowns) -> bool {
        match (&mut *self, other) {
            (Self::Number { offsets, is_certain }, Self::Number { offsets: others, is_certain: other }) => {
                let was_certain = std::mem::replace(is_certain, *is_certain && other);
                let changes = offsets.iter_mut().zip(others).map(|(own, other)| stretch(own, other, widens));
                changes.filter(|&has_changed| has_changed).count() > 0 || was_certain != *is_certain
            }
            (Self::Closure(own, shapes), Self::Closure(other, others))
                if std::ptr::eq(own.lambda, other.lambda) && shapes.len() == others.len() =>
            {
                let changes = shapes.iter_mut().zip(others).map(|(own, other)| own.take_in(other, widens, unknowns));
                changes.filter(|&has_changed| has_changed).count() > 0
            }
            (Self::Plain(own), Self::Plain(other)) if own.is_same(&other) => false,
            (Self::Plain(own), Self::Plain(other)) if own.item_bounds().is_some() && other.item_bounds().is_some() => {
                let (Some(mut bounds), Some(more)) =
                    (own.item_bounds().flatten().or(other.item_bounds().flatten()), other.item_bounds())
                else {
                    return false;
                };
                let has_changed = more.is_some_and(|more| stretch(&mut bounds, more, widens));
                !matches!(std::mem::replace(own, Value::Numbers(unknowns.within(bounds))), Value::Numbers(_))
                    || has_changed
            }
            (Self::Plain(Value::Unknown(_)), _) => false,
            _ => {
                *self = Self::Plain(Value::unknown(unknowns));
                true
            }
        }
    }
}

/// Whether it had to.
pub(super) fn stretch(own: &mut Interval, other: Interval, widens: bool) -> bool {
    let (before, slack) = (*own, |bound: f64| DUST * bound.abs().max(1.0));
    if other.min < own.min - slack(own.min) {
        own.min = if !widens {
            other.min
        } else if other.min >= 0.0 {
            0.0
        } else {
            f64::NEG_INFINITY
        };
    }
    if other.max > own.max + slack(own.max) {
        own.max = if !widens {
            other.max
        } else if other.max <= 0.0 {
            0.0
        } else {
            f64::INFINITY
        };
    }
    *own != before
}
