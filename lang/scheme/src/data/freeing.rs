//! Frees long and deep data without a deep stack, and large data without a long pause.
//!
//! What lies deeper than a few links goes on a pile. A drop works off a bounded part of it, and `tidy` the rest.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::{Object, Val};

const DEEPEST: u32 = 64;
const MOST_PARTS_IN_A_DROP: usize = 64;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static PILED: Cell<usize> = const { Cell::new(0) };
    static PILE: RefCell<Vec<Val>> = const { RefCell::new(Vec::new()) };
}

impl Drop for Object {
    fn drop(&mut self) {
        let (depth, piled) = (DEPTH.replace(DEPTH.get() + 1), PILED.get());
        let free = |part: &mut Val| {
            let part = std::mem::replace(part, Val::Void);
            if depth >= DEEPEST && matches!(part, Val::Custom(_) | Val::Closure(_) | Val::Boxed(_)) {
                pile(part);
            }
        };
        match self {
            Self::Pair(head, tail) => [head, tail].into_iter().for_each(free),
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
fn pile(part: Val) {
    let mut part = Some(part);
    if PILE.try_with(|pile| pile.borrow_mut().extend(part.take())).is_ok() {
        PILED.set(PILED.get() + 1);
    }
    std::mem::forget(part);
}

fn free_one() -> bool {
    let Ok(Some(part)) = PILE.try_with(|pile| pile.borrow_mut().pop()) else { return false };
    PILED.set(PILED.get() - 1);
    drop(part);
    true
}

#[inline]
pub(crate) fn needs_tidying() -> bool {
    PILED.get() > 0
}

/// Frees from the pile, for about `time` at most.
pub(crate) fn tidy(time: Duration) {
    let (began, depth) = (Instant::now(), DEPTH.replace(1));
    while free_one() && began.elapsed() < time {}
    DEPTH.set(depth);
}
