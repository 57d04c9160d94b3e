//! The methods that take no block and have no effect: those of numbers, names and hashes here, of lists next door.

use super::Interpreter;
use super::lists::list_method;
use super::number::{Class, Number};
use super::value::Value;
use crate::Interval;

impl<'p> Interpreter<'p> {
    /// Works the method out for each alternative of the receiver and of a single argument.
    pub fn plain_method(&mut self, receiver: &Value<'p>, name: &str, arguments: &[Value<'p>]) -> Value<'p> {
        let argument_lists: Vec<&[Value]> = match arguments {
            [Value::Either(values)] => values.chunks(1).collect(),
            _ => vec![arguments],
        };
        // Such arithmetic on nil is an error, so that alternative has no result.
        let counts = |value: &Value| *value != Value::Nil || !matches!(name, "*" | "/" | "%");
        let fits = |receiver: &Value, value: &Value| match receiver {
            Value::Number(_) if matches!(name, "+" | "-") => *value != Value::Nil,
            _ => counts(value),
        };
        let mut results = Vec::new();
        for receiver in receiver.alternatives().iter().filter(|receiver| counts(receiver)) {
            for arguments in argument_lists.iter().filter(|arguments| arguments.iter().all(|it| fits(receiver, it))) {
                let result = method(receiver, name, arguments).unwrap_or_default();
                self.spent += 1 + (result.size() + if name == "[]" { 0 } else { receiver.size() }) / 8;
                results.push(result);
            }
        }
        if results.len() == 1 { results.remove(0) } else { Value::any_of(results) }
    }
}

pub(super) fn method<'p>(receiver: &Value<'p>, name: &str, arguments: &[Value<'p>]) -> Option<Value<'p>> {
    Some(match (receiver, name, arguments) {
        (Value::Unknown, ..) => return None,
        (_, "!", []) => Value::truth(receiver.is_truthy().map(|truth| !truth)),
        (Value::Nil, "+" | "-", [_]) => Value::Nil,
        (_, "nil?", []) => Value::Bool(*receiver == Value::Nil),
        (_, "dup" | "clone" | "freeze" | "itself", []) => receiver.clone(),
        (Value::Range(ends), "===" | "include?" | "cover?", [Value::Number(value)]) if value.class == Class::Whole => {
            Value::truth(both(value.is_below(ends.0).map(|is_below| !is_below), value.is_below(ends.1)))
        }
        (_, "==" | "===", [other]) => Value::truth(receiver.equals(other)),
        (_, "!=", [other]) => Value::truth(receiver.equals(other).map(|truth| !truth)),
        (_, "to_s", []) => Value::text(receiver.shown()?),
        (Value::Number(number), _, []) => unary(*number, name)?,
        (Value::Number(left), _, [Value::Number(right)]) => binary(*left, name, *right)?,
        (Value::Symbol(text) | Value::Text(text), "to_sym", []) => Value::Symbol(text.clone()),
        (Value::Text(text), "size" | "length", []) => Value::whole(text.chars().count()),
        (Value::Text(text), "chars", []) => Value::list(text.chars().map(|c| Value::text(c.into())).collect(), false),
        (Value::Text(text), "split", [] | [Value::Text(_)]) => {
            let parts: Vec<&str> = match arguments.first().and_then(Value::name).map_or(" ", |it| &**it) {
                " " => text.split_ascii_whitespace().collect(),
                "" => return method(receiver, "chars", &[]),
                between => text.trim_end_matches(between).split_terminator(between).collect(),
            };
            Value::list(parts.into_iter().map(|part| Value::text(part.into())).collect(), false)
        }
        (Value::Text(_), "ring", []) => method(&method(receiver, "chars", &[])?, "ring", &[])?,
        (Value::Text(text), "[]", [Value::Number(index)]) if index.bounds.min >= 0.0 => {
            let letters = Vec::from_iter(text.chars().map(|letter| Value::text(letter.into())));
            super::lists::item(&letters, *index, false)?
        }
        (Value::Text(left), "+", [Value::Text(right)]) => Value::text(format!("{left}{right}")),
        (Value::Hash(_), "[]", [key]) => receiver.at(key),
        (Value::List(_) | Value::Range(_), ..) => list_method(receiver, name, arguments)?,
        _ => return None,
    })
}

fn both(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

fn unary<'p>(number: Number, name: &str) -> Option<Value<'p>> {
    let is_even = || number.modulo(Number::whole(2.0)).equals(Number::whole(0.0));
    Some(Value::Number(match name {
        "-@" => number.negated(),
        "+@" => number,
        "abs" => number.magnitude(),
        "to_f" | "to_r" => Number::float(number.bounds),
        "to_i" | "truncate" => number.rounded(f64::trunc),
        "floor" => number.rounded(f64::floor),
        "ceil" => number.rounded(f64::ceil),
        "round" => number.rounded(f64::round),
        "succ" | "next" => number.plus(Number::whole(1.0)),
        "pred" => number.plus(Number::whole(-1.0)),
        "zero?" => return Some(Value::truth(number.equals(Number::whole(0.0)))),
        "even?" => return Some(Value::truth(is_even())),
        "odd?" => return Some(Value::truth(is_even().map(|is_even| !is_even))),
        "times" => return Some(Value::Range((Number::whole(0.0), number).into())),
        _ => return None,
    }))
}

fn binary<'p>(left: Number, name: &str, right: Number) -> Option<Value<'p>> {
    let not = |truth: Option<bool>| truth.map(|truth| !truth);
    Some(Value::Number(match name {
        "+" => left.plus(right),
        "-" => left.plus(right.negated()),
        "*" => left.times(right),
        "/" => left.over(right),
        "%" | "modulo" => left.modulo(right),
        "fdiv" => Number::float(left.bounds / right.bounds),
        "**" => {
            let power = Interval::around([left.exact()?.powf(right.exact()?)]);
            match (left.class, right.class) {
                (Class::Whole, Class::Whole) if right.bounds.min >= 0.0 => Number::whole(power.exact()?),
                _ => Number::float(power),
            }
        }
        "upto" => return Some(Value::Range((left, right.plus(Number::whole(1.0))).into())),
        "<" => return Some(Value::truth(left.is_below(right))),
        ">" => return Some(Value::truth(right.is_below(left))),
        "<=" => return Some(Value::truth(not(right.is_below(left)))),
        ">=" => return Some(Value::truth(not(left.is_below(right)))),
        _ => return None,
    }))
}
