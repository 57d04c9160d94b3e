//! What is known of a Scheme value.

use std::rc::Rc;
use std::sync::Arc;

use super::linear::{Linear, Unknowns};
use crate::Interval;
use dacapo_scheme::ir::{Lambda, Var};

/// Nothing but the bounds of its numbers is kept of a longer list.
pub(super) const LONGEST_LIST: usize = 256;

#[derive(Clone)]
pub(super) enum Value<'p> {
    /// With the number that it is, if it is one.
    Unknown(Linear),
    Number(Linear),
    Bool(bool),
    Name(Arc<str>),
    List(Rc<[Value<'p>]>),
    /// A list of any length, with its first item. The others are numbers within the same bounds.
    Numbers(Linear),
    /// Its tail is not known to be a list.
    Pair(Rc<[Value<'p>; 2]>),
    Closure(Rc<Closure<'p>>),
    BuiltIn(Arc<str>),
    /// The one with this number. All notations share the first.
    Metronome(usize),
}

#[derive(Clone)]
pub(super) struct Closure<'p> {
    pub lambda: &'p Lambda,
    /// The local functions that it was bound together with, itself included.
    pub group: &'p [(Var, Lambda)],
    pub captured: Vec<(Var, Value<'p>)>,
    /// The top-level form that it is written in.
    pub form: usize,
    pub name: Option<Arc<str>>,
    /// It was defined under its name, by which a task finds its latest version.
    pub is_global: bool,
}

impl<'p> Value<'p> {
    pub fn unknown(unknowns: &mut Unknowns) -> Self {
        Self::Unknown(unknowns.symbol(Interval::ANY))
    }

    pub fn number(&self) -> Option<&Linear> {
        if let Self::Number(number) | Self::Unknown(number) = self { Some(number) } else { None }
    }

    pub fn exact(&self) -> Option<f64> {
        if let Self::Number(number) = self { number.exact() } else { None }
    }

    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Unknown(_) => None,
            value => Some(!matches!(value, Self::Bool(false))),
        }
    }

    pub fn list(items: Vec<Self>, unknowns: &mut Unknowns) -> Self {
        match Self::List(items.into()) {
            Self::List(items) if items.len() > LONGEST_LIST => Self::List(items).reordered(unknowns),
            list => list,
        }
    }

    /// The bounds of a list's items, if all are numbers. The inner option is None for an empty list.
    pub fn item_bounds(&self) -> Option<Option<Interval>> {
        match self {
            Self::Numbers(first) => Some(Some(first.bounds())),
            Self::List(items) => items.iter().try_fold(None, |mut all, item| {
                let Self::Number(number) = item else { return None };
                number.bounds().add_to(&mut all);
                Some(all)
            }),
            _ => None,
        }
    }

    /// A list of some of this list's items, in any order.
    pub fn reordered(&self, unknowns: &mut Unknowns) -> Self {
        match self.item_bounds().flatten() {
            Some(bounds) => Self::Numbers(unknowns.within(bounds)),
            None => Self::unknown(unknowns),
        }
    }

    pub fn any_item(&self, unknowns: &mut Unknowns) -> Self {
        match (self, self.item_bounds().flatten()) {
            (_, Some(bounds)) => Self::Number(unknowns.within(bounds)),
            (Self::List(items), _) => Self::any_of(items.iter().cloned(), unknowns),
            _ => Self::unknown(unknowns),
        }
    }

    pub fn any_of(values: impl Iterator<Item = Self>, unknowns: &mut Unknowns) -> Self {
        values.reduce(|a, b| a.or(&b, unknowns)).unwrap_or_else(|| Self::unknown(unknowns))
    }

    pub fn or(&self, other: &Self, unknowns: &mut Unknowns) -> Self {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::Number(unknowns.either(a, b)),
            (Self::Number(a) | Self::Unknown(a), Self::Number(b) | Self::Unknown(b)) => {
                Self::Unknown(unknowns.either(a, b))
            }
            _ if self.is_same(other) => self.clone(),
            _ => match self.item_bounds().zip(other.item_bounds()) {
                Some((a, b)) => a
                    .into_iter()
                    .chain(b)
                    .reduce(Interval::hull)
                    .map_or_else(|| self.clone(), |it| Self::Numbers(unknowns.within(it))),
                None => Self::unknown(unknowns),
            },
        }
    }

    /// False if that is not certain.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Name(a), Self::Name(b)) | (Self::BuiltIn(a), Self::BuiltIn(b)) => a == b,
            (Self::Metronome(a), Self::Metronome(b)) => a == b,
            (Self::List(a), Self::List(b)) => Rc::ptr_eq(a, b),
            (Self::Closure(a), Self::Closure(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }
}
