//! The methods of Hash that need no block.

use std::rc::Rc;

use crate::machine::{Native, Ruby};
use crate::values::{Entries, Hash, Key, Outcome, Signal, Symbol, Value};

pub(super) const HASH: &[Native] = &[
    Native("size length", 0, 0, |_, a| Ok(a.this.hash()?.entries().len().into())),
    Native("[]", 1, 1, |ruby, a| {
        let hash = a.this.hash()?;
        match ruby.look_up(hash, &a[0])? {
            Some(value) => Ok(value),
            None if hash.default_is_block.get() => Err(Signal::HandOver(Symbol::new("__default_for"))),
            None => Ok(hash.default()),
        }
    }),
    Native("[]= store", 2, 2, |ruby, a| ruby.store(a.this.hash()?, &a[0], &a[1]).map(|()| a[1].clone())),
    Native("key? has_key? include? member?", 1, 1, |ruby, a| {
        Ok(ruby.place_of(a.this.hash()?, &a[0])?.is_some().into())
    }),
    Native("keys", 0, 0, |ruby, a| each_entry(ruby, a.this, |(key, _)| key.0)),
    Native("values", 0, 0, |ruby, a| each_entry(ruby, a.this, |(_, value)| value)),
    Native("to_a", 0, 0, |ruby, a| each_entry(ruby, a.this, |(key, value)| vec![key.0, value].into())),
    Native("__delete", 1, 1, |ruby, a| ruby.delete(a.this.hash()?, &a[0]).map(Value::from)),
    Native("clear", 0, 0, |_, a| {
        a.this.hash()?.take_over(Hash::new(Entries::default(), None)).map(|()| a.this.clone())
    }),
    Native("default", 0, 0, |_, a| {
        a.this.hash().map(|hash| (!hash.default_is_block.get()).then(|| hash.default()).into())
    }),
    Native("default_proc", 0, 0, |_, a| {
        a.this.hash().map(|hash| hash.default_is_block.get().then(|| hash.default()).into())
    }),
    Native("default=", 1, 1, |_, a| a.this.hash().map(|hash| hash.set_default(&a[0], false)).map(Value::from)),
    Native("default_proc=", 1, 1, |_, a| {
        a.this.hash().map(|hash| hash.set_default(&a[0], a[0].is_truthy())).map(Value::from)
    }),
    Native("__to_h", 0, 0, |ruby, a| Ok(Value::Hash(Rc::new(ruby.copy_of_hash(a.this.hash()?, None)?)))),
    Native("__as", 1, 1, |ruby, a| {
        let copy = ruby.copy_of_hash(a.this.hash()?, Some(a[0].class()?.clone()))?;
        copy.is_frozen.set(true);
        Ok(Value::Hash(Rc::new(copy)))
    }),
];

fn each_entry(ruby: &mut Ruby, hash: &Value, pick: fn((Key, Value)) -> Value) -> Outcome {
    let hash = hash.hash()?;
    let size = hash.entries().len();
    ruby.list((0..size).filter_map(|place| hash.entry(place)).map(pick))
}
