//! The one way into a live run from any other thread.
//!
//! A request waits in a queue until the scheduler's thread is between two tasks. What comes back travels on a
//! [`Listener`], so that thread never waits for whoever asked.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dacapo_lang::{Diagnostic, Event, Message, Notation, Program};

use super::Host;
use super::channel::{Listener, Speaker, channel};
use super::checks::Checks;
use crate::console;
use crate::status::Status;

/// Longer than anything may keep the scheduler's thread.
const PATIENCE: Duration = Duration::from_secs(20);

pub(super) type Request = Box<dyn FnOnce(&mut Host) + Send>;

#[derive(Clone)]
pub struct Remote {
    pub(super) requests: Sender<Request>,
    pub(super) to_messages: Sender<Speaker<Message>>,
    pub(super) to_events: Sender<Speaker<Event>>,
    pub(super) notation: Arc<Mutex<Notation>>,
    pub(super) process: Arc<Mutex<Option<Arc<str>>>>,
    pub(super) checks: Checks,
}

impl Remote {
    /// Has `request` run on the scheduler's thread, so it must be quick. False if the run has ended.
    pub fn send(&self, request: impl FnOnce(&mut Host) + Send + 'static) -> bool {
        self.requests.send(Box::new(request)).is_ok()
    }

    /// [`send`](Self::send), and waits for the answer.
    pub fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Host) -> T + Send + 'static,
    ) -> Result<T, Diagnostic> {
        self.ask_within(PATIENCE, question)
    }

    pub fn ask_within<T: Send + 'static>(
        &self,
        patience: Duration,
        question: impl FnOnce(&mut Host) -> T + Send + 'static,
    ) -> Result<T, Diagnostic> {
        let (sender, answer) = mpsc::channel();
        self.send(move |host| drop(sender.send(question(host))));
        answer.recv_timeout(patience).map_err(|error| match error {
            RecvTimeoutError::Timeout => Diagnostic::error("the scheduler does not answer"),
            RecvTimeoutError::Disconnected => Diagnostic::error("the run has ended"),
        })
    }

    /// Gives the messages of this evaluation alone, up to and with its last outcome. They also go to all who
    /// [`listen`](Self::listen), and it takes place whether or not they are read. The program is checked first, on
    /// this thread.
    pub fn evaluate(&self, program: Program) -> Listener<Message> {
        self.check_and_evaluate(program, false)
    }

    /// [`evaluate`](Self::evaluate), with the value printed for all to see.
    pub fn enter(&self, program: Program) -> Listener<Message> {
        self.check_and_evaluate(program, true)
    }

    fn check_and_evaluate(&self, program: Program, prints_value: bool) -> Listener<Message> {
        let (asker, replies) = channel();
        self.checks.pass(program, |program, verdict| {
            self.send(move |host| host.evaluate(program, verdict, asker, prints_value));
        });
        replies
    }

    pub fn stop(&self, name: String) -> Result<(), Diagnostic> {
        self.ask(move |host| host.stop(&name))?
    }

    /// Stops every task and fades the sound.
    pub fn stop_all(&self) -> Result<(), Diagnostic> {
        self.ask(Host::stop_all)
    }

    pub fn own_sound(&self, name: String) -> Result<Option<dacapo_lang::Entry>, Diagnostic> {
        self.ask(move |host| host.session.help_of_own_sound(&name))
    }

    pub fn status(&self) -> Result<Status, Diagnostic> {
        self.ask(|host| host.status())
    }

    /// Every message from now on, until the run ends.
    pub fn listen(&self) -> Listener<Message> {
        let (speaker, listener) = channel();
        let _ = self.to_messages.send(speaker);
        listener
    }

    /// Every event from now on, each one lookahead before its time.
    pub fn events(&self) -> Listener<Event> {
        let (speaker, listener) = channel();
        let _ = self.to_events.send(speaker);
        listener
    }

    /// Puts a message in the log, where it cannot garble a prompt.
    pub fn tell(&self, diagnostic: Diagnostic) {
        let copy = diagnostic.clone();
        if !self.send(|host| host.tell(copy)) {
            console::log(&diagnostic);
        }
    }

    /// The language of code that does not say which it is in: the prompt's, or the first file's.
    pub fn notation(&self) -> Notation {
        *self.notation.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The process that the prompt speaks to, if that is not the primary.
    pub fn process(&self) -> Option<Arc<str>> {
        self.process.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_process(&self, address: &str) -> Result<(), Diagnostic> {
        let address = Arc::<str>::from(address);
        let sought = address.clone();
        if !self.ask(move |host| host.session.knows_process(&sought))? {
            return Err(
                Diagnostic::error(format!("there is no process called {address}")).with_help(",process lists them.")
            );
        }
        *self.process.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(address).filter(|it| &**it != dacapo_runtime::PRIMARY);
        Ok(())
    }

    pub fn set_notation(&self, notation: Notation) {
        *self.notation.lock().unwrap_or_else(PoisonError::into_inner) = notation;
    }
}
