//! Scheme's data.
//!
//! Numbers, text and procedures are Steel's own values. Pairs, vectors and the rest are [`Object`]s of ours, which
//! can be changed in place and are freed by counting references. Nothing lives on Steel's collected heap, so there
//! is never a collection: no pause, no growth, and no value that a queued task would have to root.

mod convert;
mod equal;
mod freeing;
mod number;
mod object;
mod print;

pub(super) use convert::{from_datum, from_value, to_value};
pub(super) use equal::{is_equal, is_same};
pub(super) use freeing::{needs_tidying, tidy};
pub(super) use number::{
    Operation, compare, exact, from_exact, from_number, integer, is_number, operate, plain_number, to_exact, to_f64,
};
pub(super) use object::{Data, Handle, Metro, Object, change, handle, object};
pub(super) use print::{brief, display, write};
pub(super) use steel::SteelVal as Val;

use dacapo_core::Diagnostic;

pub(super) type Answer<T = Val> = Result<T, Diagnostic>;

/// The most items that a built-in makes or walks at once. It cannot be interrupted, so it has to be quick.
pub(super) const MOST_ITEMS: usize = 2_000_000;

thread_local! {
    static NIL: Val = Val::ListV(Default::default());
}

pub(super) fn nil() -> Val {
    NIL.with(Val::clone)
}

#[inline]
pub(super) fn is_nil(value: &Val) -> bool {
    matches!(value, Val::ListV(_))
}

pub(super) fn is_procedure(value: &Val) -> bool {
    matches!(value, Val::Closure(_) | Val::FuncV(_))
}

pub(super) fn symbol(name: &str) -> Val {
    Val::SymbolV(name.into())
}

pub(super) fn string(text: impl Into<String>) -> Val {
    Val::StringV(text.into().into())
}

pub(super) fn cons(head: Val, tail: Val) -> Val {
    Object::Pair(head, tail).into()
}

/// The head and the tail, if this is a pair.
#[inline]
pub(super) fn split(value: &Val) -> Option<(Val, Val)> {
    match &*object(value)? {
        Object::Pair(head, tail) => Some((head.clone(), tail.clone())),
        _ => None,
    }
}

pub(super) fn list(items: impl IntoIterator<Item = Val, IntoIter: DoubleEndedIterator>) -> Val {
    list_onto(items, nil())
}

pub(super) fn list_onto(items: impl IntoIterator<Item = Val, IntoIter: DoubleEndedIterator>, tail: Val) -> Val {
    items.into_iter().rfold(tail, |tail, item| cons(item, tail))
}

/// The heads of a chain of pairs, and what it ends in.
pub(super) fn unchain(value: &Val) -> Answer<(Vec<Val>, Val)> {
    let (mut items, mut rest) = (Vec::new(), value.clone());
    while let Some((head, tail)) = split(&rest) {
        if items.len() == MOST_ITEMS {
            return Err(Diagnostic::error(format!("this list is circular, or has more than {MOST_ITEMS} items")));
        }
        items.push(head);
        rest = tail;
    }
    Ok((items, rest))
}

/// The items of a proper list.
pub(super) fn items(value: &Val) -> Answer<Vec<Val>> {
    let (items, end) = unchain(value)?;
    if is_nil(&end) { Ok(items) } else { Err(expected("a list", value)) }
}

/// A built-in's wrapper puts the built-in's name in front of this message.
#[cold]
pub(super) fn expected(what: &str, found: &Val) -> Diagnostic {
    Diagnostic::error(format!("expects {what}, not {}", brief(found)))
}

pub(super) fn bounded(count: usize) -> Answer<usize> {
    if count > MOST_ITEMS {
        return Err(Diagnostic::error(format!("cannot make {count} items at once; the most is {MOST_ITEMS}")));
    }
    Ok(count)
}
