//! A thread that sends messages at the moments at which their samples are heard.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use dacapo_lang::Event;
use dacapo_runtime::{Samples, SoundCardClock, Timeline};

const MOST_WAITING: usize = 100_000;
/// The card's estimate moves, so a long wait is made in parts.
const LONGEST_WAIT: Duration = Duration::from_millis(20);
const WHILE_THE_CARD_STARTS: Duration = Duration::from_millis(1);

pub trait Transport: Send + 'static {
    type Prepared;

    /// Does, ahead of time, all that an event needs but the sending. Gives the sample at which to send.
    fn prepare(&mut self, event: &Event) -> Option<(Samples, Self::Prepared)>;

    /// Gives a message back if it cannot leave yet.
    fn send(&mut self, message: Self::Prepared) -> Option<Self::Prepared>;

    /// Everything has been stopped, or the run is over.
    fn hush(&mut self) {}
}

enum Order {
    Send(Box<Event>),
    Hush(Samples),
}

/// Dropping it waits until all that it has been given has left.
pub struct TimedSender {
    orders: Option<Sender<Order>>,
    waiting: Arc<AtomicUsize>,
    thread: Option<JoinHandle<()>>,
}

impl TimedSender {
    /// The transport is made on the new thread.
    pub fn start<T: Transport>(
        name: &str,
        card: SoundCardClock,
        transport: impl FnOnce() -> T + Send + 'static,
    ) -> Self {
        let ((orders, ordered), waiting) = (mpsc::channel(), Arc::<AtomicUsize>::default());
        let count = waiting.clone();
        let thread =
            thread::Builder::new().name(name.into()).spawn(move || deliver(transport(), &card, &ordered, &count));
        Self { orders: Some(orders), waiting, thread: thread.ok() }
    }

    /// False if too many are waiting already. The end of a note always finds room.
    pub fn take(&self, event: &Event) -> bool {
        let has_room = self.waiting.load(Relaxed) < MOST_WAITING * if &*event.name == "note_off" { 2 } else { 1 };
        has_room && self.order(Order::Send(Box::new(event.clone())))
    }

    pub fn hush(&self, time: Samples) {
        self.order(Order::Hush(time));
    }

    fn order(&self, order: Order) -> bool {
        self.waiting.fetch_add(1, Relaxed);
        self.orders.as_ref().is_some_and(|orders| orders.send(order).is_ok())
    }
}

impl Drop for TimedSender {
    fn drop(&mut self) {
        self.orders = None;
        self.thread.take().map(JoinHandle::join);
    }
}

fn deliver<T: Transport>(mut transport: T, card: &SoundCardClock, orders: &Receiver<Order>, waiting: &AtomicUsize) {
    // `None` stands for a hush.
    let (mut queue, mut is_open) = (Timeline::<Option<T::Prepared>>::default(), true);
    while is_open || !queue.is_empty() {
        let first = queue.first().map(|(time, _)| time);
        let wait = match first {
            None => Duration::MAX,
            Some(_) if is_open && !card.is_running() => WHILE_THE_CARD_STARTS,
            Some(_) if !card.is_running() => Duration::ZERO,
            Some(time) => card.time_of(time.0 as f64).time_left().min(LONGEST_WAIT),
        };
        if let Some((time, message)) = first.filter(|_| wait.is_zero()).and_then(|first| queue.pop_through(first)) {
            match message.map(|message| transport.send(message)) {
                Some(Some(unsent)) => queue.push(time + card.rate().samples(0.002), Some(unsent)),
                Some(None) => _ = waiting.fetch_sub(1, Relaxed),
                None => {
                    transport.hush();
                    waiting.fetch_sub(1, Relaxed);
                }
            }
        } else if !is_open {
            thread::sleep(wait);
        } else {
            match orders.recv_timeout(wait) {
                Ok(Order::Send(event)) => match transport.prepare(&event) {
                    Some((time, message)) => queue.push(time, Some(message)),
                    None => _ = waiting.fetch_sub(1, Relaxed),
                },
                Ok(Order::Hush(time)) => queue.push(time, None),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => is_open = false,
            }
        }
    }
    transport.hush();
}
