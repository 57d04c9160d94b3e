//! What arrays, rings and ranges give, where that can be told.

use super::arithmetic::method;
use super::calls::Request;
use super::number::Number;
use super::value::{LARGEST, Value};
use crate::Interval;
use dacapo_core::theory::{chord_table, scale_table};
use dacapo_ruby::rounded;

pub(super) fn list_method<'p>(receiver: &Value<'p>, name: &str, arguments: &[Value<'p>]) -> Option<Value<'p>> {
    match (receiver, name, arguments) {
        (Value::List(list), "[]", [Value::Number(index)]) => return item(&list.items, *index, list.is_ring),
        (Value::Range(ends), "size" | "count", []) => {
            let length = ends.1.plus(ends.0.negated());
            return (length.bounds.min >= 0.0).then_some(Value::Number(length));
        }
        _ => {}
    }
    let is_ring = matches!(receiver, Value::List(list) if list.is_ring);
    let mut items = receiver.items()?;
    let (length, count) = (items.len(), arguments.first().and_then(Value::count));
    let any = |items: &[Value<'p>]| Value::any_of(items.iter().cloned());
    match (name, arguments) {
        ("size" | "length" | "count", []) => return Some(Value::whole(length)),
        ("empty?", []) => return Some(Value::Bool(length == 0)),
        ("first", []) => return items.first().cloned(),
        ("last", []) => return items.pop(),
        ("choose" | "sample", []) => return Some(any(&items)),
        ("ring", []) => return Some(Value::list(items, true)),
        ("to_a" | "each", []) => return Some(Value::list(items, false)),
        ("each_with_index", []) => {
            let pairs =
                items.into_iter().enumerate().map(|(index, item)| Value::list(vec![item, Value::whole(index)], false));
            return Some(Value::list(pairs.collect(), false));
        }
        ("include?", [sought]) => {
            let answers: Vec<_> = items.iter().map(|item| item.equals(sought)).collect();
            return Some(Value::truth(if answers.contains(&Some(true)) {
                Some(true)
            } else {
                super::value::agreed(answers.into_iter())
            }));
        }
        ("sum", []) => {
            // Ruby compensates for rounding when it sums floats, so only sums without any are exact.
            let is_dyadic = |item: &Value| item.exact().is_some_and(|value| (value * 1024.0).fract() == 0.0);
            let sum =
                items.iter().try_fold(Value::whole(0), |sum, item| method(&sum, "+", std::slice::from_ref(item)))?;
            let slack = sum.number()?.bounds * Interval { min: 1.0 - 1e-13, max: 1.0 + 1e-13 };
            return Some(if items.iter().all(is_dyadic) { sum } else { Value::between(slack) });
        }
        ("min" | "max", []) => {
            if items.iter().all(|item| item.exact().is_some()) {
                items.sort_by(|a, b| a.exact().partial_cmp(&b.exact()).unwrap_or(std::cmp::Ordering::Equal));
                return if name == "min" { items.into_iter().next() } else { items.pop() };
            }
            return Some(any(&items));
        }
        ("reverse", []) => items.reverse(),
        ("shuffle" | "sort", []) => items = vec![any(&items); length],
        ("pick", [] | [Value::Number(_)]) if is_ring || count.is_some() => {
            items = vec![any(&items); if arguments.is_empty() { 1 } else { count? }];
        }
        ("take" | "first", [_]) if count? <= length => items.truncate(count?),
        ("drop", [_]) if count? <= length => drop(items.drain(..count?)),
        ("butlast", []) => drop(items.pop()),
        ("drop_last", [_]) => items.truncate(length.checked_sub(count?)?),
        ("rotate", [] | [_]) if length > 0 => {
            let by = arguments.first().map_or(Some(1.0), Value::exact)?;
            items.rotate_left(by.rem_euclid(length as f64) as usize % length);
        }
        ("mirror", []) if is_ring => items.extend(items.clone().into_iter().rev()),
        ("reflect", []) if is_ring => items.extend(items.clone().into_iter().rev().skip(1)),
        ("*" | "repeat", [_]) if count? * length <= LARGEST && count? > 0 => {
            items = items.iter().cycle().take(count? * length).cloned().collect();
        }
        ("stretch", [_]) if count? * length <= LARGEST => {
            let count = count?;
            return Some(Value::list(
                items.into_iter().flat_map(|item| std::iter::repeat_n(item, count)).collect(),
                true,
            ));
        }
        ("+", [Value::List(other)]) if other.is_ring == is_ring || is_ring => items.extend(other.items.iter().cloned()),
        ("zip", [Value::List(other)]) if !is_ring && other.items.len() >= length => {
            items = items.into_iter().zip(&other.items).map(|(a, b)| Value::list(vec![a, b.clone()], false)).collect();
        }
        _ => return None,
    }
    Some(Value::list(items, is_ring))
}

pub(super) fn item<'p>(items: &[Value<'p>], index: Number, wraps: bool) -> Option<Value<'p>> {
    let length = items.len() as f64;
    let index = index.rounded(f64::trunc);
    let index = if wraps && length > 0.0 { index.modulo(Number::whole(length)) } else { index };
    let at = |index: f64| {
        let index = if index < 0.0 { index + length } else { index };
        items.get(index as usize).filter(|_| index >= 0.0).cloned().unwrap_or(Value::Nil)
    };
    Some(match index.each(items.len() + 1) {
        Some(each) => Value::any_of(each.map(at)),
        None => Value::any_of(items.iter().cloned().chain([Value::Nil])),
    })
}

