//! Reading JSON, in which some pieces keep their notes.

use serde_json::Value as Json;

use crate::machine::Native;
use crate::values::{Entries, Fault, Key, Value};

pub(super) const JSON: &[Native] = &[
    Native("__parse", 2, 2, |_, a| match serde_json::from_str(&a[0].text()?) {
        Ok(json) => Ok(value_of(&json, a[1].is_truthy())),
        Err(error) => Err(Fault::new("JSON::ParserError", format!("this is no JSON: {error}")).into()),
    }),
    Native("__quote", 1, 1, |_, a| Ok(Json::from(a[0].text()?).to_string().into())),
];

/// The parser has bounded the depth.
fn value_of(json: &Json, has_symbols: bool) -> Value {
    match json {
        Json::Null => Value::Nil,
        Json::Bool(truth) => (*truth).into(),
        Json::Number(number) => number.as_i64().map_or_else(|| number.as_f64().into(), Value::from),
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => Value::list(items.iter().map(|item| value_of(item, has_symbols))),
        Json::Object(members) => {
            let key = |name: &str| Key(if has_symbols { Value::symbol(name) } else { name.into() });
            members.iter().map(|(name, item)| (key(name), value_of(item, has_symbols))).collect::<Entries>().into()
        }
    }
}
