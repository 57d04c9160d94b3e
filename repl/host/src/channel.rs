//! A channel from the scheduler's thread, which never waits for the listener.
//!
//! A listener that falls far behind misses what does not fit, and can ask how much that was.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use dacapo_lang::{Event, Message, Outlet, Value};

/// Bytes that may wait for one listener.
const ROOM: usize = 16 << 20;

pub trait MemorySize {
    /// About how many bytes it holds. What counts for nothing is never missed.
    fn memory_size(&self) -> usize;
}

impl MemorySize for Message {
    fn memory_size(&self) -> usize {
        match self {
            Self::Print { text, .. } => 64 + text.len(),
            Self::Diagnostic { diagnostic, .. } => 256 + diagnostic.message().len(),
            Self::Edit { place, text, .. } => 64 + place.source().text().len() + text.len(),
            _ => 0,
        }
    }
}

impl MemorySize for Value {
    fn memory_size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Text(text) => text.len(),
                Self::List(items) => items.iter().map(Self::memory_size).sum(),
                _ => 0,
            }
    }
}

impl MemorySize for Event {
    fn memory_size(&self) -> usize {
        size_of::<Self>()
            + self.name.len()
            + 40 * self.args.len()
            + self.values.iter().map(Value::memory_size).sum::<usize>()
    }
}

#[derive(Default)]
struct Backlog {
    bytes: AtomicUsize,
    missed: AtomicUsize,
}

pub struct Sender<T> {
    /// Each with its size.
    items: mpsc::Sender<(T, usize)>,
    backlog: Arc<Backlog>,
}

/// Messages or events of a run, in order. As an iterator it waits for each, and ends when the run has.
///
/// The run never waits for it: once about 16 MB are unread, it misses what comes next.
pub struct Listener<T> {
    items: Receiver<(T, usize)>,
    backlog: Arc<Backlog>,
}

pub fn channel<T>() -> (Sender<T>, Listener<T>) {
    let ((sender, receiver), backlog) = (mpsc::channel(), Arc::<Backlog>::default());
    (Sender { items: sender, backlog: backlog.clone() }, Listener { items: receiver, backlog })
}

impl<T: MemorySize + Clone> Sender<T> {
    /// False once the listener has gone.
    pub fn tell(&self, item: &T) -> bool {
        let size = item.memory_size();
        if size > 0 && self.backlog.bytes.load(Relaxed) > ROOM {
            self.backlog.missed.fetch_add(1, Relaxed);
            return Arc::strong_count(&self.backlog) > 1;
        }
        self.backlog.bytes.fetch_add(size, Relaxed);
        self.items.send((item.clone(), size)).is_ok()
    }
}

impl<T> Listener<T> {
    /// The next item, if it is there or comes within `patience`. `Disconnected` once the run has ended.
    pub fn next_within(&self, patience: Duration) -> Result<T, RecvTimeoutError> {
        let (item, size) = self.items.recv_timeout(patience)?;
        self.backlog.bytes.fetch_sub(size, Relaxed);
        Ok(item)
    }

    /// How many items were missed since this was last asked.
    pub fn take_missed(&self) -> usize {
        self.backlog.missed.swap(0, Relaxed)
    }
}

impl<T> Iterator for Listener<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.next_within(Duration::MAX).ok()
    }
}

/// Everyone who listens to one kind of item. Listeners join from any thread.
pub struct Listeners<T> {
    senders: Vec<Sender<T>>,
    joining: Receiver<Sender<T>>,
}

impl<T: MemorySize + Clone> Listeners<T> {
    /// Nobody yet, and the way to join.
    pub fn new() -> (Self, mpsc::Sender<Sender<T>>) {
        let (join, joining) = mpsc::channel();
        (Self { senders: Vec::new(), joining }, join)
    }

    pub fn tell(&mut self, item: &T) {
        self.senders.extend(self.joining.try_iter());
        self.senders.retain(|sender| sender.tell(item));
    }
}

impl Outlet for Listeners<Event> {
    fn take(&mut self, event: &Event) {
        self.tell(event);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_that_does_not_listen_misses_what_does_not_fit_and_is_told_how_much() {
        let (sender, listener) = channel();
        let print = Message::Print { text: "x".repeat(1 << 20), from: None };
        assert!((0..100).all(|_| sender.tell(&print)));
        drop(sender);
        assert_eq!((listener.take_missed(), listener.count()), (84, 16));
    }
}
