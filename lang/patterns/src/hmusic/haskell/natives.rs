//! What the prelude gives only a signature for: arithmetic, comparison, showing, and patterns and tracks.

use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use super::machine::{Machine, Worked};
use super::syntax::Binding;
use super::value::{Data, Thunk, Value};
use crate::hmusic::grid::quoted;
use crate::hmusic::track::{Lane, Layout, Master};
use crate::hmusic::{Pattern, Track};

/// How many hits are looked at to tell whether two patterns are equal.
const PATIENCE: usize = 100_000;

impl Machine<'_> {
    /// Any other name is a constructor or an action, which only holds its arguments.
    pub(super) fn native(&mut self, binding: &Arc<Binding>, arguments: Vec<Thunk>) -> Worked {
        let (name, a) = (&*binding.name, &arguments[..]);
        let made = match (name, a) {
            ("O", []) => Ok(Value::Pattern(Pattern::rest())),
            (":|", [first, second]) => self.pattern(first)?.then(&self.pattern(second)?).map(Value::Pattern),
            (".*", [times, pattern]) => {
                self.count(times).and_then(|times| self.pattern(pattern)?.repeated(times)).map(Value::Pattern)
            }
            ("lengthMP", [pattern]) => Ok(Value::Number(self.pattern(pattern)?.steps() as f64)),
            ("splitBeats", [steps, pattern]) => self.split(steps, pattern),
            ("lengthTrack", [track]) => Ok(Value::Number(self.track(track)?.steps() as f64)),
            ("MakeTrack" | "MakeTrackE" | ":||" | "Master" | "MasterN" | "|*" | "|+" | "subsInstrument", _) => {
                self.make_track(name, a).map(Value::Track)
            }
            ("+" | "-" | "*" | "/" | "**" | "div", [x, y]) => self.arithmetic(name, x, y).map(Value::Number),
            ("floor", [x]) => Ok(Value::Number(self.number(x)?.floor())),
            ("round", [x]) => Ok(Value::Number(self.number(x)?.round_ties_even())),
            ("==" | "<", [x, y]) => self
                .order(x, y, name == "==")
                .and_then(|order| self.truth(order == if name == "==" { Ordering::Equal } else { Ordering::Less })),
            ("seq", [first, second]) => self.force(first).and_then(|_| self.force(second)),
            ("show", [value]) => self.show(value, false).and_then(|text| self.string(&text)),
            ("error", [message]) => Err(self.text(message).map(|message| self.error(&*message))?),
            _ => Ok(Value::Data(Rc::new(Data {
                constructor: binding.clone(),
                fields: arguments,
                place: self.here.clone(),
            }))),
        };
        made.map_err(|error| error.at(&self.here))
    }

    fn split(&mut self, steps: &Thunk, pattern: &Thunk) -> Worked {
        let steps = self.count(steps)?;
        let (first, others, work) = self.pattern(pattern)?.split(steps)?;
        self.spend(work)?;
        self.data("(,)", vec![Value::Pattern(first).into(), Value::Pattern(others).into()])
    }

    fn make_track(&mut self, name: &str, a: &[Thunk]) -> Worked<Track> {
        let track = match (name, a) {
            ("MakeTrack" | "MakeTrackE", [instrument, effects @ .., pattern]) => Track::new(Layout::Lane(Lane {
                instrument: self.text(instrument)?,
                effects: effects.first().map_or(Ok(Vec::new()), |effects| self.effects(effects))?,
                pattern: self.pattern(pattern)?,
                place: self.here.clone(),
            })),
            ("Master" | "MasterN", [label @ .., effects, track]) => Track::new(Layout::Master(Master {
                label: label.first().map(|label| self.text(label)).transpose()?,
                effects: self.effects(effects)?,
                track: self.track(track)?,
            })),
            (":||", [one, other]) => return self.track(one)?.beside(&self.track(other)?),
            ("|*", [times, track]) => self.count(times).and_then(|times| self.track(track)?.repeated(times)),
            ("|+", [first, second]) => self.track(first)?.then(&self.track(second)?),
            (_, [old, new, track]) => self.track(track)?.with_instrument(&self.text(old)?, &self.text(new)?),
            _ => Err(self.not_a("a track")),
        }?;
        self.spend(track.pieces() * (4 + track.pieces() / 16)).map(|()| track)
    }

    fn arithmetic(&mut self, operator: &str, x: &Thunk, y: &Thunk) -> Worked<f64> {
        let (x, y) = (self.number(x)?, self.number(y)?);
        let result = match operator {
            "+" => x + y,
            "-" => x - y,
            "*" => x * y,
            "**" => x.powf(y),
            _ if y == 0.0 => return Err(self.error("this divides by 0")),
            "/" => x / y,
            _ => (x / y).floor(),
        };
        // Adding 0 turns -0 into 0.
        if result.is_finite() {
            Ok(result + 0.0)
        } else {
            Err(self.error("the result of this is no number, or too large"))
        }
    }

    /// Patterns and tracks are equal if they have the same steps, however those were joined. They have no order.
    fn order(&mut self, x: &Thunk, y: &Thunk, is_for_equality: bool) -> Worked<Ordering> {
        self.spend(1)?;
        let (is_same, steps) = match (self.force(x)?, self.force(y)?) {
            (Value::Number(x), Value::Number(y)) => return Ok(x.partial_cmp(&y).unwrap_or(Ordering::Less)),
            (Value::Character(x), Value::Character(y)) => return Ok(x.cmp(&y)),
            (Value::Data(x), Value::Data(y)) => {
                let mut order = x.constructor.place.bytes().start.cmp(&y.constructor.place.bytes().start);
                for (x, y) in x.fields.iter().zip(&y.fields) {
                    if order.is_eq() {
                        order = self.nested(|machine| machine.order(x, y, is_for_equality))?;
                    }
                }
                return Ok(order);
            }
            (Value::Pattern(x), Value::Pattern(y)) if is_for_equality => (x.sounds_like(&y, PATIENCE), x.steps()),
            (Value::Track(x), Value::Track(y)) if is_for_equality => {
                (x.sounds_like(&y, PATIENCE), x.steps().saturating_mul(x.pieces() as u64))
            }
            _ => return Err(self.error("these cannot be compared in this way")),
        };
        self.spend(steps.min(PATIENCE as u64) as usize)?;
        let is_same = is_same.ok_or_else(|| self.error("these are too long to compare"))?;
        Ok(if is_same { Ordering::Equal } else { Ordering::Less })
    }

    /// As Haskell shows it, and a track as a grid. A field that has several words is put in brackets.
    pub(super) fn show(&mut self, thunk: &Thunk, is_field: bool) -> Worked<String> {
        let (text, is_one_word) = match self.force(thunk)? {
            Value::Number(number) => (number.to_string(), number >= 0.0),
            Value::Character(c) => (format!("{c:?}"), true),
            Value::Pattern(pattern) => (pattern.to_string(), pattern.steps() == 1),
            Value::Track(track) => (track.to_string(), false),
            Value::Function(_) => {
                return Err(self.error("a function cannot be shown").with_help("It may lack an argument."));
            }
            Value::Data(data) => self.nested(|machine| machine.show_data(&data, thunk))?,
        };
        self.spend(1 + text.len() / 16)?;
        Ok(if is_field && !is_one_word { format!("({text})") } else { text })
    }

    fn show_data(&mut self, data: &Data, whole: &Thunk) -> Worked<(String, bool)> {
        let name = &*data.constructor.name;
        let is_text = name == ":" && matches!(self.force(&data.fields[0])?, Value::Character(_));
        if is_text {
            return Ok((quoted(&self.text(whole)?), true));
        }
        let items = if name == ":" { self.items(whole)? } else { data.fields.clone() };
        let is_bracketed = name == ":" || name.starts_with(['(', '[']);
        let items = items.iter().map(|item| self.show(item, !is_bracketed)).collect::<Worked<Vec<_>>>()?;
        Ok(match name {
            ":" | "[]" => (format!("[{}]", items.join(",")), true),
            _ if is_bracketed => (format!("({})", items.join(",")), true),
            _ if name.starts_with(':') => (items.join(&format!(" {name} ")), false),
            _ => (items.iter().fold(name.into(), |text, item| format!("{text} {item}")), items.is_empty()),
        })
    }
}
