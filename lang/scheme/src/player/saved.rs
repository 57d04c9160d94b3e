//! What a file's top-level forms have sounded, so that saving it again neither doubles that nor loses its handle.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use dacapo_core::reader::Datum;
use dacapo_core::{Evaluation, EventKind};

use super::Scheme;
use crate::call::Script;
use crate::state::Started;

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

impl Scheme {
    /// Takes the sounds of the form that has just run.
    pub(super) fn keep_sounds_of(&mut self, form: &Datum, script: &Script, has_started_a_part: bool) {
        let sounds = self.state.started.take();
        let Some(file) = script.whole_file().filter(|_| !sounds.is_empty() && !has_started_a_part) else { return };
        let name = form.as_list().filter(|_| form.head() == Some("define")).and_then(|items| items.get(1)?.as_name());
        let (form, hushes) = (form.clone(), self.state.context().hushes());
        let sounded = Sounded { form, name: name.map(Into::into), sounds, hushes, evaluation: script.evaluation };
        self.sounded.entry(file.clone()).or_default().push(sounded);
    }

    /// Whether the form is as it was, and what it started is still there.
    pub(super) fn still_sounds(&mut self, form: &Datum, script: &Script) -> bool {
        let Some(all) = script.whole_file().and_then(|file| self.sounded.get_mut(file)) else { return false };
        let (context, routes) = (self.state.context(), self.state.routes.borrow());
        let is_there = |sound: &Started| match sound.kind {
            EventKind::Fx => routes.open.iter().any(|it| it.node == sound.node && Arc::strong_count(it) > 1),
            _ => sound.ends > context.now(),
        };
        // How long a sample lasts is not known here, so one with a handle is taken to go on.
        let is_held = |it: &Sounded| it.name.is_some() && it.sounds.iter().any(|sound| sound.kind == EventKind::Sample);
        all.retain(|it| it.hushes == context.hushes() && (is_held(it) || it.sounds.iter().any(is_there)));
        let same = all.iter_mut().find(|it| it.evaluation != script.evaluation && it.form.is_written_as(form));
        same.map(|sounded| sounded.evaluation = script.evaluation).is_some()
    }

    /// Ends the voices of forms that are no longer in the file, unless a name still holds them.
    pub(super) fn release_what_is_out_of_reach(&mut self, file: &Path, evaluation: Evaluation) {
        let Some(all) = self.sounded.get_mut(file) else { return };
        let gone: Vec<_> = all.extract_if(.., |it| it.evaluation != evaluation).collect();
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
