//! What a program holds of its sounds: nodes, which it can control, and the effects that are open around a thread.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use dacapo_runtime::Samples;

use super::catalogue::Sound;
use super::ending::SONIC_PI_LATENCY;
use super::options::Options;
use super::thread::Life;
use super::turn::Turn;
use crate::ruby::{Fault, Object, Outcome, Value};
use crate::session::Performance;
use crate::{Effect, Event, EventKind, Node, Place};

/// Seconds that a thread may have gone back in time, and still play.
const FURTHEST_BACK: f64 = 1.6;

/// What `play`, `sample` and `with_fx` give.
pub(super) struct Handle {
    /// None if nothing was played.
    pub sound: Option<Rc<Sound>>,
    /// The sound's name, or the sample's.
    pub name: Arc<str>,
    /// One for each note of a chord.
    pub nodes: Vec<Node>,
    pub is_chord: bool,
    pub options: RefCell<Options>,
    /// In seconds.
    pub ends_at: Cell<f64>,
    /// The thread of the block that `play` was given, which ends with the sound.
    pub follower: RefCell<Weak<Life>>,
}

impl Handle {
    pub fn new(sound: Option<&Rc<Sound>>, name: Arc<str>, nodes: Vec<Node>, options: Options, ends_at: f64) -> Self {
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
        Object::holding(&self.shared.classes.node, Handle::new(None, "".into(), Vec::new(), options, f64::NEG_INFINITY))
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
        let (mut event, node) = (self.event(kind, name.clone(), place), self.performance.new_node());
        (event.args, event.node, event.file) = (options.for_event(), Some(node), file);
        self.emit(event).map(|()| node)
    }
}

pub(super) fn too_far_back() -> Fault {
    Fault::new("SonicPi::Lang::Core::TimingError", "this thread has gone too far back in time")
}

/// Effects that have closed, whose ends are still to be sent out.
pub(super) type ClosedEffects = Rc<RefCell<Vec<(Arc<Effect>, Samples, Option<f64>)>>>;

/// An effect that threads can play into. It closes when the last of them lets go.
pub(super) struct OpenEffect {
    pub effect: Arc<Effect>,
    pub outer: Option<Rc<OpenEffect>>,
    pub depth: usize,
    pub kill_delay: Option<f64>,
    pub last_use: Cell<Samples>,
    pub closed: ClosedEffects,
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

#[inline(never)]
pub(super) fn close_effects(closed: &ClosedEffects, performance: &mut Performance) {
    for (effect, last_use, kill_delay) in closed.take() {
        let time = last_use.max(performance.scheduler.now());
        let mut event = Event::new(EventKind::FxEnd, effect.name.clone(), time, performance.rate());
        (event.node, event.fx) = (Some(effect.node), effect.outer.clone());
        event.args.extend(kill_delay.map(|seconds| ("kill_delay".into(), crate::Value::Real(seconds))));
        if let Err(error) = performance.emit(event) {
            performance.report(error);
        }
    }
}
