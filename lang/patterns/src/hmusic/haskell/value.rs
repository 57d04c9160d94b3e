//! Values while a program runs. Each part of one is worked out when it is first needed, and only once.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use super::syntax::{Binding, Clause, Expression, Name};
use crate::hmusic::{Pattern, Track};
use dacapo_core::Place;

#[derive(Clone)]
pub(super) enum Value {
    Number(f64),
    Character(char),
    Pattern(Pattern),
    Track(Track),
    /// A constructor with all its fields. Lists, tuples, truth values and actions are such.
    Data(Rc<Data>),
    Function(Rc<Function>),
}

pub(super) struct Data {
    pub constructor: Arc<Binding>,
    pub fields: Vec<Thunk>,
    /// The user's code that made it.
    pub place: Place,
}

#[derive(Clone)]
pub(super) struct Function {
    pub code: Code,
    /// The arguments that it has so far.
    pub given: Vec<Thunk>,
}

#[derive(Clone)]
pub(super) enum Code {
    /// With the place that it is known by.
    Clauses(Arc<[Clause]>, Scope, Place),
    /// A constructor, or a function that is written in Rust.
    Native(Arc<Binding>),
}

#[derive(Clone)]
pub(super) struct Thunk(pub Rc<RefCell<State>>);

pub(super) enum State {
    /// With the user's code that was running when it was put off.
    Expression(Expression, Scope, Place),
    Binding(Arc<Binding>, Scope),
    Busy,
    Done(Value),
}

/// The local names, innermost first.
pub(super) type Scope = Option<Rc<Frame>>;

pub(super) struct Frame {
    /// Set once the frame exists, since its definitions may refer to each other.
    pub names: OnceCell<Vec<(Name, Thunk)>>,
    pub outer: Scope,
}

impl Thunk {
    pub fn new(state: State) -> Self {
        Self(Rc::new(RefCell::new(state)))
    }
}

impl From<Value> for Thunk {
    fn from(value: Value) -> Self {
        Self::new(State::Done(value))
    }
}

impl Value {
    /// Its constructor's name and its fields.
    pub fn parts(&self) -> Option<(&str, &[Thunk])> {
        if let Self::Data(data) = self { Some((&data.constructor.name, &data.fields)) } else { None }
    }
}

impl Code {
    pub fn arity(&self) -> usize {
        match self {
            Self::Clauses(clauses, ..) => clauses.first().map_or(0, |first| first.parameters.len()),
            Self::Native(binding) => binding.arity(),
        }
    }
}
