//! What is known of a Ruby value. Whatever a run can compute is among what its `Value` stands for.

use std::rc::Rc;

use super::number::{Class, Number};
use crate::Interval;
use dacapo_ruby::ir::{Function, Name, Span};

/// More alternatives than this are merged.
pub(super) const MOST_ALTERNATIVES: usize = 12;

/// Nothing is known of a list or a text with more parts than this, those of inner lists included.
pub(super) const LARGEST: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value<'p> {
    #[default]
    Unknown,
    Nil,
    Bool(bool),
    Number(Number),
    Symbol(Name),
    Text(Name),
    List(Rc<List<'p>>),
    /// Its items are keys and values in turn.
    Hash(Rc<List<'p>>),
    /// The whole numbers from the first up to, but without, the second.
    Range(Rc<(Number, Number)>),
    Closure(Closure<'p>),
    /// The name of a synth, with the call that chose it. No variable holds this.
    Chosen(Name, Span),
    /// One of several, none of which is `Unknown` or `Either`.
    Either(Rc<[Value<'p>]>),
}

#[derive(Debug, PartialEq)]
pub(super) struct List<'p> {
    pub items: Vec<Value<'p>>,
    pub is_ring: bool,
    size: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Closure<'p> {
    pub function: &'p Function,
    /// The frame whose variables it sees.
    pub frame: usize,
    /// It takes its arguments as they are, and `return` leaves it.
    pub is_lambda: bool,
}

impl PartialEq for Closure<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.function, other.function) && (self.frame, self.is_lambda) == (other.frame, other.is_lambda)
    }
}

impl<'p> Value<'p> {
    pub fn whole(value: usize) -> Self {
        Self::Number(Number::whole(value as f64))
    }

    pub fn float(value: f64) -> Self {
        Self::between(Interval::around([value]))
    }

    pub fn between(bounds: Interval) -> Self {
        Self::Number(Number::float(bounds))
    }

    pub fn truth(truth: Option<bool>) -> Self {
        truth.map_or_else(|| Self::Either([Self::Bool(true), Self::Bool(false)].into()), Self::Bool)
    }

    pub fn list(items: Vec<Self>, is_ring: bool) -> Self {
        let size = items.iter().map(Self::size).sum::<usize>() + 1;
        if size > LARGEST { Self::Unknown } else { Self::List(List { items, is_ring, size }.into()) }
    }

    pub fn hash(keys_and_values: Vec<Self>) -> Self {
        let are_keys_known = keys_and_values.iter().step_by(2).all(|key| key.equals(key) == Some(true));
        match Self::list(keys_and_values, false) {
            Self::List(list) if are_keys_known => Self::Hash(list),
            _ => Self::Unknown,
        }
    }

    pub fn text(text: String) -> Self {
        if text.len() > LARGEST { Self::Unknown } else { Self::Text(text.into()) }
    }

    /// How much work it is to go through.
    pub fn size(&self) -> usize {
        match self {
            Self::List(list) | Self::Hash(list) => list.size,
            Self::Text(text) => 1 + text.len() / 16,
            Self::Either(values) => values.iter().map(Self::size).sum(),
            _ => 1,
        }
    }

    pub fn alternatives(&self) -> &[Self] {
        if let Self::Either(values) = self { values } else { std::slice::from_ref(self) }
    }

