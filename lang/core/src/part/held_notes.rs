//! MIDI notes that have been begun and have no end yet, so that stopping their part can end them.

use std::collections::BTreeMap;
use std::sync::Arc;

use dacapo_time::{Rate, Samples};

use crate::{Event, EventKind, Value};

const MOST: usize = 16_384;

/// By port, channel and note.
#[derive(Default)]
pub struct HeldNotes(BTreeMap<(Option<Arc<str>>, i64, i64), Event>);

impl HeldNotes {
    pub fn watch(&mut self, event: &Event) {
        let [Value::Integer(channel), Value::Integer(note), ..] = event.values[..] else { return };
        match &*event.name {
            "note_on" if self.0.len() < MOST => _ = self.0.insert((event.to.clone(), channel, note), event.clone()),
            "note_off" => _ = self.0.remove(&(event.to.clone(), channel, note)),
            _ => {}
        }
    }

    /// The note-off of each, at `now` or else just after its note has begun.
    pub(crate) fn endings(self, now: Samples, rate: Rate) -> impl Iterator<Item = Event> {
        self.0.into_values().map(move |begun| {
            let values = [&begun.values[..2], &[Value::Integer(0)]].concat();
            Event {
                to: begun.to,
                values,
                ..Event::new(EventKind::Midi, "note_off", now.max(begun.time + Samples(1)), rate)
            }
        })
    }

    /// Forgets a note that has been taken back before it began.
    pub(crate) fn forget(&mut self, serial: u64) {
        self.0.retain(|_, begun| begun.serial != serial);
    }

    pub(crate) fn append(&mut self, others: &mut Self) {
        self.0.append(&mut others.0);
    }
}
