//! Scheme, on Steel's virtual machine.
//!
//! Text is read by our reader, expanded by `expand`, written out in a small part of Steel by `lower`, and compiled
//! by `machine`. `script` takes a text's forms in turn. This file runs one call: to its end, to its next wait, or
//! to an error, after which the last good version takes over.

mod call;
mod data;
mod drum_names;
mod expand;
mod explain;
mod fallback;
mod globals;
pub mod ir;
mod leaf;
mod library;
mod limits;
mod loan;
mod lower;
mod machine;
mod natives;
mod notation;
pub mod outline;
mod repair;
mod script;
mod state;
mod supervision;
mod syntax;
mod visits;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::time::Duration;

use dacapo_time::{Samples, Task};

use self::call::{Call, Callee, Extras, Lineage, Opening, Suspended};
use self::data::{Answer, Val};
use self::fallback::Fallback;
use self::leaf::Leaf;
pub use self::library::is_built_in;
use self::machine::{Ending, Machine};
pub use self::notation::SchemeNotation;
use self::state::{Fault, FaultKind, State, Wait};
use dacapo_core::Context;
use dacapo_core::{Diagnostic, Place};

pub(crate) struct Scheme {
    machine: Machine,
    state: Rc<State>,
    /// The top-level forms of each file that have started something.
    files: HashMap<PathBuf, Vec<Weak<Opening>>>,
}

/// How a call left off.
enum Progress {
    Returned(Val),
    Waits,
    GaveWay,
    Failed,
}

impl Scheme {
    fn new(context: &mut Context) -> Self {
        let state = State::new(context);
        state.enter();
        let machine = state.loan.during(context, || Machine::new(state.clone()));
        Self { machine, state, files: HashMap::new() }
    }

    /// Lets the built-ins reach `context` while `act` runs.
    #[inline]
    fn acting_on<T>(&mut self, context: &mut Context, act: impl FnOnce(&mut Self) -> T) -> T {
        let state = self.state.clone();
        state.enter();
        state.loan.during(context, || act(self))
    }

    #[inline]
    pub fn run(&mut self, mut call: Call) {
        self.state.tidy();
        if let Some(part) = call.lineage.supervised_part() {
            self.state.context().scheduler.running().inspect(|&recursion| part.enrol(recursion));
        }
        if call.extras.is_some() || !call.lineage.pins.borrow().is_empty() {
            return self.run_with_care(call);
        }
        if let Some(leaf) = self.leaf_for(&call) {
            return self.run_leaf(&leaf, call);
        }
        match self.attempt(&mut call, None) {
            Ending::Returned(_) => self.state.recycle(call.args),
            ending => _ = self.settle(call, ending, None),
        }
    }

    #[inline]
    fn leaf_for(&self, call: &Call) -> Option<Rc<Leaf>> {
        let globals = self.state.globals.borrow();
        globals[call.callee.global()?].leaf.clone().filter(|leaf| leaf.can_take(call.args.len(), &globals))
    }

    #[inline]
    fn run_leaf(&mut self, leaf: &Leaf, call: Call) {
        self.set_the_scene(&call);
        let outcome = self.machine.run_leaf(leaf, &call.args);
        self.state.lineage.take();
        match outcome {
            Ok(()) => self.state.recycle(call.args),
            Err(fault) => _ = self.settle(call, Ending::Failed(*fault), None),
        }
    }

    fn run_with_care(&mut self, mut call: Call) {
        let visit = call.arrive();
        let opening = call.is_top_level().then(|| call.lineage.opening.clone());
        let progress = self.advance(call);
        visit.inspect(|visit| self.see_off(visit, &progress));
        if let Some(opening) = opening {
            self.after_waiting(opening, progress);
        }
    }

    fn advance(&mut self, mut call: Call) -> Progress {
        let rest = call.extras.as_mut().and_then(|extras| extras.suspended.take());
        let mut last_good = None;
        if rest.is_none() && !call.lineage.pins.borrow().is_empty() && call.lineage.pinned_at != self.definitions() {
            last_good = Some(call.lineage.pins.borrow().clone());
            call.lineage = call.lineage.with_pins(Vec::new(), 0);
        }
        let ending = self.attempt_with_pins(&mut call, rest);
        self.settle(call, ending, last_good)
    }

