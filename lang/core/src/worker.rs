//! Threads for work that cannot be paused, and so must not be done on the scheduler's.

use std::sync::mpsc::{self, Receiver};
use std::thread::Builder;

/// Where the result will come. If there is no thread to be had, or the job panics, that is disconnected.
pub fn start<T: Send + 'static>(
    name: &str,
    stack_size: usize,
    job: impl FnOnce() -> T + Send + 'static,
) -> Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    drop(Builder::new().name(name.into()).stack_size(stack_size).spawn(move || drop(sender.send(job()))));
    receiver
}

/// Drops what would take long to free here.
pub fn free(data: impl Send + 'static) {
    drop(Builder::new().name("freeing".into()).spawn(move || drop(data)));
}