/// The functions that make a ring out of numbers or names.
pub(super) fn ring_function<'p>(request: &Request<'p>) -> Option<Value<'p>> {
    let exact = |index: usize| request.arguments.get(index)?.exact();
    let items = match request.name {
        "range" => {
            let step = request.given(2).unwrap_or_else(|| request.option_or(2, "step", Value::whole(1))).exact()?;
            steps(exact(0)?, exact(1)?, step.abs(), request.option(2, "inclusive").is_truthy()?)?
        }
        "line" => {
            let count = request.option_or(2, "steps", Value::whole(4)).exact().filter(|it| it.fract() == 0.0)?;
            let is_inclusive = request.option(2, "inclusive").is_truthy()? && count > 1.0;
            let step = (exact(1)? - exact(0)?) / (count - f64::from(is_inclusive));
            let values = std::iter::successors(exact(0), |value| Some(value + step));
            values.take(LARGEST.min(count as usize)).map(|value| Value::float(rounded(value, 14))).collect()
        }
        "halves" | "doubles" => {
            let (first, factor) = (exact(0)?, if request.name == "halves" { 0.5 } else { 2.0 });
            let values = std::iter::successors(Some(first), |value| Some(value * factor));
            values.take(request.given(1).map_or(Some(1), |count| count.count())?).map(Value::float).collect()
        }
        "spread" => {
            let (beats, size) = (request.argument(0).count(), request.argument(1).count()?);
            let rotation = request.option_or(2, "rotate", Value::whole(0)).count();
            match beats.zip(rotation).map(|(beats, rotation)| spread(beats, size, rotation)) {
                Some(hits) => hits.into_iter().map(Value::Bool).collect(),
                None => vec![Value::truth(None); size],
            }
        }
        "scale" | "chord" => {
            let octaves = request.option_or(2, "num_octaves", Value::whole(1)).count()?;
            let name = request.given(1)?.shown()?;
            let length = match request.name {
                "scale" => scale_table::steps(&name)?.count() * octaves + 1,
                _ if request.argument(0) == Value::Nil => return None,
                _ => chord_table::intervals(&name)?.len() * octaves,
            };
            vec![Value::Unknown; length.min(LARGEST)]
        }
        "octs" => vec![Value::Unknown; request.given(1).map_or(Some(1), |count| count.count())?],
        _ => return None,
    };
    Some(Value::list(items, true))
}

/// `accents` of `size` steps, as evenly as they go, starting at the accent with the number `rotation`.
fn spread(accents: usize, size: usize, rotation: usize) -> Vec<bool> {
    if accents >= size || accents == 0 {
        return vec![accents > 0; size];
    }
    let (mut heads, mut tails) = (vec![vec![true]; accents], vec![vec![false]; size - accents]);
    loop {
        let paired = heads.len().min(tails.len());
        let rest = [heads.split_off(paired), tails.split_off(paired)].concat();
        (heads, tails) = (heads.into_iter().zip(tails).map(|(head, tail)| [head, tail].concat()).rev().collect(), rest);
        if tails.len() <= 1 {
            break;
        }
    }
    let mut steps = [heads, tails].concat().concat();
    let start = (0..size).filter(|&index| steps[index]).nth(rotation % accents);
    steps.rotate_left(start.unwrap_or(0));
    steps
}

/// From `first` towards `last`, rounded as Sonic Pi rounds them.
fn steps<'p>(first: f64, last: f64, step: f64, is_inclusive: bool) -> Option<Vec<Value<'p>>> {
    let (direction, mut items) = ((last - first).signum(), Vec::new());
    for value in std::iter::successors(Some(first), |value| Some(value + step * direction)).take(LARGEST) {
        let value = rounded(value, 14);
        if first == last || (value - last) * direction > 0.0 || value == last && !is_inclusive {
            return Some(items);
        }
        items.push(Value::float(value));
    }
    None
}
