//! A value as the key of a hash: equal by `eql?`, so 1 and 1.0 differ.

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;

use rustc_hash::FxBuildHasher;

use super::Value;

/// Keys that are alike to this depth, which only those that contain themselves reach, count as different.
const DEEPEST: usize = 64;
/// A digest is made of the first so many values and bytes of a key, so that it never takes long.
const VALUES_DIGESTED: usize = 256;
const BYTES_DIGESTED: usize = 1024;
const ITEMS_OF_A_LIGHT_KEY: usize = 16;
/// The work after which `==` gives up, since it cannot be paused.
const MOST_WORK: usize = 4096;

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

    /// Whether it is quickly found, and `==` is sure to be right about it.
    #[inline]
    pub fn is_light(value: &Value) -> bool {
        matches!(value, Value::Symbol(_) | Value::Integer(_)) || Self::is_small(value)
    }

    fn is_small(value: &Value) -> bool {
        let is_simple = |value: &Value| match value {
            Value::String(text) => text.get().len() < BYTES_DIGESTED,
            Value::Object(object) => object.members().is_none(),
            other => !matches!(other, Value::Array(_) | Value::Hash(_) | Value::Range(_)) && other.bits() < 4096,
        };
        match value {
            Value::Array(array) => array.len() <= ITEMS_OF_A_LIGHT_KEY && array.items().iter().all(is_simple),
            other => is_simple(other),
        }
    }

    pub(crate) fn digest(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if let (Value::Symbol(a), Value::Symbol(b)) = (&self.0, &other.0) {
            return a == b;
        }
        let mut left = MOST_WORK;
        alike(&self.0, &other.0, &mut |work| left.checked_sub(work).map(|rest| left = rest).ok_or(())).unwrap_or(false)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        feed(&self.0, state, 0, &mut { VALUES_DIGESTED });
    }
}

/// `eql?`. It tells `spend` of its work as it goes, and borrows nothing meanwhile.
pub(crate) fn alike<E>(a: &Value, b: &Value, spend: &mut impl FnMut(usize) -> Result<(), E>) -> Result<bool, E> {
    alike_within(a, b, 0, spend)
}

fn alike_within<E>(
    a: &Value,
    b: &Value,
    depth: usize,
    spend: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<bool, E> {
    let mut inner = |a: &Value, b: &Value| {
        spend(1)?;
        Ok(depth < DEEPEST && alike_within(a, b, depth + 1, spend)?)
    };
    Ok(match (a, b) {
        (Value::Symbol(a), Value::Symbol(b)) => a == b,
        (Value::Integer(a), Value::Integer(b)) => a == b,
        _ if a.address().is_some() && a.address() == b.address() => true,
        (Value::Nil, Value::Nil) | (Value::True, Value::True) | (Value::False, Value::False) => true,
        (Value::Float(a), Value::Float(b)) => a.get() == b.get() || a.get().to_bits() == b.get().to_bits(),
        (Value::Big(x), Value::Big(y)) => spend(a.bits() as usize / 2048).map(|()| x == y)?,
        (Value::Rational(x), Value::Rational(y)) => {
            spend(a.bits() as usize / 1024).map(|()| x.numer() == y.numer() && x.denom() == y.denom())?
        }
        (Value::String(a), Value::String(b)) => {
            let shared = a.get().len().min(b.get().len());
            spend(shared / 256).map(|()| *a.get() == *b.get())?
        }
        (Value::Range(a), Value::Range(b)) => {
            a.excludes_last == b.excludes_last && inner(a.ends()[0], b.ends()[0])? && inner(a.ends()[1], b.ends()[1])?
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            for index in 0..a.len() as i64 {
                if !inner(&a.at(index), &b.at(index))? {
                    return Ok(false);
                }
            }
            true
        }
        // A hash is borrowed while a key is put into it, and that key may contain it.
        (Value::Hash(a), Value::Hash(b)) if a.entries.try_borrow().is_ok() && b.entries.try_borrow().is_ok() => {
            let (size, other_size) = (a.entries().len(), b.entries().len());
            'entries: for (index, (key, value)) in (0..size).map_while(|index| a.entry(index)).enumerate() {
                let others = (index..size).chain(0..index).filter(|_| size == other_size);
                for (other_key, other_value) in others.filter_map(|index| b.entry(index)) {
                    if inner(&key.0, &other_key.0)? && inner(&value, &other_value)? {
                        continue 'entries;
                    }
                }
                return Ok(false);
            }
            size == other_size
        }
        (Value::Object(a), Value::Object(b)) if a.class().id == b.class().id => match a.members().zip(b.members()) {
            Some((a, b)) => inner(&a, &b)?,
            None => false,
        },
        _ => false,
    })
}

fn feed<H: Hasher>(value: &Value, state: &mut H, depth: usize, left: &mut usize) {
    match value {
        Value::Integer(n) => n.hash(state),
        Value::Float(x) => (x.get() + 0.0).to_bits().hash(state),
        Value::Big(n) => n.iter_u64_digits().take(BYTES_DIGESTED / 8).for_each(|digit| digit.hash(state)),
        Value::Rational(ratio) => {
            [ratio.numer(), ratio.denom()].map(|half| half.iter_u64_digits().next()).hash(state);
        }
        Value::String(text) => {
            let text = text.get();
            text[..text.floor_char_boundary(BYTES_DIGESTED)].hash(state);
        }
        Value::Array(array) if depth < 2 => {
            for item in array.items().iter() {
                let Some(rest) = left.checked_sub(1) else { return };
                *left = rest;
                feed(item, state, depth + 1, left);
            }
        }
        Value::Object(object) if let Some(members) = object.members() => feed(&members, state, depth, left),
        Value::Array(_) | Value::Hash(_) | Value::Range(_) => discriminant(value).hash(state),
        other => other.address().hash(state),
    }
}
