//! What is said to the user: prints, diagnostics, and how each evaluation went.

use dacapo_time::Samples;

use super::Context;
use crate::{Diagnostic, Evaluation, Event, EventKind, Message, Outcome, Severity};

pub(super) struct Reports {
    listener: Box<dyn FnMut(Message)>,
    errors: u64,
    /// The last character that was shown, if it did not end a line.
    open_line: Option<char>,
}

impl Reports {
    pub fn new(listener: Box<dyn FnMut(Message)>) -> Self {
        Self { listener, errors: 0, open_line: None }
    }
}

impl Context {
    /// Shows `text` at once, and traces it at the present logical time. A line that is left open is ended for the
    /// task when it finishes.
    pub fn print(&mut self, text: String) -> Result<(), Diagnostic> {
        let traced = text.strip_suffix('\n').unwrap_or(&text);
        if !traced.is_empty() {
            self.emit(self.event(EventKind::Print, traced))?;
        }
        self.show(text);
        Ok(())
    }

    /// Tells the user. An error is also counted, and traced at the present logical time.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_at(diagnostic, self.scheduler.now());
    }

    /// Tells whoever asked for `evaluation` how it went.
    pub fn conclude(&mut self, evaluation: Evaluation, outcome: Outcome) {
        self.record_and_tell(Message::Evaluated { evaluation, outcome });
    }

    /// Reports the error, and concludes that `evaluation` has failed.
    pub fn abandon(&mut self, evaluation: Evaluation, error: Diagnostic) {
        self.report(error);
        self.conclude(evaluation, Outcome::Failed);
    }
}

#[doc(hidden)]
impl Context {
    /// Shows `text` without tracing it.
    pub fn show(&mut self, text: String) {
        if !text.is_empty() {
            self.reports.open_line = text.chars().next_back().filter(|last| *last != '\n');
            self.tell(Message::Print { text, from: self.evaluation });
        }
    }

    /// Keeps what is shown next from running into what was shown last.
    pub fn end_word(&mut self) {
        if self.reports.open_line.is_some_and(|last| !last.is_whitespace()) {
            self.show(" ".into());
        }
    }

    #[inline]
    pub fn end_line(&mut self) {
        if self.reports.open_line.is_some() {
            self.show("\n".into());
        }
    }

    pub fn report_at(&mut self, diagnostic: Diagnostic, time: Samples) {
        if self.is_outdated {
            let message = Message::Diagnostic { diagnostic, from: self.evaluation };
            return self.recorder.iter().for_each(|recorder| recorder.hear(&message, self.scheduler.now()));
        }
        if diagnostic.severity() == Severity::Error {
            let event = Event::new(EventKind::Error, diagnostic.message(), time, self.rate());
            self.queue_event(event.at(diagnostic.place().cloned()));
        }
        self.record_and_tell(Message::Diagnostic { diagnostic, from: self.evaluation });
    }

    /// Traces that the running task has spent its budget.
    pub fn trace_overrun(&mut self) {
        if let Some(id) = self.scheduler.running() {
            self.queue_event(self.event(EventKind::Overrun, self.name_of(id).clone()));
        }
    }

    pub fn errors(&self) -> u64 {
        self.reports.errors
    }

    /// Hands a message to the listener as it is, such as another process's.
    pub fn tell(&mut self, message: Message) {
        let is_error =
            matches!(&message, Message::Diagnostic { diagnostic, .. } if diagnostic.severity() == Severity::Error);
        self.reports.errors += u64::from(is_error);
        (self.reports.listener)(message);
    }

    fn record_and_tell(&mut self, message: Message) {
        self.end_line();
        self.recorder.iter().for_each(|recorder| recorder.hear(&message, self.scheduler.now()));
        self.tell(message);
    }
}
