//! Frees long and deep data without a deep stack, and large data without a long pause.
//!
//! What lies deeper than a few links, or beyond a few thousand objects, goes on a pile. A drop works off a bounded part of it, and `tidy` the rest.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use dacapo_core::reader::Datum;
use dacapo_core::worker;

use super::{Object, Val};

const DEEPEST: u32 = 64;
const MOST_OBJECTS_IN_A_DROP: usize = 4096;
const MOST_PARTS_IN_A_DROP: usize = 64;

/// A longer row goes on the pile whole, and is freed by so many items at a time.
const LONGEST_ROW: usize = 64;

enum Part {
    One(Val),
    Row(Box<dyn Iterator<Item = Val>>),
}

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Objects since the outermost drop began.
    static FREED: Cell<usize> = const { Cell::new(0) };
    static PILED: Cell<usize> = const { Cell::new(0) };
    static PILE: RefCell<Vec<Part>> = const { RefCell::new(Vec::new()) };
    static SHELF: RefCell<Vec<Datum>> = const { RefCell::new(Vec::new()) };
}

impl Drop for Object {
    fn drop(&mut self) {
        let (depth, piled) = (DEPTH.replace(DEPTH.get() + 1), PILED.get());
        FREED.set(if depth == 0 { 0 } else { FREED.get() + 1 });
        let free = |part: &mut Val| {
            let part = std::mem::replace(part, Val::Void);
            if (depth >= DEEPEST || FREED.get() > MOST_OBJECTS_IN_A_DROP) && is_holder(&part) {
                pile(Part::One(part));
            }
        };
        match self {
            Self::Pair(head, tail) => [head, tail].into_iter().for_each(free),
            Self::Vector(items) if items.len() > LONGEST_ROW => pile_row(std::mem::take(items).into_iter()),
            Self::Table(entries) if entries.len() > LONGEST_ROW => {
                pile_row(std::mem::take(entries).into_values().flat_map(|(key, value)| [key, value]));
            }
            Self::Vector(items) | Self::Record(items) => items.iter_mut().for_each(free),
            Self::Table(entries) => entries.values_mut().flat_map(|(key, value)| [key, value]).for_each(free),
            _ => {}
        }
        if depth == 0 && PILED.get() > piled {
            (0..MOST_PARTS_IN_A_DROP).take_while(|_| free_one()).for_each(drop);
        }
        DEPTH.set(depth);
    }
}

/// While its thread ends there is no pile, and the memory is left to the system.
fn pile(part: Part) {
    let mut part = Some(part);
    if PILE.try_with(|pile| pile.borrow_mut().extend(part.take())).is_ok() {
        PILED.set(PILED.get() + 1);
    }
    std::mem::forget(part);
}

fn free_one() -> bool {
    let Ok(Some(part)) = PILE.try_with(|pile| pile.borrow_mut().pop()) else { return false };
    PILED.set(PILED.get() - 1);
    match part {
        Part::One(value) => drop(value),
        Part::Row(mut items) => {
            let freed: Vec<_> = items.by_ref().take(LONGEST_ROW).collect();
            if freed.len() == LONGEST_ROW {
                pile(Part::Row(items));
            }
            // Each may lead to as much again, so those that hold others take their own turns.
            freed.into_iter().filter(is_holder).for_each(|item| pile(Part::One(item)));
        }
    }
    true
}

fn is_holder(value: &Val) -> bool {
    matches!(value, Val::Custom(_) | Val::Closure(_) | Val::Boxed(_))
}

fn pile_row(items: impl Iterator<Item = Val> + 'static) {
    pile(Part::Row(Box::new(items)));
}

/// Drops a built-in's own copy of a list.
#[inline]
pub(crate) fn discard(items: Vec<Val>) {
    if items.len() > MOST_PARTS_IN_A_DROP * LONGEST_ROW {
        pile_row(items.into_iter());
    }
}

/// Holds on to the forms that are large, so that whoever drops them next is never the last. Those from before that
/// nobody else holds any more are freed on another thread.
pub(crate) fn shelve<'a>(forms: impl Iterator<Item = &'a Datum>) {
    let large: Vec<_> = forms.filter(|form| form.is_large()).cloned().collect();
    let spent: Vec<_> = SHELF.with_borrow_mut(|shelf| {
        shelf.extend(large);
        shelf.extract_if(.., |form| !form.is_shared()).collect()
    });
    if !spent.is_empty() {
        worker::free(spent);
    }
}

#[inline]
pub(crate) fn needs_tidying() -> bool {
    PILED.get() > 0
}

/// Frees from the pile, for about `time` at most.
pub(crate) fn tidy(time: Duration) {
    let (began, depth) = (Instant::now(), DEPTH.replace(1));
    while free_one() && began.elapsed() < time {
        FREED.set(0);
    }
    DEPTH.set(depth);
}
