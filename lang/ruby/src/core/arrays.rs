//! The methods of Array that need no block.

use std::collections::HashSet;

use rustc_hash::FxBuildHasher;

use super::MANY;
use super::arithmetic::Arithmetic;
use super::comparing::sort;
use crate::machine::{Arguments, Native, Ruby};
use crate::values::{Fault, Key, Outcome, Value, check_length};

pub(super) const ARRAY: &[Native] = &[
    Native("size length", 0, 0, |_, a| Ok(a.this.array()?.len().into())),
    Native("empty?", 0, 0, |_, a| Ok((a.this.array()?.is_empty()).into())),
    Native("[] slice at __at", 1, 2, |ruby, a| {
        let array = a.this.array()?;
        match a.values {
            [sequence @ Value::Object(_)] => ruby.send(sequence, "__pick_from", std::slice::from_ref(a.this)),
            [index] if !matches!(index, Value::Range(_)) => Ok(array.at(index.integer()?)),
            part => Ok(section(part, array.len())?.map(|part| array.items()[part].to_vec()).into()),
        }
    }),
    Native("[]=", 2, 3, |_, a| store(a)),
    Native("<< push append", 0, MANY, |_, a| a.this.array()?.append(a.values).map(|()| a.this.clone())),
    Native("__pop", 0, 0, |_, a| Ok(a.this.array()?.change(&[])?.pop().into())),
    Native("replace", 1, 1, |_, a| {
        let items = a[0].items()?;
        *a.this.array()?.change(&items)? = items.clone();
        Ok(a.this.clone())
    }),
    Native("__to_a", 0, 0, |_, a| Ok(a.this.items()?.into())),
    // A copy of another class, and with another label if one is given.
    Native("__as", 1, 2, |_, a| {
        let mut copy = a.this.array()?.copy_as(Some(a[0].class()?.clone()));
        if let Value::String(label) = &a[1] {
            copy.label = Some(label.clone());
        }
        Ok(Value::Array(copy.into()))
    }),
    Native("__label", 0, 0, |_, a| Ok(a.this.array()?.label.clone().map(Value::String).into())),
    Native("+ __plus", 1, 1, |_, a| {
        check_length(a.this.array()?.len() + a[0].array()?.len())?;
        Ok([a.this.items()?, a[0].items()?].concat().into())
    }),
    Native("*", 1, 1, |ruby, a| {
        if let Value::String(_) = a[0] {
            return join(ruby, a);
        }
        let items = a.this.array()?.items();
        Ok(Value::list(items.iter().cycle().take(check_length(items.len() * a[0].count()?)?)))
    }),
    Native("- difference", 1, 1, |_, a| filtered(a, false)),
    Native("__common", 1, 1, |_, a| filtered(a, true)),
    Native("reverse", 0, 0, |_, a| Ok(Value::list(a.this.array()?.items().iter().rev()))),
    Native("rotate", 0, 1, |_, a| {
        let mut items = a.this.items()?;
        let turn = a.integer_or(0, 1)?.checked_rem_euclid(items.len() as i64);
        items.rotate_left(turn.unwrap_or(0) as usize);
        Ok(items.into())
    }),
    Native("include? member?", 1, 1, |ruby, a| Ok(position(ruby, a)?.is_some().into())),
    Native("__index", 1, 1, |ruby, a| Ok(position(ruby, a)?.into())),
    Native("flatten", 0, 1, |ruby, a| Ok(flattened(ruby, a.this, a.integer_or(0, -1)?)?.into())),
    Native("join", 0, 1, join),
    Native("sort", 0, 0, |ruby, a| sorted(ruby, a, a.this)),
    Native("__sort_by", 1, 1, |ruby, a| sorted(ruby, a, &a[0])),
    Native("__sum", 1, 1, sum),
];

/// What a range, or a start and a length, picks out of `size` items.
pub(super) fn section(selector: &[Value], size: usize) -> Outcome<Option<std::ops::Range<usize>>> {
    let (start, length) = match selector {
        [Value::Range(range)] => return Ok(range.within(size)?.map(|(start, length)| start..start + length)),
        [start, length] => (start.integer()?, length.integer()?),
        _ => (selector.first().unwrap_or(Value::NIL).integer()?, 1),
    };
    let start =
        usize::try_from(if start < 0 { start + size as i64 } else { start }).ok().filter(|&start| start <= size);
    Ok(start.zip(usize::try_from(length).ok()).map(|(start, length)| start..size.min(start + length)))
}

