//! Notices a beat that is given where a time in samples belongs.
//!
//! A number is a beat if a metronome has given it as one, or if a parameter called `beat` has taken it.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::Interpreter;
use crate::Code;
use crate::scheme::tasks::Effect;
use crate::scheme::value::Value;
use dacapo_core::{NotationId, Place};

/// The built-ins whose first argument is a time.
static TIMED: LazyLock<FxHashSet<String>> = LazyLock::new(|| {
    let takes_a_time = |signature: &str| signature.split([' ', ')']).nth(1) == Some("time");
    let entries = dacapo_core::reference().into_iter().filter(|entry| entry.notation == NotationId::Scheme);
    entries.filter(|entry| takes_a_time(&entry.signature)).map(|entry| entry.name.into_owned()).collect()
});

/// An argument, as the parameter of this name holds it.
pub(super) fn taken_as<'p>(parameter: &str, argument: Value<'p>) -> Value<'p> {
    match argument {
        Value::Number(number) if parameter == "beat" && number.may_be_beats() => Value::Number(number.as_a_beat()),
        Value::Unknown(number) if parameter == "beat" && number.metronome.is_none() => {
            Value::Unknown(number.as_a_beat())
        }
        other => other,
    }
}

impl<'p> Interpreter<'p> {
    /// For the first argument of a built-in.
    pub fn check_time(&mut self, name: &str, argument: &Value<'p>, place: &Place) {
        let time = match argument {
            Value::Pair(pair) => &pair[0],
            Value::List(items) if items.len() > 1 => &items[0],
            time => time,
        };
        if time.number().is_some_and(|time| time.is_a_beat) && TIMED.contains(name) {
            let finding =
                Code::WrongTime.warning(place, format!("{name} takes a time in samples, and is given a beat"));
            let help = "The metronome makes a time of a beat, as in (*metro* (+ beat 1)).";
            self.effects.push(Effect::Doomed(finding.help(help.to_owned()).into()));
        }
    }
}
