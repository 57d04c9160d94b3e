//! The events that Phad's and HMusic's loops make. They are those of the Sonic Pi programs that they export to.

use std::sync::Arc;

use dacapo_sound::{Pending, Sounding};
use dacapo_time::{Rate, Samples};

use dacapo_core::Context;
use dacapo_core::{Effect, Event, EventKind, Place, Value, reuse};

/// What all the events of one moment have in common.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    sample: f64,
    rate: Rate,
}

impl Stamp {
    /// `sample` need not be whole.
    pub fn at(sample: f64, context: &Context) -> Self {
        let sample = sample.max(context.scheduler.now().0 as f64 - 0.5).max(0.0);
        Self { sample, rate: context.rate() }
    }

    pub fn time(self) -> Samples {
        Samples::nearest(self.sample)
    }

    pub fn event<'a>(
        self,
        kind: EventKind,
        name: &str,
        options: impl IntoIterator<Item = (&'a str, f64)>,
        place: &Place,
    ) -> Event {
        let event = Event::new(kind, reuse::name(name), self.time(), self.rate);
        let mut event = event.with_numbers(options).at(place.clone());
        (event.seconds, event.means_every_option) = (self.sample / self.rate.hz(), false);
        event
    }
}

/// Options whose names a user has written.
pub(crate) type OwnOptions = Vec<(Arc<str>, f64)>;

pub(crate) fn borrowed(options: &[(Arc<str>, f64)]) -> impl Iterator<Item = (&str, f64)> {
    options.iter().map(|(name, value)| (&**name, *value))
}

/// A loop cues its name as each pass begins, as a `live_loop` does.
pub(crate) fn cue(stamp: Stamp, name: &Arc<str>, fx: Option<Arc<Effect>>, place: &Place, context: &mut Context) {
    context.emit_or_report(stamp.event(EventKind::Cue, name, [], place).with_fx(fx));
    context.announce(name, Value::List(Arc::default()), false);
}

/// Opens the effect that `event` describes, inside `outer`.
pub(crate) fn open(event: Event, outer: Option<Arc<Effect>>, context: &mut Context) -> Arc<Effect> {
    let effect = Effect::new(event.name.clone(), context.new_node(), outer.clone());
    context.emit_or_report(event.with_node(effect.node).with_fx(outer));
    effect
}

/// One of Sonic Pi's samples; or where that is missing, a note of a built-in synth.
pub(crate) fn sample<'a>(
    stamp: Stamp,
    sample: &str,
    (synth, note): (&str, u8),
    options: impl IntoIterator<Item = (&'a str, f64)>,
    place: &Place,
    context: &mut Context,
) -> Event {
    match context.samples().called(sample) {
        Ok(Some(file)) => return stamp.event(EventKind::Sample, sample, options, place).with_file(file),
        Ok(None) => context.miss_sonic_pis_samples(),
        Err(Pending) => {}
    }
    let amp = options.into_iter().filter(|(option, _)| *option == "amp");
    stamp.event(EventKind::Synth, synth, [("note", note.into())].into_iter().chain(amp), place)
}
