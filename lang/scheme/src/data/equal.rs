//! `eqv?` and `equal?`.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::{Object, Val, compare, is_number, object};

/// Comparing shared or circular data needs a memory of what has been compared; most data is done before that.
const STEPS_WITHOUT_MEMORY: usize = 10_000;

pub(crate) fn is_same(a: &Val, b: &Val) -> bool {
    match (a, b) {
        (Val::IntV(a), Val::IntV(b)) => a == b,
        (Val::SymbolV(a), Val::SymbolV(b)) => a == b,
        (Val::BoolV(a), Val::BoolV(b)) => a == b,
        (Val::CharV(a), Val::CharV(b)) => a == b,
        (Val::NumV(a), Val::NumV(b)) => a.to_bits() == b.to_bits(),
        (Val::ListV(_), Val::ListV(_)) | (Val::Void, Val::Void) => true,
        (Val::FuncV(a), Val::FuncV(b)) => std::ptr::fn_addr_eq(*a, *b),
        (Val::NumV(_) | Val::FuncV(_), _) | (_, Val::NumV(_) | Val::FuncV(_)) => false,
        _ if is_number(a) => matches!(compare(a, b), Ok(Some(Ordering::Equal))),
        _ => match (object(a).as_deref(), object(b).as_deref()) {
            (Some(Object::Sound(a)), Some(Object::Sound(b))) => a == b,
            _ => a.as_ptr_usize().is_some_and(|address| Some(address) == b.as_ptr_usize()),
        },
    }
}

pub(crate) fn is_equal(a: &Val, b: &Val) -> bool {
    let (mut pending, mut seen, mut steps) = (Vec::new(), HashSet::new(), 0);
    let mut next = Some((a.clone(), b.clone()));
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        if is_same(&a, &b) || matches!((&a, &b), (Val::StringV(a), Val::StringV(b)) if a == b) {
            continue;
        }
        let (Some(left), Some(right)) = (object(&a), object(&b)) else { return false };
        steps += 1;
        if steps > STEPS_WITHOUT_MEMORY && !seen.insert((a.as_ptr_usize(), b.as_ptr_usize())) {
            continue;
        }
        match (&*left, &*right) {
            (Object::Pair(a, a_tail), Object::Pair(b, b_tail)) => {
                pending.push((a_tail.clone(), b_tail.clone()));
                next = Some((a.clone(), b.clone()));
            }
            (Object::Vector(a), Object::Vector(b)) if a.len() == b.len() => {
                pending.extend(a.iter().cloned().zip(b.iter().cloned()));
            }
            (Object::WallTime(a), Object::WallTime(b)) if a == b => {}
            _ => return false,
        }
    }
    true
}
