//! Where sounds go: the effects that are open, and the nodes of Impromptu's graph.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use dacapo_core::Effect;

use super::instrument::Instrument;
use crate::data::Handle;

#[derive(Default)]
pub(crate) struct Routes {
    pub of_synths: HashMap<Arc<str>, Arc<Effect>>,
    pub open: Vec<Arc<Effect>>,
    pub nodes: Nodes,
}

/// Apple's name and unit, our option, and the way from one to the other.
pub(crate) type Parameter = (&'static str, &'static str, fn(f64) -> f64);

pub(crate) type Shared = Rc<RefCell<Instrument>>;

pub(crate) struct AudioNode {
    pub number: usize,
    pub name: Arc<str>,
    pub bus: Arc<Effect>,
    pub instrument: Option<Shared>,
    pub parameters: &'static [Parameter],
    pub target: RefCell<Option<Rc<AudioNode>>>,
    /// A mixer's, each with a level and a balance of its own.
    pub inputs: RefCell<BTreeMap<usize, Arc<Effect>>>,
}

impl Handle for AudioNode {}

impl std::fmt::Display for AudioNode {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "#<node {} {}>", self.number, self.name)
    }
}

#[derive(Default)]
pub(crate) struct Nodes {
    pub made: usize,
    pub alive: Vec<Weak<AudioNode>>,
    /// The synths that are used as instruments without a node.
    pub plain: HashMap<Arc<str>, Shared>,
}

impl Nodes {
    pub fn all(&self) -> Vec<Rc<AudioNode>> {
        self.alive.iter().filter_map(Weak::upgrade).collect()
    }

    pub fn plain(&mut self, synth: &Arc<str>) -> Shared {
        self.plain.entry(synth.clone()).or_insert_with(|| Rc::new(Instrument::new(synth.clone(), None).into())).clone()
    }
}
