//! Threads with names, and what they share.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::Builder;

pub fn named(name: &str) -> Builder {
    Builder::new().name(name.into())
}

/// A session brings its own stack for tasks. This has what a main thread would, for reading nested text.
pub fn session_thread(name: &str) -> Builder {
    named(name).stack_size(8 << 20)
}

/// What threads share stays sound if one of them panics.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
