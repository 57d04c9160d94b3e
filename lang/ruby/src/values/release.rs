//! Frees nested values without deep recursion, so that a long chain of them cannot overflow the stack.

use std::cell::{Cell, RefCell};
use std::mem::take;

use super::Value;

const DEEPEST: u32 = 32;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static PUT_OFF: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
}

/// Takes the containers out of `values` and drops them, now or before the outermost call returns.
#[inline]
pub(super) fn release<'a>(values: impl Iterator<Item = &'a mut Value>) {
    values.filter(|value| value.is_container()).for_each(|value| release_one(take(value)));
}

fn release_one(value: Value) {
    let depth = DEPTH.get();
    if depth >= DEEPEST {
        // While the thread ends the list may be gone; the value is then left to the system.
        let mut value = std::mem::ManuallyDrop::new(value);
        let _ = PUT_OFF.try_with(|later| later.borrow_mut().push(take(&mut *value)));
        return;
    }
    DEPTH.set(depth + 1);
    drop(value);
    while depth == 0
        && let Ok(Some(next)) = PUT_OFF.try_with(|later| later.borrow_mut().pop())
    {
        drop(next);
    }
    DEPTH.set(depth);
}
