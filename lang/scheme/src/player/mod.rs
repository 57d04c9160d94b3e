//! Scheme in a session: one heap, whose calls and texts run as tasks.

mod calls;
mod cues;
mod failure;
mod repair;
mod saved;
mod script;
mod supervision;
mod visits;
mod waiting;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::{Rc, Weak};

use dacapo_core::Context;

use crate::call::Opening;
use crate::data::Val;
use crate::library::offered_names;
use crate::machine::Machine;
use crate::state::State;

pub(crate) struct Scheme {
    pub machine: Machine,
    pub state: Rc<State>,
    /// The top-level forms of each file that have started something.
    files: HashMap<PathBuf, Vec<Weak<Opening>>>,
    sounded: HashMap<PathBuf, Vec<saved::Sounded>>,
}

/// How a call left off.
enum Progress {
    Returned(Val),
    Waits,
    GaveWay,
    Failed,
}

impl Scheme {
    pub fn new(context: &mut Context) -> Self {
        let state = State::new(context, offered_names());
        state.enter();
        let machine = state.loan.during(context, || Machine::new(state.clone()));
        Self { machine, state, files: HashMap::new(), sounded: HashMap::new() }
    }

    /// Lets the built-ins reach `context` while `act` runs.
    #[inline]
    pub fn acting_on<T>(&mut self, context: &mut Context, act: impl FnOnce(&mut Self) -> T) -> T {
        let state = self.state.clone();
        state.enter();
        state.loan.during(context, || act(self))
    }
}

impl Drop for Scheme {
    fn drop(&mut self) {
        self.state.leave();
    }
}
