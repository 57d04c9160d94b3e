//! Parts of a piece that stand and fall together, and what the piece has asked to be done about trouble.
//!
//! A part is a call and everything that it goes on to schedule. When any of a supervised part fails, the rest of it
//! is stopped, and the call is made again on a later beat.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use dacapo_time::{Beats, RecursionId, Samples, Task};

use super::Scheme;
use super::call::{Call, Callee, Lineage};
use super::data::{Val, symbol};
use super::state::State;
use dacapo_core::Diagnostic;
use dacapo_core::{Backoff, Context, Work};

pub(crate) struct Part {
    pub number: u64,
    /// The lineage of whoever began it, and so the part that it lies in.
    pub outer: Rc<Lineage>,
    pub restart: Option<Restart>,
}

pub(crate) struct Restart {
    pub callee: Callee,
    /// Those after the beat.
    pub args: Vec<Val>,
    /// It starts on a multiple of this many beats.
    pub quantum: f64,
    pub backoff: Cell<Backoff>,
    /// The recursions that have run in it.
    pub members: RefCell<Vec<RecursionId>>,
}

#[derive(Default)]
pub(crate) struct Supervision {
    /// Kept here too, since the scheduler may take all of a part's tasks away before it says so.
    pub supervised: Vec<Rc<Part>>,
    pub parts: u64,
    pub on_late: Option<(Callee, Rc<Lineage>)>,
}

impl Supervision {
    pub fn forget_what_has_ended(&mut self) {
        // Inner parts come later, and hold on to the outer ones.
        for index in (0..self.supervised.len()).rev() {
            if Rc::strong_count(&self.supervised[index]) == 1 {
                self.supervised.remove(index);
            }
        }
    }
}

impl Lineage {
    /// Innermost first.
    fn parts(&self) -> impl Iterator<Item = &Rc<Part>> {
        std::iter::successors(self.part.as_ref(), |part| part.outer.part.as_ref())
    }

    pub fn depth(&self) -> usize {
        self.parts().count()
    }

    pub fn supervised_part(&self) -> Option<&Rc<Part>> {
        self.parts().find(|part| part.restart.is_some())
    }
}

impl Part {
    /// The first call of the part.
    pub fn call(self: &Rc<Self>, callee: Callee, args: Vec<Val>, born: u64, made_by: u64) -> Work {
        let (opening, part) = (self.outer.opening.clone(), Some(self.clone()));
        let lineage = Rc::new(Lineage { opening, born, pins: RefCell::default(), pinned_at: 0, part });
        Call { callee, args, lineage, made_by, extras: None }.into_work()
    }

    /// Schedules a supervised part for its first beat from `earliest` on, and gives that time.
    pub fn start(self: &Rc<Self>, state: &State, recursion: RecursionId, earliest: Samples, made_by: u64) -> Samples {
        let (Some(restart), context) = (&self.restart, &mut *state.context_mut()) else { return earliest };
        let quantum = restart.quantum;
        let count = context.metronome().quanta_until_after(earliest - Samples(1), Beats(quantum));
        let time = Samples::nearest(context.metronome().sample_of(Beats(count * quantum)));
        let args = [super::natives::plain_number(count * quantum)].into_iter().chain(restart.args.clone()).collect();
        let call = self.call(restart.callee.clone(), args, state.globals.borrow().definitions, made_by);
        context.scheduler.schedule(Task::new(time, recursion, call).essential());
        time
    }

    pub fn enrol(&self, recursion: RecursionId) {
        let members = self.restart.as_ref().map(|restart| restart.members.borrow_mut());
        members.filter(|members| !members.contains(&recursion)).into_iter().for_each(|mut it| it.push(recursion));
    }
}

pub(crate) fn stop_part(context: &mut Context, number: u64) {
    let is_inside = |call: &Call| call.lineage.parts().any(|part| part.number == number);
    context.cancel(|_, work| Call::of(work).is_some_and(is_inside));
}

impl Scheme {
    /// Gives the words that tell the user of it.
    pub(crate) fn restart(&self, part: &Rc<Part>) -> Option<String> {
        let (restart, now, rate) = (part.restart.as_ref()?, self.state.now(), self.state.context().rate());
        stop_part(&mut self.state.context_mut(), part.number);
        let mut backoff = restart.backoff.get();
        let earliest = rate.samples(backoff.after_failure(rate.seconds(now)));
        restart.backoff.set(backoff);
        let recursion = *restart.members.borrow().first()?;
        let wait = rate.seconds(part.start(&self.state, recursion, earliest, 0) - now);
        let context = self.state.context();
        Some(format!("{} starts again in {wait:.1} s.", context.scheduler.describe(recursion).name))
    }

    pub fn hear_of_lateness(&mut self, name: &str, milliseconds: f64, time: Samples) {
        let Some((callee, lineage)) = self.state.supervision.borrow().on_late.clone() else { return };
        let (args, scheduler) = (vec![symbol(name), Val::NumV(milliseconds)], &mut self.state.context_mut().scheduler);
        let (recursion, call) =
            (scheduler.recursion("on-late"), Call { callee, args, lineage, made_by: 0, extras: None });
        scheduler.schedule(Task::new(time, recursion, call.into_work()).essential());
    }

    /// The scheduler has taken the recursion's tasks away.
    pub fn restart_parts_of(&mut self, recursion: RecursionId) {
        let has_it = |part: &&Rc<Part>| part.restart.iter().any(|it| it.members.borrow().contains(&recursion));
        let parts: Vec<_> = self.state.supervision.borrow().supervised.iter().filter(has_it).cloned().collect();
        for words in parts.iter().filter_map(|part| self.restart(part)) {
            self.state.context_mut().report(Diagnostic::note(words));
        }
    }
}
