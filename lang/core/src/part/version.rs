//! One version of a part: where it is written, what it has started, and the good one to go back to.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_time::{RecursionId, Samples};

use super::open_effect::{OpenEffect, Recipe};
use crate::{Effect, Node, NotationId, Place, Program};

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

/// How many versions a part can go back through.
const MOST_EARLIER: usize = 8;

/// Where a version is written.
#[derive(Clone, Debug)]
pub struct Origin {
    pub(crate) notation: NotationId,
    pub(crate) place: Place,
    /// Set if its text is a whole file, which may be saved again.
    pub(crate) file: Option<Arc<Path>>,
    /// Whether its text, though it is no file, names other parts too.
    is_among_others: bool,
}

impl Origin {
    /// `place` lies in the text of `program`.
    pub fn of(program: &Program, place: Place) -> Self {
        Self::new(program.notation, place, program.file.as_deref())
    }

    #[doc(hidden)]
    pub fn new(notation: NotationId, place: Place, file: Option<&Path>) -> Self {
        Self { notation, place, file: file.map(Into::into), is_among_others: false }
    }

    #[doc(hidden)]
    pub fn among_others(self, is_among_others: bool) -> Self {
        Self { is_among_others, ..self }
    }

    /// Whether both are the same words, and `later` has come for the sake of something else in its text.
    pub(crate) fn is_unchanged_in(&self, later: &Self) -> bool {
        let (before, now) = (self.place.source(), later.place.source());
        let is_bystander = match &later.file {
            Some(_) => self.file == later.file,
            None => later.is_among_others && before.name() == now.name() && !before.text().contains(now.text().trim()),
        };
        self.place.text() == later.place.text() && is_bystander
    }
}

type Around = (Rc<Recipe>, Option<Rc<OpenEffect>>);

pub struct Version {
    part: RecursionId,
    pub(crate) origin: RefCell<Origin>,
    /// What its notation needs to play it.
    body: Box<dyn Any>,
    state: Cell<PartState>,
    passes: Cell<u64>,
    /// The versions that it has replaced and may have to give way to, oldest first.
    earlier: RefCell<Vec<Rc<Version>>>,
    /// The effect that it plays into. It lets go of that when a later version has proved good.
    pub(crate) around: RefCell<Option<Around>>,
    /// The serial numbers of events that were made for it before it had a task of its own.
    pub(crate) first_events: RefCell<Range<u64>>,
    /// Voices, each with a time by which it is over.
    voices: RefCell<VecDeque<(Samples, Node, Arc<str>)>>,
    /// The innermost of each chain of effects that it holds open.
    effects: RefCell<Vec<Arc<Effect>>>,
}

impl Version {
    pub(crate) fn new(part: RecursionId, origin: Origin, body: Box<dyn Any>, replaced: Option<&Rc<Self>>) -> Self {
        let mut earlier = replaced.map_or_else(Vec::new, |replaced| replaced.earlier.take());
        // One that is still in its first pass may yet prove good.
        earlier.extend(replaced.filter(|it| it.passes.get() > 0 || it.state() == PartState::Playing).cloned());
        if earlier.len() > MOST_EARLIER {
            // Saves that change nothing must not push out the version that has played all evening.
            let least_tried = (0..MOST_EARLIER).min_by_key(|&index| earlier[index].passes.get());
            earlier.remove(least_tried.unwrap_or(0));
        }
        Self {
            part,
            origin: origin.into(),
            body,
            state: PartState::Starting.into(),
            passes: 0.into(),
            earlier: earlier.into(),
            around: RefCell::default(),
            first_events: RefCell::default(),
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

    pub fn file(&self) -> Option<Arc<Path>> {
        self.origin.borrow().file.clone()
    }

    pub fn play_into(&self, effect: Option<Rc<OpenEffect>>) {
        self.around.replace(effect.map(|effect| (effect.recipe.clone(), Some(effect))));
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
        self.passes.set(self.passes.get() + 1);
        if self.passes.get() == 1 {
            for earlier in self.earlier.borrow().iter() {
                earlier.around.borrow_mut().iter_mut().for_each(|(_, effect)| *effect = None);
            }
        }
    }

    /// The latest of those before it that has got through a pass.
    pub fn last_good(&self) -> Option<Rc<Self>> {
        self.earlier.borrow().iter().rfind(|version| version.passes.get() > 0).cloned()
    }

    /// Gives way to the last good version, which can in turn go back to those before it.
    pub fn give_way(&self) -> Option<Rc<Self>> {
        let (good, mut earlier) = (self.last_good()?, self.earlier.take());
        earlier.truncate(earlier.iter().position(|version| Rc::ptr_eq(version, &good))?);
        good.earlier.replace(earlier);
        self.set_state(PartState::Stopped);
        Some(good)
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
