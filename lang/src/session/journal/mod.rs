//! Everything that shaped a run and that its programs do not decide: what came from outside, and what the real clock
//! did to it. With the same options, these entries make the same run again.
//!
//! An input takes effect at one logical time, after every task before that time and before every task from then on.

mod entry;
mod resume;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use dacapo_runtime::{Incident, Metronome, Samples, Ticket, WallTime};

use self::entry::Happening;
pub use self::entry::JournalEntry;
pub use self::resume::resumption;
use super::{Evaluation, Input, Outcome, Performance, Program, Session};
use crate::{Diagnostic, Source};

/// An input waits no longer than this for tasks that have fallen behind.
const LONGEST_SETTLING: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Journal {
    keeper: Option<Box<dyn FnMut(JournalEntry)>>,
    /// The texts that may still be running and have raised no error.
    texts: Vec<(Weak<Source>, Evaluation)>,
    /// For each evaluation under way, how often it has asked whether to move on in time.
    steps: HashMap<Evaluation, u64>,
    /// What it was told, by evaluation and step, in the run that is being repeated.
    delays: HashMap<(u64, u64), Samples>,
    /// How many calls each recursion had made when it was last found to have ended.
    ended: HashMap<Arc<str>, u64>,
    /// While a run is being resumed, no event goes out and no input is noted.
    pub is_resuming: bool,
    /// The players that wait for the end of that.
    held_back: Vec<Ticket>,
}

impl Session {
    /// `keeper` is called while tasks run, so it must not block.
    pub fn keep_journal(&mut self, keeper: impl FnMut(JournalEntry) + 'static) {
        self.performance.borrow_mut().journal.keeper = Some(Box::new(keeper));
    }

    /// On a running clock, call this before each input, such as an [`eval`](Self::eval) or a [`stop`](Self::stop).
    /// It fixes the input's logical time and runs the tasks before that, but none from `end` on.
    pub fn settle(&mut self, end: Samples) {
        let stopwatch = |session: &Self| session.performance.borrow().scheduler.clock().stopwatch();
        let (time, began) = (self.performance.borrow().scheduler.horizon() + Samples(1), stopwatch(self));
        loop {
            self.run_until(time.min(end));
            let is_behind = self.performance.borrow().scheduler.has_queued_before(time.min(end));
            if !is_behind || stopwatch(self) > began + LONGEST_SETTLING {
                break;
            }
        }
        self.settled = Some(time);
        self.performance.borrow_mut().note_who_has_ended(time);
    }

    /// Says what the wall time of sample 0 is to be from now on. Without this, the clock is asked each time.
    pub fn set_wall_origin(&mut self, origin: WallTime) {
        let (now, performance) = (self.now(), &mut *self.performance.borrow_mut());
        // Rounded as it is written, so that a replay has the same.
        let unix_micros = (origin.unix_seconds() * 1e6).round() as i64;
        performance.note(now, || Happening::WallClock { unix_micros });
        performance.scheduler.set_wall_origin(WallTime::from_unix_seconds(unix_micros as f64 / 1e6), now);
        performance.share_wall_origin();
    }

    /// [`stop_all`](Self::stop_all), because the run is ending and not because the music is.
    pub fn quit(&mut self) {
        let (now, performance) = (self.now(), &mut *self.performance.borrow_mut());
        performance.note(now, || Happening::Quit);
        performance.stop_all(now);
    }

    /// Notes that the run has got this far, so that the length of one that is killed is known.
    pub fn note_progress(&mut self, time: Samples) {
        let performance = &mut *self.performance.borrow_mut();
        performance.note_who_has_ended(time);
        performance.note(time, || Happening::Progress);
    }

    /// Notes where the sound ends, and lets the keeper go.
    pub fn close_journal(&mut self, end: Samples) {
        let performance = &mut *self.performance.borrow_mut();
        let late_sounds = performance.bridge.as_ref().map_or(0, |bridge| bridge.status().late_commands());
        let gave_way = performance.scheduler.totals().gave_way;
        performance.note(end, || Happening::End { gave_way, late_sounds });
        performance.journal.keeper = None;
    }

    /// Before a run is repeated: takes in what the real clock did to it.
    pub fn foresee(&mut self, entries: &[JournalEntry]) {
        let performance = &mut *self.performance.borrow_mut();
        for entry in entries {
            match &entry.happening {
                Happening::Delay { id, step, to } => _ = performance.journal.delays.insert((*id, *step), Samples(*to)),
                Happening::Late { name, by } => {
                    let recursion = performance.scheduler.recursion(name);
                    performance.scheduler.foretell_lateness(recursion, entry.time(), Samples(*by));
                }
                _ => {}
            }
        }
    }

    /// On a clock that jumps, runs up to the entry's time, and if it [is an input](JournalEntry::is_input), takes it.
    pub fn reenact(&mut self, entry: &JournalEntry) {
        if entry.is_input() {
            self.run_until(entry.time());
        }
        match &entry.happening {
            Happening::Evaluate(text) => {
                self.evaluations = text.id.saturating_sub(1);
                self.eval(text.program());
            }
            Happening::Stop { name } => _ = self.stop(name),
            Happening::StopAll | Happening::Quit => self.stop_all(),
            Happening::Interrupt => _ = self.interrupt(),
            Happening::Hear { input, time } => self.hear(input.clone(), Samples(*time)),
            Happening::Beat { metronome } => self.lead(metronome.clone()),
            Happening::Resume { .. } => self.resume(entry),
            Happening::WallClock { unix_micros } => {
                self.set_wall_origin(WallTime::from_unix_seconds(*unix_micros as f64 / 1e6));
            }
            _ => {}
        }
    }

