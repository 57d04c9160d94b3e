//! Passes a session's messages on to all who listen, and to whoever asked for their evaluation.

use std::collections::HashMap;

use dacapo_lang::{Evaluation, Message, Outcome};

use crate::channel::{Listeners, Sender};

/// An evaluation that is stopped while it sleeps may never get an outcome, so the oldest askers are let go.
const MOST_ASKERS: usize = 1000;

pub struct MessageRouter {
    listeners: Listeners<Message>,
    askers: HashMap<Evaluation, Asker>,
    asked: u64,
}

struct Asker {
    sender: Sender<Message>,
    prints_value: bool,
    number: u64,
}

impl MessageRouter {
    pub fn new(listeners: Listeners<Message>) -> Self {
        Self { listeners, askers: HashMap::new(), asked: 0 }
    }

    pub fn connect(&mut self, evaluation: Evaluation, sender: Sender<Message>, prints_value: bool) {
        self.asked += 1;
        if self.askers.len() >= MOST_ASKERS {
            self.askers.retain(|_, asker| self.asked - asker.number < MOST_ASKERS as u64 / 2);
        }
        self.askers.insert(evaluation, Asker { sender, prints_value, number: self.asked });
    }

    pub fn pass(&mut self, message: &Message) {
        let (from, outcome) = match message {
            Message::Print { from, .. } | Message::Diagnostic { from, .. } => (*from, None),
            Message::Evaluated { evaluation, outcome } => (Some(*evaluation), Some(outcome)),
            _ => (None, None),
        };
        let asker = from.and_then(|evaluation| self.askers.get(&evaluation));
        if let Some(Outcome::Done(Some(value))) = outcome.filter(|_| asker.is_some_and(|asker| asker.prints_value)) {
            self.listeners.tell(&Message::Print { text: format!("{value}\n"), from });
        }
        // The asker is told last, so that by then all that came before is in the log.
        self.listeners.tell(message);
        asker.inspect(|asker| _ = asker.sender.tell(message));
        if let Some(evaluation) = from.filter(|_| outcome.is_some_and(|outcome| *outcome != Outcome::Waiting)) {
            self.askers.remove(&evaluation);
        }
    }
}
