//! An effect that tasks can play into. It closes when the last of them lets go.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use dacapo_time::Samples;

use crate::{Effect, Event, Node};

/// Effects that have closed, whose ends are still to be sent out: each with its last use and its `kill_delay`.
pub(crate) type ClosedEffects = Rc<RefCell<Vec<(Arc<Effect>, Samples, Option<f64>)>>>;

/// How an effect was opened, so that a version that comes back can have it again.
pub(crate) struct Recipe {
    pub opening: Event,
    pub outer: Option<Rc<Recipe>>,
    kill_delay: Option<f64>,
    open: RefCell<Weak<OpenEffect>>,
}

impl Recipe {
    pub fn new(opening: Event, outer: Option<&OpenEffect>, kill_delay: Option<f64>) -> Self {
        Self { opening, outer: outer.map(|outer| outer.recipe.clone()), kill_delay, open: RefCell::default() }
    }

    /// None once it has closed.
    pub fn open(&self) -> Option<Rc<OpenEffect>> {
        self.open.borrow().upgrade()
    }
}

pub struct OpenEffect {
    pub effect: Arc<Effect>,
    pub outer: Option<Rc<OpenEffect>>,
    /// How many effects it lies in, itself among them.
    pub depth: usize,
    pub(crate) recipe: Rc<Recipe>,
    last_use: Cell<Samples>,
    closed: ClosedEffects,
}

impl OpenEffect {
    pub(crate) fn new(
        recipe: Rc<Recipe>,
        node: Node,
        outer: Option<Rc<Self>>,
        time: Samples,
        closed: ClosedEffects,
    ) -> Rc<Self> {
        let effect = Effect::new(recipe.opening.name.clone(), node, outer.as_ref().map(|outer| outer.effect.clone()));
        let depth = outer.as_ref().map_or(0, |outer| outer.depth) + 1;
        let open = Rc::new(Self { effect, outer, depth, recipe, last_use: time.into(), closed });
        open.recipe.open.replace(Rc::downgrade(&open));
        open
    }

    pub fn used_at(&self, time: Samples) -> Arc<Effect> {
        self.last_use.set(self.last_use.get().max(time));
        self.effect.clone()
    }
}

impl Drop for OpenEffect {
    fn drop(&mut self) {
        self.outer.iter().for_each(|outer| drop(outer.used_at(self.last_use.get())));
        self.closed.borrow_mut().push((self.effect.clone(), self.last_use.get(), self.recipe.kill_delay));
    }
}
