//! A value as the key of a hash: equal by `eql?`, so 1 and 1.0 differ.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use super::Value;

/// Keys that are alike to this depth, which only those that contain themselves reach, count as different.
const DEEPEST: usize = 64;

#[derive(Clone)]
pub struct Key(pub Value);

impl Key {
    /// Copies a string, so that a later change to it does not move the entry.
    pub fn stored(value: &Value) -> Self {
        match value {
            Value::String(text) if !text.is_frozen.get() => Self(text.get().as_str().into()),
            other => Self(other.clone()),
        }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        alike(&self.0, &other.0, 0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        feed(&self.0, state, 0);
    }
}

fn alike(a: &Value, b: &Value, depth: usize) -> bool {
    let inner = |a: &Value, b: &Value| depth < DEEPEST && alike(a, b, depth + 1);
    match (a, b) {
        (Value::Symbol(a), Value::Symbol(b)) => a == b,
        (Value::Integer(a), Value::Integer(b)) => a == b,
        _ if a.address().is_some() && a.address() == b.address() => true,
        (Value::Nil, Value::Nil) | (Value::True, Value::True) | (Value::False, Value::False) => true,
        (Value::Float(a), Value::Float(b)) => a.get() == b.get() || a.get().to_bits() == b.get().to_bits(),
        (Value::Big(a), Value::Big(b)) => a == b,
        (Value::Rational(a), Value::Rational(b)) => a == b,
        (Value::String(a), Value::String(b)) => *a.get() == *b.get(),
        (Value::Range(a), Value::Range(b)) => {
            a.excludes_last == b.excludes_last && inner(&a.first, &b.first) && inner(&a.last, &b.last)
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.items().iter().zip(b.items().iter()).all(|(a, b)| inner(a, b))
        }
        // A hash is borrowed while a key is put into it, and that key may contain it.
        (Value::Hash(a), Value::Hash(b)) => match (a.entries.try_borrow(), b.entries.try_borrow()) {
            (Ok(a), Ok(b)) => {
                let has = |key: &Key, value| b.iter().any(|(k, v)| inner(&key.0, &k.0) && inner(value, v));
                a.len() == b.len() && a.iter().all(|(key, value)| has(key, value))
            }
            _ => false,
        },
        (Value::Object(a), Value::Object(b)) => {
            a.class().id == b.class().id && a.members().zip(b.members()).is_some_and(|(a, b)| inner(&a, &b))
        }
        _ => false,
    }
}

fn feed<H: Hasher>(value: &Value, state: &mut H, depth: usize) {
    match value {
        Value::Integer(n) => n.hash(state),
        Value::Float(x) => (x.get() + 0.0).to_bits().hash(state),
        Value::Big(n) => n.hash(state),
        Value::Rational(ratio) => ratio.numer().hash(state),
        Value::String(text) => text.get().hash(state),
        Value::Array(array) if depth < 2 => array.items().iter().for_each(|item| feed(item, state, depth + 1)),
        Value::Object(object) if let Some(members) = object.members() => feed(&members, state, depth),
        Value::Array(_) | Value::Hash(_) | Value::Range(_) => discriminant(value).hash(state),
        other => other.address().hash(state),
    }
}
