//! Threads with names, and what they share.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::Builder;

pub fn named(name: &str) -> Builder {
    Builder::new().name(name.into())
}

/// A thread on which a session can run.
pub fn session_thread(name: &str) -> Builder {
    named(name).stack_size(dacapo_lang::STACK_SIZE)
}

/// What threads share stays sound if one of them panics.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
