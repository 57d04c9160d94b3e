//! The methods of Hash that need no block.

use crate::machine::Native;
use crate::values::{Hash, Key, Signal, Symbol, Value};

pub(super) const HASH: &[Native] = &[
    Native("size length", 0, 0, |_, a| Ok(a.this.hash()?.entries().len().into())),
    Native("[]", 1, 1, |_, a| {
        let hash = a.this.hash()?;
        match hash.get(&a[0]) {
            Some(value) => Ok(value),
            None if hash.default_is_block.get() => Err(Signal::HandOver(Symbol::new("__default_for"))),
            None => Ok(hash.default()),
        }
    }),
    Native("[]= store", 2, 2, |_, a| a.this.hash()?.insert(&a[0], &a[1]).map(|()| a[1].clone())),
    Native("key? has_key? include? member?", 1, 1, |_, a| Ok(a.this.hash()?.get(&a[0]).is_some().into())),
    Native("keys", 0, 0, |_, a| Ok(Value::list(a.this.hash()?.entries().keys().map(|key| &key.0)))),
    Native("values", 0, 0, |_, a| Ok(Value::list(a.this.hash()?.entries().values()))),
    Native("to_a", 0, 0, |_, a| {
        Ok(Value::list(a.this.hash()?.entries().iter().map(|(key, value)| Value::list([&key.0, value]))))
    }),
    Native("__delete", 1, 1, |_, a| Ok(a.this.hash()?.change()?.shift_remove(&Key(a[0].clone())).into())),
    Native("clear", 0, 0, |_, a| {
        a.this.hash()?.change()?.clear();
        Ok(a.this.clone())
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
    Native("__to_h", 0, 0, |_, a| Ok(a.this.hash()?.entries().clone().into())),
    Native("__as", 1, 1, |_, a| Ok(Hash::frozen(a.this.hash()?.entries().clone(), Some(a[0].class()?.clone())))),
];
