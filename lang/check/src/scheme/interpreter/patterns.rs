//! Extempore's patterns, each a recursion whose period is its length.

use std::sync::Arc;

use super::Interpreter;
use crate::Interval;
use crate::scheme::linear::Linear;
use crate::scheme::value::Value;
use dacapo_core::Place;

pub(in crate::scheme) struct Pattern {
    pub place: Place,
    pub beats: Interval,
    /// The beat on which it begins, if that is known.
    pub start: Option<f64>,
    /// It is not in a procedure that nothing calls, nor under a test.
    pub is_started: bool,
}

impl<'p> Interpreter<'p> {
    /// `parts` are the procedures that give its lists and play its notes.
    pub fn start_pattern(&mut self, name: &Arc<str>, beats: &Value<'p>, parts: &[Value<'p>], place: &Place) {
        for part in parts {
            if let Value::Closure(closure) = part {
                let arguments = closure.lambda.parameters.iter().map(|_| self.unknown()).collect();
                self.call_some_day(part, arguments, place);
            }
        }
        let (beats, is_started) = (beats.number().map_or(Interval::ANY, Linear::bounds), self.is_plainly_reached());
        let start = self.ask_metronome(0, &[Value::Name("get-beat".into()), Value::Number(4.0.into())]).exact();
        let new = Pattern { place: place.clone(), beats, start, is_started };
        match self.reading.patterns.get_mut(name) {
            Some(known) if is_started => *known = Pattern { start: known.start, ..new },
            Some(known) => known.beats = known.beats.hull(beats),
            None => _ = self.reading.patterns.insert(name.clone(), new),
        }
    }

    pub fn stop_pattern(&mut self, name: &str) {
        if self.is_plainly_reached() {
            self.reading.patterns.remove(name);
        }
    }

    fn is_plainly_reached(&self) -> bool {
        self.root.is_none() && self.conditions.open == 0
    }
}