    pub(super) fn note_evaluation(&mut self, evaluation: Evaluation, program: &Program) {
        let (now, performance) = (self.now(), &mut *self.performance.borrow_mut());
        performance.note(now, || Happening::Evaluate(entry::Text::of(evaluation, program)));
        if performance.journal.keeper.is_some() {
            performance.journal.texts.retain(|(source, _)| source.strong_count() > 0);
            performance.journal.texts.push((Arc::downgrade(&program.source), evaluation));
        }
    }

    pub(super) fn note_input(&mut self, input: &Input, time: Samples) {
        let now = self.now();
        self.performance.borrow_mut().note(now, || Happening::Hear { input: input.clone(), time: time.0 });
    }

    pub(super) fn note_beat(&mut self, metronome: &Metronome) {
        let now = self.now();
        self.performance.borrow_mut().note(now, || Happening::Beat { metronome: metronome.clone() });
    }

    pub(super) fn note_stop(&mut self, name: Option<&str>) {
        let happening = || name.map_or(Happening::StopAll, |name| Happening::Stop { name: name.into() });
        let now = self.now();
        self.performance.borrow_mut().note(now, happening);
    }

    pub(super) fn note_interruption(&mut self) {
        let (now, top_level, performance) = (self.now(), self.top_level, &mut *self.performance.borrow_mut());
        let interrupted = performance.scheduler.jobs().filter(|(recursion, _)| *recursion == top_level);
        for evaluation in interrupted.filter_map(|(_, work)| work.evaluation()).collect::<Vec<_>>() {
            performance.note(now, || Happening::Failed { id: evaluation.0 });
        }
        performance.note(now, || Happening::Interrupt);
    }
}

impl Performance {
    pub fn is_resuming(&self) -> bool {
        self.journal.is_resuming
    }

    fn note(&mut self, time: Samples, happening: impl FnOnce() -> Happening) {
        if let Some(keeper) = &mut self.journal.keeper {
            let entry = JournalEntry { at: time.0, happening: happening() };
            if !(self.journal.is_resuming && entry.is_input()) {
                keeper(entry);
            }
        }
    }

    /// The time that the running evaluation is to move on to, since real time has passed: live, the one that is
    /// `wanted`; in a replay, the one that was.
    pub fn delay(&mut self, wanted: Option<Samples>) -> Option<Samples> {
        let Some(evaluation) = self.evaluation else { return wanted };
        let step = *self.journal.steps.entry(evaluation).and_modify(|step| *step += 1).or_default();
        if !self.scheduler.clock().is_running() {
            return self.journal.delays.remove(&(evaluation.0, step));
        }
        wanted.inspect(|to| self.note(self.scheduler.now(), || Happening::Delay { id: evaluation.0, step, to: to.0 }))
    }

    pub(super) fn note_conclusion(&mut self, evaluation: Evaluation, is_done: bool) {
        self.journal.steps.remove(&evaluation);
        if is_done {
            self.note(self.scheduler.now(), || Happening::Done { id: evaluation.0 });
        }
    }

    /// Of an evaluation that was sent to another process.
    pub(super) fn note_outcome_elsewhere(&mut self, evaluation: Evaluation, outcome: &Outcome) {
        match outcome {
            Outcome::Failed => self.note(self.scheduler.now(), || Happening::Failed { id: evaluation.0 }),
            _ => self.note_conclusion(evaluation, matches!(outcome, Outcome::Done(_))),
        }
    }

    pub(super) fn note_error(&mut self, error: &Diagnostic) {
        let is_its =
            |source: &Weak<Source>| error.place().is_some_and(|at| source.as_ptr() == Arc::as_ptr(at.source()));
        if let Some(evaluation) = self.evaluation {
            self.note(self.scheduler.now(), || Happening::Failed { id: evaluation.0 });
        } else if let Some(index) = self.journal.texts.iter().position(|(source, _)| is_its(source)) {
            let (_, evaluation) = self.journal.texts.swap_remove(index);
            self.note(self.scheduler.now(), || Happening::Raised { id: evaluation.0 });
        }
    }

    pub(super) fn note_incident(&mut self, incident: &Incident) {
        let name = |performance: &Self, recursion| performance.scheduler.describe(recursion).name.to_string();
        match *incident {
            Incident::Late { recursion, time, by, .. } => {
                let name = name(self, recursion);
                self.note(time, || Happening::Late { name, by: by.0 });
            }
            Incident::Stopped { recursion, cause: dacapo_runtime::Cause::TooSlow { .. } } => {
                let name = name(self, recursion);
                self.note(self.scheduler.now() + Samples(1), || Happening::Stop { name });
            }
            _ => {}
        }
    }

    /// One whose last call scheduled another recursion has only handed over.
    fn note_who_has_ended(&mut self, time: Samples) {
        let known = &mut self.journal.ended;
        let ended = self.scheduler.recursions().filter(|it| it.pending == 0 && it.period.is_none() && it.calls > 0);
        let news = ended.filter(|it| ![super::TOP_LEVEL, super::input::INPUT].contains(&&*it.name));
        let news = news.filter(|it| known.insert(it.name.clone(), it.calls) != Some(it.calls));
        for name in news.map(|it| it.name.to_string()).collect::<Vec<_>>() {
            self.note(time, || Happening::Ended { name });
        }
    }
}
