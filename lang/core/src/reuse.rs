//! The memory that events share and pass on, so that a steady stream of them allocates nothing.
//!
//! Each thread has its own, and all of it is bounded.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Value;

/// More events than this are seldom on their way at once.
const MOST_SPARE_LISTS: usize = 1024;
const USUAL_ARGS: usize = 8;
const MOST_ARGS: usize = 64;

type Args = Vec<(Arc<str>, Value)>;

thread_local! {
    static NAMES: RefCell<FxHashSet<Arc<str>>> = RefCell::default();
    static SPARE_LISTS: RefCell<Vec<Args>> = const { RefCell::new(Vec::new()) };
}

/// The one copy of a sound's or an option's name. Those that nothing holds are forgotten when the table is full.
pub fn name(name: &str) -> Arc<str> {
    NAMES.with_borrow_mut(|names| {
        if let Some(known) = names.get(name) {
            return known.clone();
        }
        if names.len() == names.capacity() {
            names.retain(|name| Arc::strong_count(name) > 1);
            names.reserve(names.len().max(256));
        }
        let name = Arc::<str>::from(name);
        names.insert(name.clone());
        name
    })
}

/// An empty list, for an event's arguments.
pub fn args() -> Args {
    SPARE_LISTS.with_borrow_mut(Vec::pop).unwrap_or_else(|| Vec::with_capacity(USUAL_ARGS))
}

pub(crate) fn give_back(mut args: Args) {
    if (USUAL_ARGS..=MOST_ARGS).contains(&args.capacity()) {
        args.clear();
        SPARE_LISTS.with_borrow_mut(|spare| spare.extend((spare.len() < MOST_SPARE_LISTS).then_some(args)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_a_program_makes_up_do_not_pile_up() {
        let held = name("cutoff");
        (0..100_000).for_each(|number| drop(name(&format!("option{number}"))));
        assert!(NAMES.with_borrow(FxHashSet::len) < 1000);
        assert!(Arc::ptr_eq(&held, &name("cutoff")));
    }
}
