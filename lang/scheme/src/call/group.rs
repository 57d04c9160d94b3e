//! Tasks that stand and fall together: a call, and everything that it goes on to schedule.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dacapo_core::{Backoff, Context};
use dacapo_time::RecursionId;

use super::{Call, Callee, Lineage};
use crate::data::Val;

pub(crate) struct Group {
    pub number: u64,
    /// The lineage of whoever began it, and so the group that it lies in.
    pub outer: Rc<Lineage>,
    pub restart: Option<Restart>,
}

pub(crate) struct Restart {
    pub callee: Callee,
    /// Those after the beat.
    pub args: Vec<Val>,
    /// It starts on a multiple of this many beats.
    pub quantum: f64,
    pub backoff: Cell<Backoff>,
    /// The recursions that have run in it.
    pub members: RefCell<Vec<RecursionId>>,
}

impl Lineage {
    /// Innermost first.
    fn groups(&self) -> impl Iterator<Item = &Rc<Group>> {
        std::iter::successors(self.group.as_ref(), |group| group.outer.group.as_ref())
    }

    pub fn depth(&self) -> usize {
        self.groups().count()
    }

    pub fn supervised_group(&self) -> Option<&Rc<Group>> {
        self.groups().find(|group| group.restart.is_some())
    }
}

impl Group {
    /// The first call of the group.
    pub fn call(self: &Rc<Self>, callee: Callee, args: Vec<Val>, born: u64, made_by: u64) -> Call {
        let (opening, group) = (self.outer.opening.clone(), Some(self.clone()));
        let lineage = Rc::new(Lineage { opening, born, pins: RefCell::default(), pinned_at: 0, group });
        Call { callee, args, lineage, made_by, extras: None }
    }

    pub fn enrol(&self, recursion: RecursionId) {
        let members = self.restart.as_ref().map(|restart| restart.members.borrow_mut());
        members.filter(|members| !members.contains(&recursion)).into_iter().for_each(|mut it| it.push(recursion));
    }
}

pub(crate) fn stop_group(context: &mut Context, number: u64) {
    let is_inside = |call: &Call| call.lineage.groups().any(|group| group.number == number);
    context.cancel(|_, work| Call::of(work).is_some_and(is_inside));
}
