//! The events that Phad's and HMusic's loops make. They are those of the Sonic Pi programs that they export to.

use std::sync::Arc;

use dacapo_runtime::{Rate, Samples};

use crate::session::Performance;
use crate::{Effect, Event, EventKind, Notation, Place, Value};

/// What all the events of one moment have in common.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    sample: f64,
    rate: Rate,
    notation: Notation,
}

impl Stamp {
    /// `sample` need not be whole.
    pub fn at(sample: f64, notation: Notation, performance: &Performance) -> Self {
        let sample = sample.max(performance.scheduler.now().0 as f64 - 0.5).max(0.0);
        Self { sample, rate: performance.rate(), notation }
    }

    pub fn now(notation: Notation, performance: &Performance) -> Self {
        Self::at(performance.scheduler.now().0 as f64, notation, performance)
    }

    pub fn time(self) -> Samples {
        Samples::nearest(self.sample)
    }

    pub fn event(self, kind: EventKind, name: impl Into<Arc<str>>, options: &[(&str, f64)], place: &Place) -> Event {
        Event {
            seconds: self.sample / self.rate.hz(),
            args: options.iter().map(|&(name, value)| (name.into(), Value::Real(value))).collect(),
            place: Some(place.clone()),
            notation: self.notation,
            ..Event::new(kind, name, self.time(), self.rate)
        }
    }
}

/// Options whose names a user has written.
pub(crate) type OwnOptions = Vec<(Arc<str>, f64)>;

pub(crate) fn borrowed(options: &[(Arc<str>, f64)]) -> Vec<(&str, f64)> {
    options.iter().map(|(name, value)| (&**name, *value)).collect()
}

pub(crate) fn emit(event: Event, performance: &mut Performance) {
    if let Err(error) = performance.emit(event) {
        performance.report(error);
    }
}

/// A loop cues its name as each pass begins, as a `live_loop` does.
pub(crate) fn cue(
    stamp: Stamp,
    name: &Arc<str>,
    fx: Option<Arc<Effect>>,
    place: &Place,
    performance: &mut Performance,
) {
    emit(Event { fx, ..stamp.event(EventKind::Cue, name.clone(), &[], place) }, performance);
    performance.announce(name, Value::List(Arc::new([])), false);
}

/// Opens the effect that `event` describes, inside `outer`.
pub(crate) fn open(event: Event, outer: Option<Arc<Effect>>, performance: &mut Performance) -> Arc<Effect> {
    let effect = Arc::new(Effect { name: event.name.clone(), node: performance.new_node(), outer: outer.clone() });
    emit(Event { node: Some(effect.node), fx: outer, ..event }, performance);
    effect
}

/// Closes an effect and those around it, each by an event like `ending`.
pub(crate) fn close(innermost: Option<Arc<Effect>>, ending: &Event, performance: &mut Performance) {
    for effect in std::iter::successors(innermost, |effect| effect.outer.clone()) {
        let (name, node, fx) = (effect.name.clone(), Some(effect.node), effect.outer.clone());
        emit(Event { name, node, fx, ..ending.clone() }, performance);
    }
}

/// One of Sonic Pi's samples; or where that is missing, a note of a built-in synth.
pub(crate) fn sample(
    stamp: Stamp,
    sample: &str,
    (synth, note): (&str, u8),
    options: &[(&str, f64)],
    place: &Place,
    performance: &mut Performance,
) -> Event {
    if let Some(file) = performance.sample_called(sample) {
        return Event { file: Some(file), ..stamp.event(EventKind::Sample, sample, options, place) };
    }
    performance.miss_sonic_pis_samples();
    let amp = options.iter().copied().filter(|(option, _)| *option == "amp");
    stamp.event(EventKind::Synth, synth, &[("note", note.into())].into_iter().chain(amp).collect::<Vec<_>>(), place)
}

/// `wish`, or else the first of `wish2`, `wish3` … that is free.
pub(crate) fn unused_name(wish: &str, is_taken: impl Fn(&str) -> bool) -> Arc<str> {
    let joint = if wish.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    let mut names = std::iter::once(wish.to_owned()).chain((2..).map(|number| format!("{wish}{joint}{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default().into()
}
