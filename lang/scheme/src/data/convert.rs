//! Scheme values from the reader's data, and to and from the values that all notations share.

use super::{
    Answer, Object, Val, cons, expected, from_number, integer, is_number, items_of_row, items_within, list, list_onto,
};
use super::{copy_text, object, string, symbol, to_f64};
use dacapo_core::reader::{Datum, Kind, MAX_DEPTH, Symbol};
use dacapo_core::{Diagnostic, Value};

use crate::steps::{BYTES_IN_A_UNIT, counted};

/// In what one call passes on. Outlets and other languages take it all at once.
const MOST_PARTS: usize = 50_000;

/// `name` gives the value of each symbol, and `note` is told of each list that is made.
pub(crate) fn from_datum(datum: &Datum, name: &impl Fn(&Symbol) -> Val, note: &mut impl FnMut(&Val, &Datum)) -> Val {
    let mut each = |items: &[Datum]| counted(items).map(|item| from_datum(item, name, note)).collect::<Vec<_>>();
    let value = match &datum.kind {
        Kind::Bool(truth) => return Val::BoolV(*truth),
        Kind::Number(number) => return from_number(number),
        Kind::Char(c) => return Val::CharV(*c),
        Kind::String(text) => return string(copy_text(text)),
        Kind::Symbol(symbol) => return name(symbol),
        Kind::List(items) => list(each(items)),
        Kind::Dotted(items, tail) => list_onto(each(items), from_datum(tail, name, note)),
        Kind::Vector(items) => Object::Vector(each(items)).into(),
    };
    note(&value, datum);
    value
}

pub(crate) fn from_value(value: &Value) -> Val {
    match value {
        Value::Bool(truth) => Val::BoolV(*truth),
        Value::Integer(number) => integer(*number),
        Value::Real(number) => Val::NumV(*number),
        Value::Text(text) => string(&**text),
        Value::Symbol(name) => symbol(name),
        Value::List(items) | Value::Ring(items) => list(items.iter().map(from_value)),
        Value::Map(pairs) => list(pairs.iter().map(|(key, value)| cons(from_value(key), from_value(value)))),
        _ => Val::BoolV(false),
    }
}

/// A copy that shares nothing with `value`. A rational becomes a double.
pub(crate) fn to_value(value: &Val) -> Answer<Value> {
    copy(value, 0, &mut 0)
}

pub(crate) fn to_values<T: FromIterator<Value>>(values: &[Val]) -> Answer<T> {
    let mut count = 0;
    values.iter().map(|value| copy(value, 0, &mut count)).collect()
}

fn copy(value: &Val, depth: usize, count: &mut usize) -> Answer<Value> {
    let too_large = || {
        Diagnostic::error("cannot pass on data that is circular, or so large")
            .with_help(format!("It may have {MOST_PARTS} items in all."))
    };
    *count += 1 + if let Val::StringV(text) | Val::SymbolV(text) = value { text.len() / BYTES_IN_A_UNIT } else { 0 };
    if depth > MAX_DEPTH || *count > MOST_PARTS {
        return Err(too_large());
    }
    let parts = match (value, object(value).as_deref()) {
        (Val::Void, _) => return Ok(Value::Nothing),
        (Val::BoolV(truth), _) => return Ok(Value::Bool(*truth)),
        (Val::IntV(number), _) => return Ok(Value::Integer(*number as i64)),
        (Val::StringV(text), _) => return Ok(Value::Text(text.as_str().into())),
        (Val::SymbolV(name), _) => return Ok(Value::Symbol(name.as_str().into())),
        _ if is_number(value) => return to_f64(value).map(Value::Real),
        (_, Some(Object::Sound(name))) => return Ok(Value::Symbol(name.clone())),
        (_, Some(Object::Vector(_))) => items_of_row(value).take(MOST_PARTS).collect(),
        (Val::ListV(_), _) | (_, Some(Object::Pair(..))) => items_within(MOST_PARTS, value)?,
        _ => return Err(expected("numbers, text, symbols or lists of them", value)),
    };
    parts.iter().map(|part| copy(part, depth + 1, count)).collect::<Answer<_>>().map(Value::List)
}
