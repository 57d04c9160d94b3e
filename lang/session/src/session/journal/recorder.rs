//! Writes the entries that tell how things went, while tasks run.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use dacapo_core::{Diagnostic, Evaluation, Message, Outcome, Recorder, Severity, Source, Work};
use dacapo_time::{Samples, Scheduler, Ticket};

use super::entry::{Happening, JournalEntry};

type Writer = Box<dyn FnMut(JournalEntry)>;

#[derive(Default)]
pub(crate) struct Journal {
    writer: RefCell<Option<Writer>>,
    /// The texts that may still be running and have raised no error.
    texts: RefCell<Vec<(Weak<Source>, Evaluation)>>,
    /// For each evaluation under way, how often it has asked whether to move on in time.
    steps: RefCell<HashMap<Evaluation, u64>>,
    /// What it was told, by evaluation and step, in the run that is being repeated.
    delays: RefCell<HashMap<(u64, u64), Samples>>,
    /// How many calls each recursion had made when it was last found to have ended.
    ended: RefCell<HashMap<Arc<str>, u64>>,
    /// The tasks that wait for the end of a resumption.
    pub(super) held_back: RefCell<Vec<Ticket>>,
}

impl Journal {
    pub(super) fn write_to(&self, writer: Option<Writer>) {
        self.writer.replace(writer);
    }

    pub(super) fn note(&self, time: Samples, happening: impl FnOnce() -> Happening) {
        if let Some(write) = &mut *self.writer.borrow_mut() {
            write(JournalEntry { at: time.0, happening: happening() });
        }
    }

    pub(super) fn watch_for_errors(&self, source: &Arc<Source>, evaluation: Evaluation) {
        if self.writer.borrow().is_some() {
            let mut texts = self.texts.borrow_mut();
            texts.retain(|(source, _)| source.strong_count() > 0);
            texts.push((Arc::downgrade(source), evaluation));
        }
    }

    pub(super) fn foresee_delay(&self, id: u64, step: u64, to: Samples) {
        self.delays.borrow_mut().insert((id, step), to);
    }

    /// Unless it has made no call since it last ended.
    pub(super) fn note_end(&self, name: &Arc<str>, calls: u64, time: Samples) {
        if self.ended.borrow_mut().insert(name.clone(), calls) != Some(calls) {
            self.note(time, || Happening::Ended { name: name.to_string() });
        }
    }

    /// Of an evaluation that was sent to another process.
    pub fn note_outcome_elsewhere(&self, evaluation: Evaluation, outcome: &Outcome, now: Samples) {
        match outcome {
            Outcome::Failed => self.note(now, || Happening::Failed { id: evaluation.0 }),
            _ => self.note_outcome(evaluation, outcome, now),
        }
    }

    fn note_outcome(&self, evaluation: Evaluation, outcome: &Outcome, now: Samples) {
        self.steps.borrow_mut().remove(&evaluation);
        if matches!(outcome, Outcome::Done(_)) {
            self.note(now, || Happening::Done { id: evaluation.0 });
        }
    }

    fn note_error(&self, error: &Diagnostic, from: Option<Evaluation>, now: Samples) {
        let is_its =
            |source: &Weak<Source>| error.place().is_some_and(|at| source.as_ptr() == Arc::as_ptr(at.source()));
        let mut texts = self.texts.borrow_mut();
        if let Some(evaluation) = from {
            self.note(now, || Happening::Failed { id: evaluation.0 });
        } else if let Some(index) = texts.iter().position(|(source, _)| is_its(source)) {
            let (_, evaluation) = texts.swap_remove(index);
            self.note(now, || Happening::Raised { id: evaluation.0 });
        }
    }
}

impl Recorder for Journal {
    fn hear(&self, message: &Message, now: Samples) {
        match message {
            Message::Diagnostic { diagnostic, from } if diagnostic.severity() == Severity::Error => {
                self.note_error(diagnostic, *from, now);
            }
            Message::Evaluated { evaluation, outcome } => self.note_outcome(*evaluation, outcome, now),
            _ => {}
        }
    }

    fn delay(&self, evaluation: Evaluation, wanted: Option<Samples>, scheduler: &Scheduler<Work>) -> Option<Samples> {
        let step = *self.steps.borrow_mut().entry(evaluation).and_modify(|step| *step += 1).or_default();
        if !scheduler.clock().is_running() {
            return self.delays.borrow_mut().remove(&(evaluation.0, step));
        }
        wanted.inspect(|to| self.note(scheduler.now(), || Happening::Delay { id: evaluation.0, step, to: to.0 }))
    }
}
