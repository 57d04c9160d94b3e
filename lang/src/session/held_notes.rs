//! MIDI notes that have been begun and have no end yet, so that stopping their recursion can end them.

use std::collections::BTreeMap;
use std::sync::Arc;

use dacapo_runtime::Samples;

use super::Performance;
use crate::{Event, EventKind, Value};

const MOST: usize = 16_384;

/// By port, channel and note.
#[derive(Default)]
pub(super) struct HeldNotes(BTreeMap<(Option<Arc<str>>, i64, i64), Event>);

impl HeldNotes {
    pub fn watch(&mut self, event: &Event) {
        let [Value::Integer(channel), Value::Integer(note), ..] = event.values[..] else { return };
        match &*event.name {
            "note_on" if self.0.len() < MOST => _ = self.0.insert((event.to.clone(), channel, note), event.clone()),
            "note_off" => _ = self.0.remove(&(event.to.clone(), channel, note)),
            _ => {}
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl Performance {
    /// Ends the notes of the recursions that `is_stopped` picks.
    pub(super) fn end_held_notes(&mut self, is_stopped: impl Fn(&str) -> bool) {
        let picked = self.held_notes.0.extract_if(.., |_, event| event.recursion.as_deref().is_some_and(&is_stopped));
        let picked = HeldNotes(picked.collect());
        self.end_notes(picked);
    }

    /// Ends them after every event that has gone out.
    pub(super) fn end_notes(&mut self, notes: HeldNotes) {
        let now = if self.scheduler.running().is_some() { self.scheduler.now() } else { self.scheduler.horizon() };
        for begun in notes.0.into_values() {
            let (time, values) =
                (now.max(begun.time + Samples(1)), [&begun.values[..2], &[Value::Integer(0)]].concat());
            let ending = Event::new(EventKind::Midi, "note_off", time, self.rate());
            self.outbox.push(time, Event { to: begun.to, values, ..ending });
        }
    }
}
