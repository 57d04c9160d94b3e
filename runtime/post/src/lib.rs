//! Calls and tuples between processes. Knows no network: an ensemble plugs one in through [`relay`].
//!
//! Each function says which thread may call it, and whether it is *real-time safe*: whether it ends in a bounded time
//! without allocating, freeing, locking or waiting, given that what it calls back does the same.

mod announcement;
mod data;
mod member;
mod post;
mod spaces;

pub use announcement::Announcement;
pub use data::Data;
pub use post::{Errand, Letter, PRIMARY, Post, Postbox, Request, Search, relay};
pub use spaces::{Comparison, Delivery, Pattern, Test};

/// What is shared between threads here stays sound if one of them panics, so the others go on.
fn lock<T>(shared: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
