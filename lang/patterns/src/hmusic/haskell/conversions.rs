//! Haskell's values as Rust's, and back.

use std::rc::Rc;
use std::sync::Arc;

use super::definitions::PRELUDE;
use super::machine::{Machine, Worked};
use super::value::{Data, Thunk, Value};
use crate::hmusic::pattern::Form;
use crate::hmusic::track::{Layout, Master};
use crate::hmusic::{Effect, Pattern, Track};
use crate::loops::OwnOptions;
use dacapo_core::Diagnostic;

const PAIR: &str = "(,)";

impl Machine<'_> {
    /// Types are checked beforehand, but not whether a value can be compared, say.
    pub(super) fn not_a(&self, what: &str) -> Diagnostic {
        self.error(format!("{what} is needed here"))
    }

    pub(super) fn number(&mut self, thunk: &Thunk) -> Worked<f64> {
        if let Value::Number(number) = self.force(thunk)? { Ok(number) } else { Err(self.not_a("a number")) }
    }

    pub(super) fn count(&mut self, thunk: &Thunk) -> Worked<u64> {
        match self.number(thunk)? {
            number if number >= 0.0 && number.fract() == 0.0 => Ok(number as u64),
            number => Err(self.error(format!("a count has to be a whole number from 0 up, not {number}"))),
        }
    }

    pub(super) fn pattern(&mut self, thunk: &Thunk) -> Worked<Pattern> {
        if let Value::Pattern(pattern) = self.force(thunk)? { Ok(pattern) } else { Err(self.not_a("a pattern")) }
    }

    pub(super) fn track(&mut self, thunk: &Thunk) -> Worked<Track> {
        if let Value::Track(track) = self.force(thunk)? { Ok(track) } else { Err(self.not_a("a track")) }
    }

    pub(super) fn items(&mut self, list: &Thunk) -> Worked<Vec<Thunk>> {
        let (mut items, mut rest) = (Vec::new(), self.force(list)?);
        while let Some((":", [first, others])) = rest.parts() {
            self.spend(1)?;
            items.push(first.clone());
            rest = self.force(others)?;
        }
        Ok(items)
    }

    pub(super) fn text(&mut self, list: &Thunk) -> Worked<Arc<str>> {
        let items = self.items(list)?;
        let character =
            |item| if let Value::Character(c) = self.force(item)? { Ok(c) } else { Err(self.not_a("a string")) };
        items.iter().map(character).collect::<Worked<String>>().map(Into::into)
    }

    pub(super) fn effects(&mut self, list: &Thunk) -> Worked<Vec<Effect>> {
        let items = self.items(list)?;
        let effect = |item| {
            let Value::Data(data) = self.force(item)? else { return Err(self.not_a("an effect")) };
            match (&*data.constructor.name, &data.fields[..]) {
                ("With", [option, amount]) => self.option(option, amount).map(|(name, it)| Effect::With(name, it)),
                ("Fx", [name, options]) => Ok(Effect::Fx(self.text(name)?, self.options(options)?)),
                (name, fields) => {
                    let amount = fields.first().map(|amount| self.number(amount)).transpose()?;
                    Effect::new(name, amount).map_err(|error| error.at(&data.place))
                }
            }
        };
        items.iter().map(effect).collect()
    }

    fn options(&mut self, list: &Thunk) -> Worked<OwnOptions> {
        let items = self.items(list)?;
        let option = |item| match self.force(item)?.parts() {
            Some((_, [option, amount])) => self.option(option, amount),
            _ => Err(self.not_a("a pair")),
        };
        items.iter().map(option).collect()
    }

    fn option(&mut self, name: &Thunk, amount: &Thunk) -> Worked<(Arc<str>, f64)> {
        let (name, amount) = (self.text(name)?, self.number(amount)?);
        if amount.is_finite() { Ok((name, amount)) } else { Err(self.not_a("a finite number")) }
    }

    /// One of the prelude's constructors, applied.
    pub(super) fn data(&self, name: &str, fields: Vec<Thunk>) -> Worked {
        let constructor = PRELUDE.built_in(name).ok_or_else(|| self.not_a("a constructor"))?.clone();
        Ok(Value::Data(Rc::new(Data { constructor, fields, place: self.here.clone() })))
    }

    pub(super) fn truth(&self, holds: bool) -> Worked {
        self.data(if holds { "True" } else { "False" }, Vec::new())
    }

    pub(super) fn list(&mut self, items: Vec<Thunk>) -> Worked {
        self.spend(items.len())?;
        items
            .into_iter()
            .rev()
            .try_fold(self.data("[]", Vec::new())?, |rest, item| self.data(":", vec![item, rest.into()]))
    }

    pub(super) fn string(&mut self, text: &str) -> Worked {
        self.spend(text.len())?;
        self.list(text.chars().map(|c| Value::Character(c).into()).collect())
    }

    fn effect_list(&mut self, effects: &[Effect]) -> Worked {
        let values = effects.iter().map(|effect| self.effect(effect).map(Into::into)).collect::<Worked<_>>()?;
        self.list(values)
    }

    fn effect(&mut self, effect: &Effect) -> Worked {
        match effect {
            Effect::Plain(name, amount) => self.data(name, amount.iter().map(|it| Value::Number(*it).into()).collect()),
            Effect::With(option, amount) => self.named_number("With", option, *amount),
            Effect::Fx(name, options) => {
                let pair =
                    |(option, amount): &(Arc<str>, f64)| self.named_number(PAIR, option, *amount).map(Into::into);
                let pairs = options.iter().map(pair).collect::<Worked<_>>()?;
                let fields = vec![self.string(name)?.into(), self.list(pairs)?.into()];
                self.data("Fx", fields)
            }
        }
    }

    fn named_number(&mut self, constructor: &str, name: &str, number: f64) -> Worked {
        let fields = vec![self.string(name)?.into(), Value::Number(number).into()];
        self.data(constructor, fields)
    }

    /// The fields of a value, if this is its constructor. A lane with no effects is both a `MakeTrack` and a
    /// `MakeTrackE`.
    pub(super) fn fields(&mut self, value: &Value, constructor: &str) -> Worked<Option<Vec<Thunk>>> {
        let (steps, tracks) =
            (|pattern: &Pattern| Value::Pattern(pattern.clone()), |track: &Track| Value::Track(track.clone()));
        let fields = match value {
            Value::Pattern(pattern) => match (constructor, pattern.form()) {
                ("X", Form::Hit(_)) | ("O", Form::Rest) => Some(Vec::new()),
                (":|", _) => pattern.halves().map(|(first, second)| vec![steps(&first), steps(&second)]),
                _ => None,
            },
            Value::Track(track) => Some(match (constructor, track.layout()) {
                ("MakeTrack", Layout::Lane(lane)) if lane.effects.is_empty() => {
                    vec![self.string(&lane.instrument)?, steps(&lane.pattern)]
                }
                ("MakeTrackE", Layout::Lane(lane)) => {
                    vec![self.string(&lane.instrument)?, self.effect_list(&lane.effects)?, steps(&lane.pattern)]
                }
                (":||", Layout::Both(one, other)) => vec![tracks(one), tracks(other)],
                ("Master", Layout::Master(Master { label: None, effects, track })) => {
                    vec![self.effect_list(effects)?, tracks(track)]
                }
                ("MasterN", Layout::Master(Master { label: Some(label), effects, track })) => {
                    vec![self.string(label)?, self.effect_list(effects)?, tracks(track)]
                }
                _ => return Ok(None),
            }),
            _ => return Ok(value.parts().filter(|(name, _)| *name == constructor).map(|(_, fields)| fields.to_vec())),
        };
        Ok(fields.map(|fields| fields.into_iter().map(Into::into).collect()))
    }
}
