//! What a file's top-level forms have sounded, so that saving it again neither doubles that nor loses its handle.

use std::collections::{HashSet, VecDeque};
use std::path::Path;
use std::sync::Arc;

use dacapo_core::reader::Datum;
use dacapo_core::{Evaluation, EventKind};

use super::Scheme;
use crate::call::Script;
use crate::state::{Started, State};

/// In seconds. A note that has less to go rings out when its form has gone.
const SHORT: f64 = 2.0;

pub(super) struct Sounded {
    form: Datum,
    /// The name that holds the handle, if the form is a definition.
    name: Option<String>,
    sounds: Vec<Started>,
    /// How often everything had been stopped before.
    hushes: u64,
    /// The latest text that it was part of.
    evaluation: Evaluation,
}

impl Sounded {
    fn is_there(&self, state: &State) -> bool {
        let (context, routes) = (state.context(), state.routes.borrow());
        let is_there = |sound: &Started| match sound.kind {
            EventKind::Fx => routes.open.iter().any(|it| it.node == sound.node && Arc::strong_count(it) > 1),
            // How long a sample lasts is not known here, so one with a handle is taken to go on.
            EventKind::Sample if self.name.is_some() => true,
            _ => sound.ends > context.now(),
        };
        self.hushes == context.hushes() && self.sounds.iter().any(is_there)
    }
}

impl Scheme {
    /// Takes the sounds of the form that has just run.
    pub(super) fn keep_sounds_of(&mut self, form: &Datum, script: &Script, has_started_a_part: bool) {
        let sounds = self.state.started.take();
        let Some(file) = script.whole_file().filter(|_| !sounds.is_empty() && !has_started_a_part) else { return };
        let name = form.as_list().filter(|_| form.head() == Some("define")).and_then(|items| items.get(1)?.as_name());
        let (form, hushes) = (form.clone(), self.state.context().hushes());
        let sounded = Sounded { form, name: name.map(Into::into), sounds, hushes, evaluation: script.evaluation };
        self.sounded.entry(file.clone()).or_default().push_back(sounded);
    }

    /// Whether the form is as it was, and what it started is still there.
    pub(super) fn still_sounds(&mut self, form: &Datum, script: &Script) -> bool {
        let Some(all) = script.whole_file().and_then(|file| self.sounded.get_mut(file)) else { return false };
        // Those of this text are at the back and the rest in the file's order, so an unchanged file needs no search.
        let mut earlier = all.iter().take_while(|it| it.evaluation != script.evaluation);
        let same = earlier.position(|it| it.form.is_written_as(form)).and_then(|index| all.remove(index));
        let Some(same) = same.filter(|it| it.is_there(&self.state)) else { return false };
        all.push_back(Sounded { evaluation: script.evaluation, ..same });
        true
    }

    /// Ends the voices of forms that are no longer in the file, unless a name still holds them.
    pub(super) fn release_what_is_out_of_reach(&mut self, file: &Path, evaluation: Evaluation) {
        let Some(all) = self.sounded.get_mut(file) else { return };
        let gone: VecDeque<_>;
        (*all, gone) = all.drain(..).filter(|it| it.is_there(&self.state)).partition(|it| it.evaluation == evaluation);
        let is_lost = |old: &&Sounded| old.name.is_none() || all.iter().any(|new| new.name == old.name);
        let voices = gone.iter().filter(is_lost).flat_map(|it| &it.sounds).filter(|it| it.kind != EventKind::Fx);
        let context = &mut *self.state.context_mut();
        let (now, short) = (context.now(), context.rate().samples(SHORT));
        let (begun, to_come): (Vec<_>, Vec<_>) = voices.partition(|voice| voice.begins <= now && !context.is_resuming);
        let to_come: HashSet<_> = to_come.into_iter().map(|voice| voice.node).collect();
        if !to_come.is_empty() {
            context.withdraw(|event| event.node.is_some_and(|node| to_come.contains(&node)));
        }
        for voice in begun.into_iter().filter(|voice| voice.ends > now + short || voice.kind == EventKind::Sample) {
            context.emit_or_report(context.event(EventKind::Release, voice.name.clone()).with_node(voice.node));
        }
    }
}
