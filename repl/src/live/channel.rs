//! A channel from the scheduler's thread, which never waits for the listener.
//!
//! A listener that falls far behind misses what does not fit, and can ask how much that was.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use dacapo_lang::{Event, Message, Value};

/// Bytes that may wait for one listener.
const ROOM: usize = 16 << 20;

pub trait Weighty {
    /// About how many bytes it holds. What weighs nothing is never missed.
    fn weight(&self) -> usize;
}

impl Weighty for Message {
    fn weight(&self) -> usize {
        match self {
            Self::Print { text, .. } => 64 + text.len(),
            Self::Diagnostic { diagnostic, .. } => 256 + diagnostic.message().len(),
            Self::Edit { place, text, .. } => 64 + place.source().text().len() + text.len(),
            _ => 0,
        }
    }
}

impl Weighty for Value {
    fn weight(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Text(text) => text.len(),
                Self::List(items) => items.iter().map(Self::weight).sum(),
                _ => 0,
            }
    }
}

impl Weighty for Event {
    fn weight(&self) -> usize {
        size_of::<Self>()
            + self.name.len()
            + 40 * self.args.len()
            + self.values.iter().map(Value::weight).sum::<usize>()
    }
}

#[derive(Default)]
struct Backlog {
    weight: AtomicUsize,
    missed: AtomicUsize,
}

pub struct Speaker<T> {
    items: Sender<T>,
    backlog: Arc<Backlog>,
}

/// As an iterator it waits for each item, and ends when the speaker has gone.
pub struct Listener<T> {
    items: Receiver<T>,
    backlog: Arc<Backlog>,
}

pub fn channel<T>() -> (Speaker<T>, Listener<T>) {
    let ((sender, receiver), backlog) = (mpsc::channel(), Arc::<Backlog>::default());
    (Speaker { items: sender, backlog: backlog.clone() }, Listener { items: receiver, backlog })
}

impl<T: Weighty + Clone> Speaker<T> {
    /// False once the listener has gone.
    pub fn tell(&self, item: &T) -> bool {
        let weight = item.weight();
        if weight > 0 && self.backlog.weight.load(Relaxed) > ROOM {
            self.backlog.missed.fetch_add(1, Relaxed);
            return Arc::strong_count(&self.backlog) > 1;
        }
        self.backlog.weight.fetch_add(weight, Relaxed);
        self.items.send(item.clone()).is_ok()
    }
}

impl<T: Weighty> Listener<T> {
    pub fn next_within(&self, patience: Duration) -> Result<T, RecvTimeoutError> {
        self.items.recv_timeout(patience).inspect(|item| _ = self.backlog.weight.fetch_sub(item.weight(), Relaxed))
    }

    /// How many items were missed since this was last asked.
    pub fn take_missed(&self) -> usize {
        self.backlog.missed.swap(0, Relaxed)
    }
}

impl<T: Weighty> Iterator for Listener<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.next_within(Duration::MAX).ok()
    }
}

/// Everyone who listens to one kind of item. Listeners join from any thread.
pub struct Audience<T> {
    speakers: Vec<Speaker<T>>,
    joining: Receiver<Speaker<T>>,
}

impl<T: Weighty + Clone> Audience<T> {
    /// The audience, and the way to join it.
    pub fn new() -> (Self, Sender<Speaker<T>>) {
        let (entrance, joining) = mpsc::channel();
        (Self { speakers: Vec::new(), joining }, entrance)
    }

    pub fn tell(&mut self, item: &T) {
        self.speakers.extend(self.joining.try_iter());
        self.speakers.retain(|speaker| speaker.tell(item));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_that_does_not_listen_misses_what_does_not_fit_and_is_told_how_much() {
        let (speaker, listener) = channel();
        let print = Message::Print { text: "x".repeat(1 << 20), from: None };
        assert!((0..100).all(|_| speaker.tell(&print)));
        drop(speaker);
        assert_eq!((listener.take_missed(), listener.count()), (84, 16));
    }
}
