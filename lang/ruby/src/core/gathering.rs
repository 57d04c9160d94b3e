//! The long and the rare cases of the ops that gather values or take them apart. Each is a method of the list of the
//! op's operands.

use std::rc::Rc;

use crate::machine::{Native, Ruby};
use crate::values::{Entries, Hash, Items, Outcome, Value};

pub(super) const ARRAY: &[Native] = &[
    Native("__interpolated", 0, 0, |ruby, a| {
        let mut text = String::new();
        for part in a.this.array()?.each() {
            let part = ruby.string_of(&part)?;
            ruby.add_text(&mut text, &part)?;
        }
        Ok(text.into())
    }),
    Native("__paired", 0, 0, |ruby, a| {
        let (hash, mut operands) = (Rc::new(Hash::new(Entries::default(), None)), a.this.array()?.each());
        while let Some((key, value)) = operands.next().zip(operands.next()) {
            ruby.spend(4)?;
            ruby.store(&hash, &key, &value)?;
        }
        Ok(Value::Hash(hash))
    }),
    // `[*list, *value]`
    Native("__extended", 0, 0, |ruby, a| {
        let (list, value) = (a.this.array()?.at(0), a.this.array()?.at(1));
        let (more, end) = (as_items(ruby, &value, "to_a")?, list.array()?.len());
        ruby.splice(list.array()?, end..end, &more.0).map(|()| list.clone())
    }),
    // `{**hash, **other}`. To do a part of this twice does no harm.
    Native("__merged", 0, 0, |ruby, a| {
        let (hash, other) = (a.this.array()?.at(0), a.this.array()?.at(1));
        if !other.is_nil() {
            let (into, other) = (hash.hash()?, other.hash()?);
            for (key, value) in (0..).map_while(|place| other.entry(place)) {
                ruby.spend(4)?;
                ruby.store(into, &key.0, &value)?;
            }
        }
        Ok(hash)
    }),
    // `before, *rest, after = value`
    Native("__taken_apart", 0, 0, |ruby, a| {
        let operands = a.this.array()?;
        let (before, after) = (operands.at(1).count()?, operands.at(3).count()?);
        let whole = Value::from(as_items(ruby, &operands.at(0), "to_ary")?);
        if !operands.at(2).is_truthy() {
            return Ok(whole);
        }
        let whole = whole.array()?;
        let end = whole.len().max(before + after) - after;
        let rest = ruby.part_of(whole, before..end)?.into();
        let item = |index: usize| whole.at(index as i64);
        ruby.list((0..before).map(item).chain([rest]).chain((end..end + after).map(item)))
    }),
];

fn as_items(ruby: &mut Ruby, value: &Value, conversion: &str) -> Outcome<Items> {
    match value {
        Value::Array(_) => ruby.items_of(value),
        _ if ruby.world.responds(value, conversion) => {
            let list = ruby.send(value, conversion, &[])?;
            ruby.items_of(&list)
        }
        _ => Ok(Items(vec![value.clone()])),
    }
}
