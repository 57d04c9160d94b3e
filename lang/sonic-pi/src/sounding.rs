//! What a program holds of its sounds: nodes, which it can control, and the effects that are open around a thread.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use super::catalogue::Sound;
use super::instant::SONIC_PI_LATENCY;
use super::options::Options;
use super::thread::Life;
use super::turn::Turn;
use dacapo_core::{EventKind, Node, Place};
use dacapo_ruby::{Fault, Object, Outcome, Value};

/// Seconds that a thread may have gone back in time, and still play.
const FURTHEST_BACK: f64 = 1.6;

pub(crate) type Nodes = smallvec::SmallVec<[Node; 1]>;

/// What `play`, `sample` and `with_fx` give.
pub(crate) struct Handle {
    /// None if nothing was played.
    pub sound: Option<Rc<Sound>>,
    /// The sound's name, or the sample's.
    pub name: Arc<str>,
    /// One for each note of a chord.
    pub nodes: Nodes,
    pub is_chord: bool,
    pub options: RefCell<Options>,
    /// In seconds.
    pub ends_at: Cell<f64>,
    /// The thread of the block that `play` was given, which ends with the sound.
    pub follower: RefCell<Weak<Life>>,
}

impl Handle {
    pub fn new(sound: Option<&Rc<Sound>>, name: Arc<str>, nodes: Nodes, options: Options, ends_at: f64) -> Self {
        let (sound, options) = (sound.cloned(), options.into());
        Self { sound, name, nodes, is_chord: false, options, ends_at: ends_at.into(), follower: RefCell::default() }
    }

    pub fn end_at(&self, seconds: f64) {
        self.ends_at.set(self.ends_at.get().min(seconds));
        if let Some(follower) = self.follower.borrow().upgrade() {
            follower.ends_at.set(self.ends_at.get() + SONIC_PI_LATENCY);
        }
    }
}

impl Turn<'_> {
    /// Stands for a sound that was not played. Controlling it does nothing.
    pub fn blank_node(&self, options: Options) -> Value {
        Object::holding(
            &self.shared.classes.node,
            Handle::new(None, "".into(), Nodes::new(), options, f64::NEG_INFINITY),
        )
        .into()
    }

    /// The node that a `control` without one now means.
    pub fn latest_node(&mut self, handle: Handle) -> Value {
        if handle.ends_at.get().is_finite() {
            self.thread.sounds_until = self.thread.sounds_until.max(handle.ends_at.get());
        }
        self.thread.last_node = Object::holding(&self.shared.classes.node, handle).into();
        self.thread.last_node.clone()
    }

    pub fn start_node(
        &mut self,
        kind: EventKind,
        name: &Arc<str>,
        options: &Options,
        file: Option<Arc<Path>>,
        place: Option<Place>,
    ) -> Outcome<Node> {
        if self.lead() < -FURTHEST_BACK && !self.is_replaying() {
            return Err(too_far_back().into());
        }
        let (mut event, node) = (self.event(kind, name.clone(), place), self.context.new_node());
        (event.args, event.node, event.file) = (options.for_event(), Some(node), file);
        self.emit(event).map(|()| node)
    }
}

pub(crate) fn too_far_back() -> Fault {
    Fault::new("SonicPi::Lang::Core::TimingError", "this thread has gone too far back in time")
}
