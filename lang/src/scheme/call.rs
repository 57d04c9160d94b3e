//! What a Scheme task carries: a call, and where it comes from.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_runtime::RecursionId;

use super::data::{Val, from_value, list};
use super::fallback::Fallback;
use super::globals::GlobalId;
use super::script::Script;
use super::supervision::Part;
use crate::reader::Datum;
use crate::{Effect, Evaluation, Value};

pub(crate) struct Call {
    pub(super) callee: Callee,
    pub(super) args: Vec<Val>,
    pub(super) lineage: Rc<Lineage>,
    /// The call that scheduled it.
    pub(super) made_by: u64,
    pub(super) extras: Option<Box<Extras>>,
}

#[derive(Clone)]
pub(super) enum Callee {
    /// Looked up when it is due.
    Global(GlobalId),
    /// A procedure, or one of Steel's own continuations.
    Value(Val),
}

/// What few calls have.
#[derive(Default)]
pub(super) struct Extras {
    /// Called if the budget is overrun.
    pub handler: Option<Val>,
    /// The `with-fx` that it was scheduled in.
    pub effect: Option<Arc<Effect>>,
    /// It is a top-level form or the rest of one, so the forms after it run when it returns.
    pub is_top_level: bool,
    pub suspended: Option<Suspended>,
    pub fallback: Option<Fallback>,
    /// Another process has asked for this call, or for the one that it is the rest of.
    pub visit: Option<super::visits::Visit>,
    /// The tuple that it has been woken with. That goes back into the space if it never runs.
    pub delivery: Option<dacapo_runtime::Delivery>,
}

/// Where a call had got to when it gave way.
pub(super) struct Suspended {
    pub rest: Val,
    pub number: u64,
    pub effect: Option<Arc<Effect>>,
}

/// What every call in a chain inherits from the one that scheduled it.
pub(super) struct Lineage {
    pub opening: Rc<Opening>,
    /// How many definitions had been made when the chain began.
    pub born: u64,
    /// Earlier versions of globals, which this chain uses because the present ones failed it.
    pub pins: RefCell<Vec<(GlobalId, Val)>>,
    /// How many definitions had been made when they were pinned. Any later one may be the cure.
    pub pinned_at: u64,
    pub part: Option<Rc<Part>>,
}

/// A top-level form. It lives for as long as anything that it started does.
pub(super) struct Opening {
    pub form: Datum,
    /// For recursions that have no better one.
    pub name: String,
    pub uses: Vec<GlobalId>,
    /// The recursions that the form itself scheduled.
    pub started: RefCell<Vec<RecursionId>>,
    /// The forms after it, while it runs or waits.
    pub rest: RefCell<Option<Script>>,
}

impl Lineage {
    pub fn with_pins(&self, pins: Vec<(GlobalId, Val)>, pinned_at: u64) -> Rc<Self> {
        Rc::new(Self {
            opening: self.opening.clone(),
            born: self.born,
            pins: RefCell::new(pins),
            pinned_at,
            part: self.part.clone(),
        })
    }
}

impl Call {
    pub(super) fn is_top_level(&self) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.is_top_level)
    }

    pub fn evaluation(&self) -> Option<Evaluation> {
        self.is_top_level().then(|| self.lineage.opening.rest.borrow().as_ref().map(|script| script.evaluation))?
    }

    /// Gives a call that waits in `sync` the values of its cue.
    pub fn hear(&mut self, values: &[Value]) {
        self.args = vec![list(values.iter().map(from_value))];
    }
}

impl Callee {
    pub fn global(&self) -> Option<GlobalId> {
        match self {
            Self::Global(id) => Some(*id),
            Self::Value(_) => None,
        }
    }
}