fn store(a: Arguments) -> Outcome {
    let (array, (selector, value)) = (a.this.array()?, a.values.split_at(a.values.len() - 1));
    let is_single = matches!(selector, [index] if !matches!(index, Value::Range(_)));
    let added = value[0].as_array().filter(|_| !is_single).map_or_else(|| value.to_vec(), |list| list.items().clone());
    let start = match &selector[0] {
        Value::Range(range) => range.first.given().map_or(Ok(0), Value::integer)?,
        start => start.integer()?,
    };
    let size = array.len().max(start.max(0) as usize);
    check_length(size + added.len())?;
    let outside = || Fault::new("IndexError", format!("{} lies outside a list of {size}", selector[0].brief()));
    let part = section(selector, size)?.ok_or_else(outside)?;
    let mut items = array.change(&added)?;
    items.resize(size, Value::Nil);
    items.splice(part, added);
    Ok(value[0].clone())
}

fn filtered(a: Arguments, keeps_shared: bool) -> Outcome {
    #[expect(clippy::mutable_key_type, reason = "no Ruby runs while the set exists")]
    let others: HashSet<Key, FxBuildHasher> = a[0].items()?.into_iter().map(Key).collect();
    Ok(Value::list(a.this.items()?.into_iter().filter(|item| others.contains(&Key(item.clone())) == keeps_shared)))
}

fn position(ruby: &mut Ruby, a: Arguments) -> Outcome<Option<usize>> {
    let array = a.this.array()?;
    for index in 0..array.len() {
        if ruby.equal(&array.at(index as i64), &a[0])? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// A negative number of `levels` means all.
fn flattened(ruby: &mut Ruby, list: &Value, levels: i64) -> Outcome<Vec<Value>> {
    let (mut flat, mut open) = (Vec::new(), vec![list.items()?.into_iter()]);
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(inner @ Value::Array(_)) if levels < 0 || open.len() as i64 <= levels => {
                ruby.descend(open.len())?;
                check_length(flat.len() + inner.array()?.len())?;
                open.push(inner.items()?.into_iter());
            }
            Some(item) => flat.push(item),
            None => drop(open.pop()),
        }
    }
    Ok(flat)
}

fn join(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (mut text, separator) = (String::new(), a[0].given().map_or(Ok(String::new()), Value::text)?);
    for (index, item) in flattened(ruby, a.this, -1)?.iter().enumerate() {
        text += if index > 0 { &separator } else { "" };
        text += &ruby.string_of(item)?;
        check_length(text.len())?;
    }
    Ok(text.into())
}

fn sorted(ruby: &mut Ruby, a: Arguments, keys: &Value) -> Outcome {
    let (items, keys) = (a.this.items()?, keys.items()?);
    let mut rank = |x: usize, y: usize| ruby.tick().and_then(|()| ruby.rank(&keys[x], &keys[y], a.block));
    let order = sort((0..items.len().min(keys.len())).collect(), &mut rank)?;
    Ok(Value::list(order.into_iter().map(|index| &items[index])))
}

/// Ruby sums floats with a correction for what each addition loses.
fn sum(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (mut total, mut lost) = (a[0].clone(), 0.0);
    for item in a.this.items()? {
        let (before, added) = (total.as_f64(), item.as_f64());
        total = match before.zip(added) {
            Some(_) => Arithmetic::Add.apply(&total, &item)?,
            None => ruby.send(&total, "+", &[item])?,
        };
        if let (Some(x), Some(y), Value::Float(sum)) = (before, added, &total)
            && let sum = sum.get()
            && sum.is_finite()
        {
            lost += if x.abs() >= y.abs() { (x - sum) + y } else { (y - sum) + x };
        }
    }
    Ok(if let Value::Float(sum) = total { (sum.get() + lost).into() } else { total })
}