    /// Acts on how an attempt has ended, and makes further ones if it has failed.
    fn settle(&mut self, mut call: Call, mut ending: Ending, mut last_good: Option<fallback::Pins>) -> Progress {
        if let Ending::Failed(fault) = ending {
            ending = self.repair(&mut call, fault);
        }
        loop {
            let fallback = call.extras.as_mut().and_then(|extras| extras.fallback.take_if(|_| !ending.is_interim()));
            let progress = match ending {
                Ending::Returned(value) => Progress::Returned(value),
                Ending::Waits(Wait::ForOthers, rest) => return self.give_way(call, rest),
                Ending::Waits(wait, rest) => self.wait(&call, wait, rest),
                Ending::Failed(fault) => match self.recover(&mut call, fault, fallback, last_good.take()) {
                    true => {
                        ending = self.attempt_with_pins(&mut call, None);
                        continue;
                    }
                    false => return Progress::Failed,
                },
            };
            if let Some(Fallback { error, .. }) = fallback {
                let names = fallback::set_aside(&self.state.globals.borrow(), &call.lineage.pins.borrow());
                let now = self.state.now();
                self.state.context_mut().report_fallback(error, &names, now);
            }
            return progress;
        }
    }

    fn definitions(&self) -> u64 {
        self.state.globals.borrow().definitions
    }

    fn attempt_with_pins(&mut self, call: &mut Call, rest: Option<Suspended>) -> Ending {
        let definitions = self.swap_pins(&call.lineage, u64::MAX);
        let ending = self.attempt(call, rest);
        self.swap_pins(&call.lineage, definitions);
        ending
    }

    /// Makes the call, or goes on with `rest` of it.
    #[inline(always)]
    fn attempt(&mut self, call: &mut Call, rest: Option<Suspended>) -> Ending {
        self.set_the_scene(call);
        let place = &call.lineage.opening.form.place;
        let ending = match rest {
            Some(Suspended { rest, number, effect }) => {
                self.state.context_mut().call = number;
                self.state.effect.replace(effect);
                self.machine.run(rest, &mut [Val::Void], place)
            }
            None => match self.procedure_of(call) {
                Ok(procedure) => self.machine.run(procedure, &mut call.args, place),
                Err(error) => Ending::Failed(error.into()),
            },
        };
        self.state.lineage.take();
        ending
    }

    #[inline(always)]
    fn set_the_scene(&self, call: &Call) {
        self.state.lineage.replace(Some(call.lineage.clone()));
        self.state.dynamic.take();
        self.state.caller.set(None);
        self.state.effect.replace(call.extras.as_ref().and_then(|extras| extras.effect.clone()));
    }

    /// Trades the pinned values for those in the slots, but for globals that were defined after definition `since`.
    /// Returns the number of definitions.
    fn swap_pins(&mut self, lineage: &Lineage, since: u64) -> u64 {
        for (id, pinned) in lineage.pins.borrow_mut().iter_mut() {
            let present = {
                let global = &self.state.globals.borrow()[*id];
                global.value.clone().filter(|_| global.earlier.last().is_none_or(|it| it.replaced_by <= since))
            };
            if let Some(present) = present {
                self.machine.store(*id, std::mem::replace(pinned, present));
            }
        }
        self.definitions()
    }

    #[inline(always)]
    fn procedure_of(&mut self, call: &Call) -> Answer {
        let procedure = match &call.callee {
            Callee::Global(id) => self.machine.value_of(*id)?,
            Callee::Value(procedure) => procedure.clone(),
        };
        let name = || match call.callee {
            Callee::Global(id) => self.state.globals.borrow()[id].name.to_string(),
            Callee::Value(_) => "the scheduled procedure".into(),
        };
        explain::check_call(name, &procedure, call.args.len())?;
        Ok(procedure)
    }

    /// The callee's definition, or else the form that started the chain.
    fn place_of(&self, call: &Call) -> Place {
        let origin = call.callee.global().and_then(|id| self.state.globals.borrow()[id].origin.clone());
        origin.map_or_else(|| call.lineage.opening.form.place.clone(), |origin| origin.source.place.clone())
    }

    fn give_way(&mut self, mut call: Call, rest: Val) -> Progress {
        let mut context = self.state.context_mut();
        call.extras.get_or_insert_default().suspended =
            Some(Suspended { rest, number: context.call, effect: self.state.effect.take() });
        context.scheduler.suspend(call.into_work());
        Progress::GaveWay
    }

