//! Plain data that every notation understands: an event's arguments, and what cues and shared state carry.

use std::sync::Arc;

use serde_json::Value as Json;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    Nothing,
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
    Symbol(Arc<str>),
    List(Arc<[Value]>),
    Map(Arc<[(Value, Value)]>),
}

impl Value {
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    pub(crate) fn to_json(&self) -> Json {
        match self {
            Self::Nothing => Json::Null,
            Self::Bool(truth) => (*truth).into(),
            Self::Integer(number) => (*number).into(),
            Self::Real(number) => to_six_decimals(*number).into(),
            Self::Text(text) | Self::Symbol(text) => (**text).into(),
            Self::List(items) => items.iter().map(Self::to_json).collect(),
            Self::Map(pairs) => {
                let key = |key: &Self| match key.to_json() {
                    Json::String(text) => text,
                    other => other.to_string(),
                };
                pairs.iter().map(|(name, value)| (key(name), value.to_json())).collect()
            }
        }
    }
}

pub(crate) fn to_six_decimals(number: f64) -> f64 {
    if number.abs() < 1e15 { (number * 1e6).round() / 1e6 } else { number }
}