    pub fn any_of(values: impl IntoIterator<Item = Self>) -> Self {
        let mut distinct: Vec<Self> = Vec::new();
        for value in values {
            for value in value.alternatives() {
                if *value == Self::Unknown {
                    return Self::Unknown;
                }
                if !distinct.contains(value) {
                    distinct.push(value.clone());
                }
            }
            let is_inexact = |value: &Self| matches!(value, Self::Number(number) if number.exact().is_none());
            if distinct.len() > MOST_ALTERNATIVES || distinct.len() > 1 && distinct.iter().any(is_inexact) {
                let numbers = distinct.extract_if(.., |value| matches!(value, Self::Number(_)));
                let hull = numbers.filter_map(|value| value.number()).reduce(Number::hull);
                distinct.extend(hull.map(Self::Number));
            }
            if distinct.len() > MOST_ALTERNATIVES {
                return Self::Unknown;
            }
        }
        match distinct.len() {
            0 | 1 => distinct.pop().unwrap_or_default(),
            _ if distinct.iter().map(Self::size).sum::<usize>() > LARGEST => Self::Unknown,
            _ => Self::Either(distinct.into()),
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        if self == other { self.clone() } else { Self::any_of([self.clone(), other.clone()]) }
    }

    /// Whether it stands for all that `other` stands for.
    pub fn covers(&self, other: &Self) -> bool {
        let covers = |own: &Self, other: &Self| match (own, other) {
            (Self::Unknown, _) => true,
            (Self::Number(own), Self::Number(other)) => own.hull(*other) == *own,
            _ => own == other,
        };
        other.alternatives().iter().all(|other| self.alternatives().iter().any(|own| covers(own, other)))
    }

    /// Covers both, and whatever a number that goes on changing in this way will become.
    pub fn widen(&self, later: &Self) -> Self {
        let (Some(old), Some(new)) = (self.number(), later.number()) else { return self.or(later) };
        Self::any_of([self.clone(), later.clone(), Self::Number(old.widen(new))])
    }

    /// The hull of the numbers that it can be. Whatever else it can be would be an error where a number is wanted.
    pub fn number(&self) -> Option<Number> {
        let numbers = self.alternatives().iter().filter_map(|value| match value {
            Self::Number(number) => Some(*number),
            _ => None,
        });
        numbers.reduce(Number::hull)
    }

    pub fn exact(&self) -> Option<f64> {
        if let Self::Number(number) = self { number.exact() } else { None }
    }

    pub fn count(&self) -> Option<usize> {
        self.exact().filter(|count| (0.0..=LARGEST as f64).contains(count)).map(|count| count as usize)
    }

    pub fn name(&self) -> Option<&Name> {
        if let Self::Symbol(name) | Self::Text(name) = self { Some(name) } else { None }
    }

    /// The items of a list, or of a range that is not too long.
    pub fn items(&self) -> Option<Vec<Self>> {
        match self {
            Self::List(list) => Some(list.items.clone()),
            Self::Range(ends) => {
                let (first, length) = (ends.0.exact()?, (ends.1.exact()? - ends.0.exact()?).max(0.0) as usize);
                (length < LARGEST).then(|| (0..length).map(|n| Self::Number(Number::whole(first + n as f64))).collect())
            }
            _ => None,
        }
    }

    /// What a hash holds for `key`, or nil.
    pub fn at(&self, key: &Self) -> Self {
        let Self::Hash(hash) = self else { return Self::Unknown };
        let mut found = Vec::new();
        for pair in hash.items.chunks(2).rev() {
            match pair[0].equals(key) {
                Some(true) => return Self::any_of(found.into_iter().chain([pair[1].clone()])),
                Some(false) => {}
                None => found.push(pair[1].clone()),
            }
        }
        Self::any_of(found.into_iter().chain([Self::Nil]))
    }

    pub fn is_truthy(&self) -> Option<bool> {
        agreed(self.alternatives().iter().map(|value| match value {
            Self::Unknown => None,
            value => Some(!matches!(value, Self::Nil | Self::Bool(false))),
        }))
    }

    pub fn equals(&self, other: &Self) -> Option<bool> {
        let pairs = self.alternatives().iter().flat_map(|a| other.alternatives().iter().map(move |b| (a, b)));
        agreed(pairs.map(|pair| match pair {
            (Self::Number(a), Self::Number(b)) => a.equals(*b),
            (Self::Unknown | Self::List(_) | Self::Hash(_) | Self::Range(_) | Self::Closure(_), _) => None,
            (_, Self::Unknown) => None,
            (a, b) => Some(a == b),
        }))
    }

    /// Ruby's `to_s`.
    pub fn shown(&self) -> Option<String> {
        match self {
            Self::Nil => Some(String::new()),
            Self::Bool(value) => Some(value.to_string()),
            Self::Symbol(name) | Self::Text(name) => Some(name.to_string()),
            Self::Number(number) if number.class == Class::Whole => Some((number.exact()? as i64).to_string()),
            _ => None,
        }
    }
}

/// The one answer that all give, if they do.
pub(super) fn agreed(mut answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let first = answers.next()??;
    answers.all(|answer| answer == Some(first)).then_some(first)
}
