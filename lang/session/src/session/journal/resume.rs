//! Brings back the code that was playing: its evaluations and stops, in their order but all at one moment.

use std::collections::HashSet;

use dacapo_core::{Work, on_a_deep_stack};
use dacapo_time::{Samples, Task};

use super::entry::{Happening, JournalEntry, Text};
use crate::session::{Session, TOP_LEVEL};

/// The one entry that brings back what a journal's run was playing at its end. None if it had evaluated nothing.
pub fn resumption(entries: &[JournalEntry]) -> Option<JournalEntry> {
    let happenings: Vec<&Happening> = entries
        .iter()
        .flat_map(|entry| match &entry.happening {
            Happening::Resume { steps } => steps,
            other => std::slice::from_ref(other),
        })
        .collect();
    let [mut failed, mut raised, mut done] = [(); 3].map(|()| HashSet::new());
    for happening in &happenings {
        match **happening {
            Happening::Failed { id } => failed.insert(id),
            Happening::Raised { id } => raised.insert(id),
            Happening::Done { id } => done.insert(id),
            _ => false,
        };
    }

    // From the end backwards, since what came later decides what is still needed.
    let mut steps = Vec::new();
    // The files of which a later version, and a later one without fault, will be evaluated with nothing typed between.
    let (mut replaced, mut mended) = (HashSet::new(), HashSet::new());
    let mut stopped = HashSet::new();
    for happening in happenings.into_iter().rev() {
        match happening {
            Happening::Evaluate(Text { text, .. }) if text.trim().is_empty() => continue,
            Happening::Evaluate(Text { id, file: None, .. }) if !failed.contains(id) => {
                steps.extend(done.contains(id).then_some(Happening::Done { id: *id }));
                replaced.clear();
                mended.clear();
            }
            Happening::Evaluate(Text { id, file: Some(file), .. }) => {
                let is_clean = !failed.contains(id) && !raised.contains(id);
                let is_last = !replaced.contains(file);
                if !failed.contains(id) {
                    replaced.insert(file);
                }
                // One that fails half way has still done half, so the very last is taken whatever became of it.
                let is_needed =
                    is_last && (!failed.contains(id) || steps.is_empty()) || is_clean && !mended.contains(file);
                mended.extend(is_clean.then_some(file));
                if !is_needed {
                    continue;
                }
            }
            Happening::Stop { name } | Happening::Ended { name } => {
                steps.extend(stopped.insert(name).then(|| Happening::Stop { name: name.clone() }));
                continue;
            }
            Happening::StopAll if steps.last() != Some(&Happening::StopAll) => {}
            _ => continue,
        }
        stopped.clear();
        steps.push(happening.clone());
    }
    steps.reverse();
    let has_code = steps.iter().any(|step| matches!(step, Happening::Evaluate(_)));
    has_code.then_some(JournalEntry { at: 0, happening: Happening::Resume { steps } })
}

impl Session {
    /// Takes a [`resumption`], before the clock has started. What had been typed makes no sounds of its own again.
    pub fn resume(&mut self, resumption: &JournalEntry) {
        let Happening::Resume { steps } = &resumption.happening else { return };
        let (mut steps, mut latest, now) = (steps.clone(), self.evaluations, self.now());
        for step in &mut steps {
            latest += u64::from(matches!(step, Happening::Evaluate(_)));
            if let Happening::Evaluate(Text { id, .. }) | Happening::Done { id } = step {
                *id = latest;
            }
        }
        self.journal.note(now, || Happening::Resume { steps: steps.clone() });
        self.context.is_resuming = true;
        on_a_deep_stack(|| steps.iter().for_each(|step| self.take_step(step, now)));
        self.context.is_resuming = false;
        for ticket in self.journal.held_back.take() {
            self.context.scheduler.wake(ticket, now, |_| {});
        }
    }

    pub(in crate::session) fn hold_back(&mut self, work: Work) {
        if let Some(recursion) = self.context.scheduler.running() {
            let ticket = self.context.scheduler.park(Task::new(Samples::NEVER, recursion, work));
            self.journal.held_back.borrow_mut().push(ticket);
        }
    }

    fn take_step(&mut self, step: &Happening, now: Samples) {
        match step {
            Happening::Evaluate(text) => {
                let calls = self.context.calls();
                self.eval(text.program());
                self.run_until(now + Samples(1));
                self.position = now;
                if text.file.is_none() {
                    self.context.withdraw(|event| {
                        let is_its_own = event.call > calls && event.recursion.as_deref() == Some(TOP_LEVEL);
                        is_its_own && event.starts_a_sound()
                    });
                }
            }
            Happening::Done { id } => {
                self.context.cancel(|_, work| work.evaluation().is_some_and(|it| it.0 == *id));
            }
            Happening::Stop { name } => {
                let context = &mut self.context;
                context.stop(name);
                if let Some(recursion) = context.scheduler.find_recursion(name) {
                    context.withdraw_sounds(recursion, now);
                }
            }
            Happening::StopAll => self.stop_all(),
            _ => {}
        }
    }
}
