//! Writes the entries that tell how things went, while tasks run.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Weak};

use dacapo_core::{Diagnostic, Evaluation, Message, Outcome, Recorder, Severity, Source, Work};
use dacapo_time::{Samples, Scheduler, Ticket};

use super::entry::{Happening, JournalEntry};

type Writer = Box<dyn FnMut(JournalEntry)>;

/// A piece can make up names without end, and they are not all remembered.
const MOST_PARTS_OF_A_TEXT: usize = 1024;

struct Running {
    source: Weak<Source>,
    evaluation: Evaluation,
    has_raised: bool,
    /// The parts that it has started, and that have not stopped since.
    parts: HashSet<Arc<str>>,
}

#[derive(Default)]
pub(crate) struct Journal {
    writer: RefCell<Option<Writer>>,
    /// The texts that may still be running, oldest first.
    texts: RefCell<Vec<Running>>,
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

    /// From now on, errors and parts in this text are put down to `evaluation`.
    pub(super) fn watch(&self, source: &Arc<Source>, evaluation: Evaluation) {
        let (mut texts, source) = (self.texts.borrow_mut(), Arc::downgrade(source));
        texts.retain(|text| text.source.strong_count() > 0);
        texts.push(Running { source, evaluation, has_raised: false, parts: HashSet::new() });
    }

    pub(super) fn has_started(&self, evaluation: Evaluation, parts: &[String]) -> bool {
        let texts = self.texts.borrow();
        let text = texts.iter().rfind(|text| text.evaluation == evaluation);
        text.is_none_or(|text| parts.iter().all(|part| text.parts.contains(&**part)))
    }

    fn forget_start(&self, part: &str) {
        self.texts.borrow_mut().iter_mut().for_each(|text| _ = text.parts.remove(part));
    }

    pub(super) fn foresee_delay(&self, id: u64, step: u64, to: Samples) {
        self.delays.borrow_mut().insert((id, step), to);
    }

    /// Unless it has made no call since it last ended.
    pub(super) fn note_end(&self, name: &Arc<str>, calls: u64, time: Samples) {
        if self.ended.borrow_mut().insert(name.clone(), calls) != Some(calls) {
            self.forget_start(name);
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
            |text: &&mut Running| error.place().is_some_and(|at| text.source.as_ptr() == Arc::as_ptr(at.source()));
        if let Some(evaluation) = from {
            self.note(now, || Happening::Failed { id: evaluation.0 });
        } else if let Some(text) = self.texts.borrow_mut().iter_mut().rfind(is_its)
            && !std::mem::replace(&mut text.has_raised, true)
        {
            self.note(now, || Happening::Raised { id: text.evaluation.0 });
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

    fn hear_of_start(&self, part: &Arc<str>, source: &Arc<Source>, now: Samples) {
        let mut texts = self.texts.borrow_mut();
        if let Some(text) = texts.iter_mut().rfind(|text| text.source.as_ptr() == Arc::as_ptr(source))
            && text.parts.len() < MOST_PARTS_OF_A_TEXT
            && text.parts.insert(part.clone())
        {
            self.note(now, || Happening::Started { id: text.evaluation.0, name: part.to_string() });
        }
    }

    fn hear_of_stop(&self, part: &str, now: Samples) {
        self.forget_start(part);
        self.note(now, || Happening::Stopped { name: part.into() });
    }

    fn delay(&self, evaluation: Evaluation, wanted: Option<Samples>, scheduler: &Scheduler<Work>) -> Option<Samples> {
        let step = *self.steps.borrow_mut().entry(evaluation).and_modify(|step| *step += 1).or_default();
        if !scheduler.clock().is_running() {
            return self.delays.borrow_mut().remove(&(evaluation.0, step));
        }
        wanted.inspect(|to| self.note(scheduler.now(), || Happening::Delay { id: evaluation.0, step, to: to.0 }))
    }
}
