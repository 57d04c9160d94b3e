//! An effect that tasks can play into. It closes when the last of them lets go.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use dacapo_time::Samples;

use crate::Effect;

/// Effects that have closed, whose ends are still to be sent out: each with its last use and its `kill_delay`.
pub(crate) type ClosedEffects = Rc<RefCell<Vec<(Arc<Effect>, Samples, Option<f64>)>>>;

pub struct OpenEffect {
    pub effect: Arc<Effect>,
    pub outer: Option<Rc<OpenEffect>>,
    /// How many effects it lies in, itself among them.
    pub depth: usize,
    pub(crate) kill_delay: Option<f64>,
    pub(crate) last_use: Cell<Samples>,
    pub(crate) closed: ClosedEffects,
}

impl OpenEffect {
    pub fn used_at(&self, time: Samples) -> Arc<Effect> {
        self.last_use.set(self.last_use.get().max(time));
        self.effect.clone()
    }
}

impl Drop for OpenEffect {
    fn drop(&mut self) {
        self.outer.iter().for_each(|outer| drop(outer.used_at(self.last_use.get())));
        self.closed.borrow_mut().push((self.effect.clone(), self.last_use.get(), self.kill_delay));
    }
}
