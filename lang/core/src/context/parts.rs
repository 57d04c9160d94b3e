//! The life of a part, in every notation: starting, replacing, falling back, stopping, and saying how it stands.

use std::any::Any;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_time::{RecursionId, Samples};

use super::{Context, Work};
use crate::part::{HeldNotes, Origin, PartState, PartSummary, Version};
use crate::{Diagnostic, Event, EventKind, Outcome};

/// A local function's recursion is called `outer/inner`, and either half will do.
pub fn is_meant(name: &str, part: &str) -> bool {
    part == name || part.split_once('/').is_some_and(|(outer, inner)| name == outer || name == inner)
}

impl Context {
    /// Stops the part of this name, in every process, and says whether it was running. Its notes ring out.
    pub fn stop(&mut self, name: &str) -> bool {
        let peers = self.peers.clone();
        peers.as_ref().is_some_and(|peers| peers.stop_in_another(name))
            || peers.is_some_and(|peers| peers.share_stop(name)) | self.stop_own(name)
    }
}

#[doc(hidden)]
impl Context {
    pub fn name_of(&self, part: RecursionId) -> &Arc<str> {
        &self.scheduler.describe(part).name
    }

    /// A first version. It is the part's for as long as a task holds it.
    pub fn start_version(&mut self, part: RecursionId, origin: Origin, body: impl Any) -> Rc<Version> {
        self.add_version(Version::new(part, origin, Box::new(body), None))
    }

    /// The version that is to take over from `replaced`, and that goes back to the last good one if it fails.
    pub fn replace_version(&mut self, replaced: &Rc<Version>, origin: Origin, body: impl Any) -> Rc<Version> {
        self.add_version(Version::new(replaced.part(), origin, Box::new(body), Some(replaced)))
    }

    fn add_version(&mut self, version: Version) -> Rc<Version> {
        let version = Rc::new(version);
        self.parts.get_mut(version.part()).add(&version);
        version
    }

    /// Tells of the error of the running call, takes that call back, and gives the version to make it again with.
    pub fn fall_back(&mut self, failed: &Version, error: Diagnostic) -> Option<Rc<Version>> {
        let (name, good) = (self.name_of(failed.part()).clone(), failed.last_good());
        failed.set_state(PartState::Stopped);
        self.take_back_call();
        self.renew_budget();
        match good {
            Some(_) => self.report_fallback(error, &name, self.now()),
            None => self.report(error.with_help(format!("{name} has stopped."))),
        }
        good
    }

    /// Tells of the error in a new version of `what`.
    pub fn report_fallback(&mut self, error: Diagnostic, what: &str, time: Samples) {
        self.report_at(error.with_help(format!("The previous version of {what} is still playing.")), time);
    }

    /// So that what the running call has played or scheduled is not there twice when it is made again.
    pub fn take_back_call(&mut self) {
        let call = self.call;
        self.withdraw(|event| event.call == call && !matches!(event.kind, EventKind::Print | EventKind::FxEnd));
        self.cancel(|_, work| work.any_job().is_some_and(|job| job.made_by() == Some(call)));
    }

    /// Closes a version's effects, so that they die away.
    pub fn ring_out(&mut self, version: &Version) {
        self.close_effects(version, None);
    }

    /// Silences a version's voices and its effects.
    pub fn cut(&mut self, version: &Version) {
        for (node, name) in version.take_voices(self.now()) {
            self.emit_or_report(self.event(EventKind::Kill, name).at(version.place()).with_node(node));
        }
        self.close_effects(version, Some(0.0));
    }

    fn close_effects(&mut self, version: &Version, kill_delay: Option<f64>) {
        for innermost in version.take_effects() {
            for effect in std::iter::successors(Some(innermost), |effect| effect.outer.clone()) {
                self.end_effect(&effect, self.now(), kill_delay);
            }
        }
    }

    /// A note is held by the part that began it, and can be ended by any.
    pub(super) fn watch_midi(&mut self, event: &Event) {
        match self.scheduler.running() {
            Some(part) if &*event.name == "note_on" => self.parts.get_mut(part).held_notes.watch(event),
            _ if &*event.name == "note_off" => self.parts.iter_mut().for_each(|part| part.held_notes.watch(event)),
            _ => {}
        }
    }

    /// Takes tasks away, and tells whoever waits for one of them.
    pub fn cancel(&mut self, mut doomed: impl FnMut(RecursionId, &Work) -> bool) -> usize {
        let mut abandoned = Vec::new();
        let count = self.scheduler.cancel(|part, work| {
            let goes = doomed(part, work);
            abandoned.extend(work.evaluation().filter(|_| goes));
            goes
        });
        abandoned.into_iter().for_each(|evaluation| self.conclude(evaluation, Outcome::Failed));
        self.forget_the_stopped();
        count
    }

    /// [`stop`](Self::stop), in this process alone.
    pub fn stop_own(&mut self, name: &str) -> bool {
        let meant: Vec<_> = self.scheduler.recursion_ids().filter(|&id| is_meant(name, self.name_of(id))).collect();
        let mut held = HeldNotes::default();
        meant.iter().for_each(|&part| held.append(&mut self.parts.get_mut(part).held_notes));
        self.end_notes(held);
        let waiting = self.cancel(|part, _| meant.contains(&part));
        waiting + meant.into_iter().map(|part| self.scheduler.stop(part)).sum::<usize>() > 0
    }

    /// Stops every task of every process, and every sound from `time` on.
    pub fn stop_all(&mut self, time: Samples) {
        self.peers.iter().for_each(|peers| peers.share_stop_all(time));
        self.stop_all_own(time);
    }

    pub fn stop_all_own(&mut self, time: Samples) {
        self.parts.iter_mut().for_each(|part| part.held_notes = HeldNotes::default());
        self.cancel(|_, work| !matches!(work, Work::Evaluate(_)));
        if let Some(running) = self.scheduler.running().filter(|_| self.evaluation.is_none()) {
            self.scheduler.stop(running);
        }
        self.withdraw(|event| event.time >= time && (event.starts_a_sound() || event.kind == EventKind::Osc));
        self.hush(time);
    }

    /// The parts that have tasks, oldest first.
    pub fn summaries(&self) -> Vec<(RecursionId, PartSummary)> {
        let notations: HashMap<_, _> =
            self.scheduler.jobs().filter_map(|(id, work)| Some((id, work.any_job()?.notation()))).collect();
        let summary = |id| {
            let (recursion, version) =
                (self.scheduler.describe(id), self.parts.get(id).and_then(|part| part.current()));
            let notation = *notations.get(&id)?;
            let summary = PartSummary {
                name: recursion.name.clone(),
                notation: version.as_ref().map_or(notation, |version| version.notation()),
                place: version.as_ref().map(|version| version.place()),
                state: version.map_or(PartState::Playing, |version| version.state()),
                tasks: recursion.pending,
            };
            Some((id, summary))
        };
        self.scheduler.recursion_ids().filter_map(summary).collect()
    }
}
