//! The ways in which running code is left other than with a value.

use std::rc::Rc;

use super::{Object, Symbol, Value};
use dacapo_core::text::Place;

pub type Outcome<T = Value> = Result<T, Signal>;

#[derive(Clone)]
pub enum Signal {
    /// The host has parked the thread.
    Park,
    /// `Fiber.yield`, on its way to the `resume`.
    Yield(Box<Value>),
    /// The thread ends at once. Neither `rescue` nor `ensure` sees it.
    Halt,
    /// A method written in Rust hands its call, as it is, to the receiver's method of this name.
    HandOver(Symbol),
    /// A built-in has more to do than it may where it cannot be paused. The machine starts it again where it can.
    TooLong,
    /// An error found by Rust, which becomes an exception where it reaches Ruby.
    Fault(Box<Fault>),
    Raise(Rc<Object>),
    Jump(Box<Jump>),
}

/// `break`, `next`, `return` or `retry`, on its way through frames and `ensure` clauses.
#[derive(Clone)]
pub struct Jump {
    pub(crate) frame: u64,
    pub(crate) goal: Goal,
    pub(crate) value: Value,
}

#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// The frame ends with the value.
    Finish,
    /// The call that the frame is making ends with the value.
    EndCall,
    /// The frame goes on at an op, with so many handlers open and its stack so high.
    Op { to: u32, handlers: usize, height: usize },
}

#[derive(Clone)]
pub struct Fault {
    pub(crate) class: &'static str,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    pub(crate) culprit: Option<String>,
    pub(crate) place: Option<Place>,
}

impl Fault {
    /// `class` names an exception class.
    pub fn new(class: &'static str, message: impl Into<String>) -> Self {
        Self { class, message: message.into(), help: None, culprit: None, place: None }
    }

    pub fn argument(message: impl Into<String>) -> Self {
        Self::new("ArgumentError", message)
    }

    #[cold]
    pub fn too_deep() -> Self {
        Self::new("SystemStackError", "calls or lists are nested too deeply here").help("Does it call itself for ever?")
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    pub fn maybe_help(self, help: Option<String>) -> Self {
        Self { help: help.or(self.help), ..self }
    }

    /// Blames another place than the running call.
    pub fn at(self, place: Option<Place>) -> Self {
        Self { place, ..self }
    }

    /// Narrows the place to this text, if the call contains it.
    pub fn blame(self, text: impl Into<String>) -> Self {
        Self { culprit: Some(text.into()), ..self }
    }
}

impl From<Fault> for Signal {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

/// What an exception holds once it has been raised in a program.
pub(crate) struct Origin {
    pub place: Place,
}
