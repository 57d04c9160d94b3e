//! What the `gfx:` procedures share. A drawing is an event, which the stage's browser shows at its time.
//!
//! Nothing is drawn or decoded here, so a canvas, a path or an image is only a description: a vector that begins
//! with its kind.

use dacapo_time::Samples;

use super::arguments::{finite, text};
use crate::data::{Answer, Object, Val, expected, is_nil, items, list, object, symbol, to_values};
use crate::state::State;
use dacapo_core::EventKind;

pub(super) const IMAGES: [&str; 5] = ["picture", "frame", "camera", "filtered", "canvas"];

pub(super) fn thing(kind: &str, parts: impl IntoIterator<Item = Val>) -> Val {
    Object::Vector([symbol(kind)].into_iter().chain(parts).collect()).into()
}

pub(super) fn is_one_of(value: &Val, kinds: &[&str]) -> bool {
    let is_kind = |first: &Val| matches!(first, Val::SymbolV(kind) if kinds.contains(&kind.as_str()));
    matches!(object(value).as_deref(), Some(Object::Vector(parts)) if parts.first().is_some_and(is_kind))
}

pub(super) fn of_kind(kind: &str, value: &Val) -> Answer {
    is_one_of(value, &[kind]).then(|| value.clone()).ok_or_else(|| expected(&format!("a {kind}"), value))
}

pub(super) fn image(value: &Val) -> Answer {
    is_one_of(value, &IMAGES).then(|| value.clone()).ok_or_else(|| expected("an image or a canvas", value))
}

/// A string as it is, without a copy.
pub(super) fn words(value: &Val) -> Answer {
    text(value).map(|_| value.clone())
}

pub(super) fn number(value: &Val) -> Answer {
    finite(value).map(Val::NumV)
}

pub(super) fn numbers(values: &[Val]) -> Answer<Vec<Val>> {
    values.iter().map(number).collect()
}

/// With its opacity.
pub(super) fn colour(value: &Val) -> Answer {
    let parts = items(value).and_then(|parts| numbers(&parts)).ok().filter(|parts| matches!(parts.len(), 3 | 4));
    let parts = parts.ok_or_else(|| expected("a colour: red, green, blue and maybe opacity, from 0 to 1", value))?;
    Ok(list(parts.into_iter().chain([Val::NumV(1.0)]).take(4).collect::<Vec<_>>()))
}

pub(super) fn colour_or_none(value: &Val) -> Answer {
    if is_nil(value) || matches!(value, Val::BoolV(false)) { Ok(Val::BoolV(false)) } else { colour(value) }
}

/// The values are copied, so a path or a filter may be changed before the time has come.
pub(super) fn send(state: &State, time: Samples, name: &str, values: &[Val]) -> Answer {
    let values = to_values(values)?;
    state.emit(state.event(EventKind::Graphics, name, time).with_values(values)).map(|()| Val::Void)
}

/// `arguments` begin with a time and a canvas.
pub(super) fn draw(state: &State, name: &str, arguments: &[Val], values: impl IntoIterator<Item = Val>) -> Answer {
    let (time, canvas) = (super::time::sample(state, &arguments[0])?, of_kind("canvas", &arguments[1])?);
    send(state, time, name, &[canvas].into_iter().chain(values).collect::<Vec<_>>())
}
