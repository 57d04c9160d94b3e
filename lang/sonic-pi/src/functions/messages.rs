//! MIDI and OSC messages, as events.

use super::natives;
use crate::plain::{self, to_plain};
use crate::turn::Turn;
use dacapo_core::EventKind;
use dacapo_ruby::{Arguments, Outcome, Value};

natives! {
    "__send_midi(command, port, values)" => |pi, a| send(pi, EventKind::Midi, a),
    "__send_osc(path, address, values)" => |pi, a| send(pi, EventKind::Osc, a),
}

/// A value that is neither a number nor a string goes as its text.
fn send(pi: &mut Turn, kind: EventKind, a: Arguments) -> Outcome {
    let mut event = pi.event(kind, a[0].text()?, a.place());
    event.to = Some(plain::label(&mut pi.ruby(), &a[1])?.into());
    for value in a[2].items()? {
        let is_plain = value.is_number() || matches!(value, Value::String(_));
        let value = if is_plain { value } else { pi.ruby().inspect(&value)?.into() };
        let length = if let Value::String(text) = &value { text.get().len() } else { 0 };
        pi.ruby().spend(8 + length / 8)?;
        event.values.push(to_plain(&value, &pi.shared.classes));
    }
    pi.emit(event)?;
    pi.take_steps(1, Value::Nil)
}
