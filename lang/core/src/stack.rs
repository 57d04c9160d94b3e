//! A stack that is deep enough for whatever a program nests, on any thread.

use std::cell::{Cell, RefCell};

use corosensei::stack::DefaultStack;

/// The bytes of stack that programs are run on, since freeing deeply nested data recurses. Only the part that is used
/// takes memory. A session brings its own, so its thread needs no more than the usual.
pub const STACK_SIZE: usize = 1 << 30;

thread_local! {
    static STACK: RefCell<Option<DefaultStack>> = const { RefCell::new(None) };
    static IS_ON_IT: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on this thread, on a stack of [`STACK_SIZE`]. Where the system has none to give, the thread's own has to
/// do.
pub fn on_a_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    if IS_ON_IT.get() {
        return work();
    }
    let spare = STACK.try_with(RefCell::take).ok().flatten();
    let Some(stack) = spare.or_else(|| DefaultStack::new(STACK_SIZE).ok()) else { return work() };
    let mut visit = Visit(Some(stack));
    IS_ON_IT.set(true);
    match &mut visit.0 {
        Some(stack) => corosensei::on_stack(stack, work),
        None => work(),
    }
}

/// Keeps the stack for the next time, even after a panic.
struct Visit(Option<DefaultStack>);

impl Drop for Visit {
    fn drop(&mut self) {
        IS_ON_IT.set(false);
        let _ = STACK.try_with(|spare| spare.replace(self.0.take()));
    }
}

#[cfg(test)]
mod tests {
    use super::on_a_deep_stack;

    fn descend(levels: u32) -> u32 {
        let ballast = std::hint::black_box([0_u8; 1024]);
        if levels == 0 { ballast[0].into() } else { 1 + std::hint::black_box(descend(levels - 1)) }
    }

    #[test]
    fn a_small_thread_can_recurse_deeply_even_after_a_panic() {
        let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(|| {
            assert!(std::panic::catch_unwind(|| on_a_deep_stack(|| panic!("on purpose"))).is_err());
            on_a_deep_stack(|| on_a_deep_stack(|| descend(20_000)))
        });
        assert_eq!(thread.unwrap().join().unwrap(), 20_000);
    }
}