    fn wait(&mut self, call: &Call, wait: Wait, rest: Val) -> Progress {
        let context = &mut *self.state.context_mut();
        let (is_top_level, effect) = (call.is_top_level(), self.state.effect.take());
        let visit = call.visit();
        let extras = (is_top_level || effect.is_some() || visit.is_some())
            .then(|| Box::new(Extras { is_top_level, effect, visit, ..Extras::default() }));
        // An evaluation is still under way while it waits for an answer that must come soon.
        let is_brief = is_top_level && matches!(&wait, Wait::ForAnswer(question) if question.is_brief());
        let running = context.scheduler.running().filter(|_| is_brief);
        let recursion = running.unwrap_or_else(|| natives::recursion_of_the_caller(context, &call.lineage));
        let (lineage, made_by) = (call.lineage.clone(), context.call);
        let work = Call { callee: Callee::Value(rest), args: vec![Val::Void], lineage, made_by, extras }.into_work();
        match wait {
            Wait::ForCue(name) => {
                context.cues.sync(&mut context.scheduler, &name, Task::new(Samples::NEVER, recursion, work));
            }
            Wait::Until(start) => context.scheduler.schedule(Task::new(start, recursion, work)),
            Wait::ForOccasion(wanted) => {
                context.scheduler.schedule_by(wanted.0, wanted.1, Task::new(Samples::NEVER, recursion, work));
            }
            Wait::ForAnswer(question) if is_brief => {
                let rest = Task::new(Samples::NEVER, recursion, work).with_budget(context.evaluation_budget);
                context.await_answer(*question, rest.essential());
                return Progress::GaveWay;
            }
            Wait::ForAnswer(question) => context.await_answer(*question, Task::new(Samples::NEVER, recursion, work)),
            Wait::ForOthers => {}
        }
        Progress::Waits
    }

    /// Changes `call` into what is to be tried next and returns true, or reports the error.
    fn recover(
        &mut self,
        call: &mut Call,
        fault: Fault,
        fallback: Option<Fallback>,
        last_good: Option<fallback::Pins>,
    ) -> bool {
        let is_overrun = matches!(fault.kind, FaultKind::Overrun);
        if is_overrun && fallback.is_none() {
            self.state.context_mut().trace_overrun();
        }
        if let Some(handler) = call.extras.as_mut().and_then(|extras| extras.handler.take_if(|_| is_overrun)) {
            if explain::check_call(String::new, &handler, 0).is_ok() {
                call.args.clear();
            }
            call.callee = Callee::Value(handler);
            self.renew_budget(None);
            return true;
        }
        let mut fallback = fallback.unwrap_or_else(|| {
            let mut untried =
                fallback::earlier_versions(&self.state.globals.borrow(), &call.lineage, call.callee.global());
            untried.extend(last_good);
            Fallback { error: fault.diagnostic.at(&self.place_of(call)), untried }
        });
        let Some(pins) = fallback.untried.pop() else {
            self.report_failure(fallback.error, call);
            return false;
        };
        self.state.context_mut().take_back_call();
        if is_overrun {
            self.renew_budget(None);
        }
        call.lineage = call.lineage.with_pins(pins, self.definitions());
        call.extras.get_or_insert_default().fallback = Some(fallback);
        true
    }

    fn renew_budget(&self, budget: Option<Duration>) {
        let scheduler = &mut self.state.context_mut().scheduler;
        scheduler.renew_budget(budget.unwrap_or(scheduler.settings().budget));
    }

    fn report_failure(&self, error: Diagnostic, call: &Call) {
        if self.send_back(&error, call) {
            return;
        }
        if let Some(advice) = call.lineage.supervised_part().and_then(|part| self.restart(part)) {
            return self.state.context_mut().report(error.with_help(advice));
        }
        let mut context = self.state.context_mut();
        let recursion = context.scheduler.running().map(|id| context.scheduler.describe(id));
        let ended = recursion.filter(|it| it.pending == 0 && it.calls > 1 && !call.is_top_level());
        let advice = ended.map(|recursion| format!("{} has stopped.", recursion.name));
        context.report(error.with_optional_help(advice));
    }
}

impl Drop for Scheme {
    fn drop(&mut self) {
        self.state.leave();
    }
}
