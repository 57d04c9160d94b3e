//! Frees large and deeply nested values a little at a time, so that they neither hold up the music nor overflow the
//! stack. What is not freed at once waits for [`sweep`].

use std::cell::{Cell, RefCell};
use std::mem::{ManuallyDrop, needs_drop, take};

use super::{Entries, Value};

const DEEPEST: u32 = 32;
/// The values that one drop may free.
const AT_ONCE: usize = 1024;
/// A step of sweeping frees so many values, or so many bytes of plain data.
const STEP: usize = 64;
const BYTES_IN_A_STEP: usize = 1 << 18;
/// Memory goes back to the system in pieces of this size, since that takes time too.
const BYTES_GIVEN_BACK: usize = 4 << 20;

/// Takes a step, and says whether any are left.
type Pile = Box<dyn FnMut() -> bool>;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Since the outermost drop began.
    static FREED: Cell<usize> = const { Cell::new(0) };
    /// Apart from the piles, since it is asked for at every check-in.
    static HAS_PILES: Cell<bool> = const { Cell::new(false) };
    static PILES: RefCell<Vec<Pile>> = const { RefCell::new(Vec::new()) };
}

#[inline]
pub(crate) fn release<T: 'static>(items: Vec<T>) {
    if let Some(items) = drop_now(items.len(), items) {
        put_off(items);
    }
}

#[inline]
pub(super) fn release_one(value: &mut Value) {
    if value.is_container()
        && let Some(value) = drop_now(1, take(value))
    {
        put_off(vec![value]);
    }
}

pub(super) fn release_entries(entries: Entries) {
    let Some(mut entries) = drop_now(2 * entries.len(), entries) else { return };
    let mut kept = entries.len();
    add(Box::new(move || {
        (0..STEP / 2).for_each(|_| drop(entries.pop()));
        // It is shrunk when it is empty, since what is left in it would be moved.
        if entries.is_empty() {
            kept = kept.saturating_sub(BYTES_GIVEN_BACK / size_of::<[Value; 2]>());
            entries.shrink_to(kept);
            FREED.set(FREED.get() + if kept > 0 { 64 * AT_ONCE } else { 0 });
        }
        kept > 0
    }));
}

/// Gives it back if this drop has done enough.
#[inline]
fn drop_now<T>(size: usize, garbage: T) -> Option<T> {
    let depth = DEPTH.get();
    let freed = size + if depth > 0 { FREED.get() } else { 0 };
    if size > 0 && (freed > AT_ONCE || depth >= DEEPEST) {
        return Some(garbage);
    }
    FREED.set(freed);
    DEPTH.set(depth + 1);
    drop(garbage);
    DEPTH.set(depth);
    None
}

#[cold]
pub(super) fn put_off<T: 'static>(mut items: Vec<T>) {
    let step = if needs_drop::<T>() { STEP } else { BYTES_IN_A_STEP / size_of::<T>() };
    let mut kept = items.len();
    add(Box::new(move || {
        items.truncate(items.len().saturating_sub(step));
        if (kept - items.len()) * size_of::<T>() > BYTES_GIVEN_BACK {
            items.shrink_to_fit();
            kept = items.len();
        }
        !items.is_empty()
    }));
}

fn add(pile: Pile) {
    // While the thread ends the list may be gone; the pile is then left to the system.
    let pile = ManuallyDrop::new(pile);
    HAS_PILES.set(true);
    let _ = PILES.try_with(|piles| piles.borrow_mut().push(ManuallyDrop::into_inner(pile)));
}

/// Runs `work`, and gives the number of values that it has freed. It frees no more than one drop may.
pub(super) fn counted(work: impl FnOnce()) -> usize {
    let depth = DEPTH.replace(1);
    FREED.set(0);
    work();
    DEPTH.set(depth);
    FREED.get()
}

#[inline]
pub(crate) fn has_piles() -> bool {
    HAS_PILES.get()
}

/// Frees about so many values.
pub(crate) fn sweep(mut values: usize) {
    // glibc puts off merging small freed blocks until a large one is asked for, and then merges millions at once.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4096)));
    while values > 0
        && let Some((place, mut pile)) = PILES.with_borrow_mut(|piles| piles.pop().map(|pile| (piles.len(), pile)))
    {
        // The piles that it leaves go first, so there are never many.
        let step = || match pile() {
            true => PILES.with_borrow_mut(|piles| piles.insert(place, pile)),
            false => drop(pile),
        };
        values = values.saturating_sub(STEP + counted(step));
    }
    HAS_PILES.set(PILES.with_borrow(|piles| !piles.is_empty()));
}
