//! Where a call comes from: the top-level form that began its chain, and the versions that the chain uses.

use std::cell::RefCell;
use std::rc::Rc;

use dacapo_core::Version;
use dacapo_core::reader::Datum;

use super::{Group, Script};
use crate::data::Val;
use crate::globals::GlobalId;

/// What every call in a chain inherits from the one that scheduled it.
pub(crate) struct Lineage {
    pub opening: Rc<Opening>,
    /// How many definitions had been made when the chain began.
    pub born: u64,
    /// Earlier versions of globals, which this chain uses because the present ones failed it.
    pub pins: RefCell<Vec<(GlobalId, Val)>>,
    /// How many definitions had been made when they were pinned. Any later one may be the cure.
    pub pinned_at: u64,
    pub group: Option<Rc<Group>>,
}

/// A top-level form. It lives for as long as anything that it started does.
pub(crate) struct Opening {
    pub form: Datum,
    /// For recursions that have no better one.
    pub name: String,
    pub uses: Vec<GlobalId>,
    /// What it is to each recursion that the form itself scheduled.
    pub started: RefCell<Vec<Rc<Version>>>,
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
            group: self.group.clone(),
        })
    }
}
