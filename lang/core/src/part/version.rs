//! One version of a part: where it is written, what it has started, and the good one to go back to.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_time::{RecursionId, Samples};

use crate::{Effect, Node, NotationId, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartState {
    /// It, or its new version, waits for its turn.
    Starting,
    Playing,
    /// It finishes its pass.
    Stopping,
    Stopped,
}

/// Where a version is written.
#[derive(Clone, Debug)]
pub struct Origin {
    notation: NotationId,
    place: Place,
}

impl Origin {
    pub fn new(notation: NotationId, place: Place) -> Self {
        Self { notation, place }
    }

    pub(crate) fn notation(&self) -> NotationId {
        self.notation
    }
}

pub struct Version {
    part: RecursionId,
    origin: RefCell<Origin>,
    /// What its notation needs to play it.
    body: Box<dyn Any>,
    state: Cell<PartState>,
    has_passed: Cell<bool>,
    /// The versions that it has replaced and may have to give way to, oldest first.
    earlier: RefCell<Vec<Rc<Version>>>,
    /// Voices, each with a time by which it is over.
    voices: RefCell<VecDeque<(Samples, Node, Arc<str>)>>,
    /// The innermost of each chain of effects that it holds open.
    effects: RefCell<Vec<Arc<Effect>>>,
}

impl Version {
    pub(crate) fn new(part: RecursionId, origin: Origin, body: Box<dyn Any>, replaced: Option<&Rc<Self>>) -> Self {
        let mut earlier = replaced.map_or_else(Vec::new, |replaced| replaced.earlier.take());
        // One that is still in its first pass may yet prove good.
        if let Some(replaced) = replaced.filter(|replaced| replaced.state() != PartState::Starting) {
            earlier.retain(|version| version.has_passed.get() && !replaced.has_passed.get());
            earlier.drain(..earlier.len().saturating_sub(1));
            earlier.push(replaced.clone());
        }
        Self {
            part,
            origin: origin.into(),
            body,
            state: PartState::Starting.into(),
            has_passed: false.into(),
            earlier: earlier.into(),
            voices: RefCell::default(),
            effects: RefCell::default(),
        }
    }

    pub fn part(&self) -> RecursionId {
        self.part
    }

    pub fn notation(&self) -> NotationId {
        self.origin.borrow().notation
    }

    pub fn place(&self) -> Place {
        self.origin.borrow().place.clone()
    }

    /// For the same music at another place in the text.
    pub fn move_to(&self, place: Place) {
        self.origin.borrow_mut().place = place;
    }

    pub fn body<B: Any>(&self) -> Option<&B> {
        self.body.downcast_ref()
    }

    pub fn state(&self) -> PartState {
        self.state.get()
    }

    pub fn set_state(&self, state: PartState) {
        self.state.set(state);
    }

    /// It has got through a pass, and so is good to go back to.
    pub fn pass(&self) {
        if !self.has_passed.replace(true) {
            self.earlier.take();
        }
    }

    /// The latest of those before it that has got through a pass.
    pub fn last_good(&self) -> Option<Rc<Self>> {
        self.earlier.borrow().iter().rfind(|version| version.has_passed.get()).cloned()
    }

    pub fn keep_voice(&self, node: Node, name: Arc<str>, (now, until): (Samples, Samples)) {
        let mut voices = self.voices.borrow_mut();
        while voices.pop_front_if(|(over, ..)| *over < now).is_some() {}
        voices.push_back((until, node, name));
    }

    pub fn is_sounding(&self, now: Samples) -> bool {
        self.voices.borrow().iter().any(|(over, ..)| *over > now)
    }

    pub(crate) fn take_voices(&self, now: Samples) -> impl Iterator<Item = (Node, Arc<str>)> + use<> {
        self.voices.take().into_iter().filter(move |(over, ..)| *over > now).map(|(_, node, name)| (node, name))
    }

    /// An effect, and those around it, that are to close with it.
    pub fn keep_effect(&self, innermost: Arc<Effect>) {
        self.effects.borrow_mut().push(innermost);
    }

    pub(crate) fn take_effects(&self) -> Vec<Arc<Effect>> {
        self.effects.take()
    }
}
