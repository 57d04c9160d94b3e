//! Scheme, on Steel's virtual machine.
//!
//! Text is read by our reader, expanded by `expand`, written out in a small part of Steel by `lower`, and compiled
//! by `machine`. `script` takes a text's forms in turn. This file runs one call: to its end, to its next wait, or
//! to an error, after which the last good version takes over.

mod call;
mod context;
mod data;
mod drum_names;
mod expand;
mod explain;
mod fallback;
mod globals;
pub(crate) mod ir;
mod leaf;
mod library;
mod limits;
mod lower;
mod machine;
mod natives;
pub(crate) mod outline;
mod repair;
mod script;
mod supervision;
#[cfg(test)]
pub(crate) mod tests;
mod visits;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::time::Duration;

use dacapo_runtime::{Pulse, Samples, Task};

pub(crate) use self::call::Call;
use self::call::{Callee, Extras, Lineage, Opening, Suspended};
use self::context::{Context, Fault, FaultKind, Wait};
use self::data::{Answer, Val};
use self::fallback::Fallback;
use self::leaf::Leaf;
pub(crate) use self::library::{is_built_in, reference};
use self::machine::{Ending, Machine};
pub(crate) use self::script::Script;
use crate::session::{Performance, Work};
use crate::{Diagnostic, Place};

pub(crate) struct Scheme {
    machine: Machine,
    context: Rc<Context>,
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
    pub fn new(performance: Rc<RefCell<Performance>>, pulse: Rc<Pulse>) -> Self {
        let context = Context::new(performance, pulse);
        context.enter();
        Self { machine: Machine::new(context.clone()), context, files: HashMap::new() }
    }

    /// What the user has defined, for completion.
    pub fn names(&self) -> Vec<String> {
        let macros = self.machine.macros.keys().map(|name| name.to_string());
        self.context.globals.borrow().user_names().map(Into::into).chain(macros).collect()
    }

    #[inline]
    pub fn run(&mut self, mut call: Call) {
        self.context.enter();
        self.context.tidy();
        if let Some(part) = call.lineage.supervised_part() {
            self.context.performance().scheduler.running().inspect(|&recursion| part.enrol(recursion));
        }
        if call.extras.is_some() || !call.lineage.pins.borrow().is_empty() {
            return self.run_with_care(call);
        }
        if let Some(leaf) = self.leaf_for(&call) {
            return self.run_leaf(&leaf, call);
        }
        match self.attempt(&mut call, None) {
            Ending::Returned(_) => self.context.recycle(call.args),
            ending => _ = self.settle(call, ending, None),
        }
    }

    #[inline]
    fn leaf_for(&self, call: &Call) -> Option<Rc<Leaf>> {
        let globals = self.context.globals.borrow();
        globals[call.callee.global()?].leaf.clone().filter(|leaf| leaf.can_take(call.args.len(), &globals))
    }

    #[inline]
    fn run_leaf(&mut self, leaf: &Leaf, call: Call) {
        self.set_the_scene(&call);
        let outcome = self.machine.run_leaf(leaf, &call.args);
        self.context.lineage.take();
        match outcome {
            Ok(()) => self.context.recycle(call.args),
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
                let advice = fallback::advice(&self.context.globals.borrow(), &call.lineage.pins.borrow());
                self.context.perform().report(error.with_help(advice));
            }
            return progress;
        }
    }

    fn definitions(&self) -> u64 {
        self.context.globals.borrow().definitions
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
                self.context.perform().call = number;
                self.context.effect.replace(effect);
                self.machine.run(rest, &mut [Val::Void], place)
            }
            None => match self.procedure_of(call) {
                Ok(procedure) => self.machine.run(procedure, &mut call.args, place),
                Err(error) => Ending::Failed(error.into()),
            },
        };
        self.context.lineage.take();
        ending
    }

    #[inline(always)]
    fn set_the_scene(&self, call: &Call) {
        self.context.lineage.replace(Some(call.lineage.clone()));
        self.context.dynamic.take();
        self.context.caller.set(None);
        self.context.effect.replace(call.extras.as_ref().and_then(|extras| extras.effect.clone()));
    }

    /// Trades the pinned values for those in the slots, but for globals that were defined after definition `since`.
    /// Returns the number of definitions.
    fn swap_pins(&mut self, lineage: &Lineage, since: u64) -> u64 {
        for (id, pinned) in lineage.pins.borrow_mut().iter_mut() {
            let present = {
                let global = &self.context.globals.borrow()[*id];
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
            Callee::Global(id) => self.context.globals.borrow()[id].name.to_string(),
            Callee::Value(_) => "the scheduled procedure".into(),
        };
        explain::check_call(name, &procedure, call.args.len())?;
        Ok(procedure)
    }

    /// The callee's definition, or else the form that started the chain.
    fn place_of(&self, call: &Call) -> Place {
        let origin = call.callee.global().and_then(|id| self.context.globals.borrow()[id].origin.clone());
        origin.map_or_else(|| call.lineage.opening.form.place.clone(), |origin| origin.source.place.clone())
    }

    fn give_way(&mut self, mut call: Call, rest: Val) -> Progress {
        let mut performance = self.context.perform();
        call.extras.get_or_insert_default().suspended =
            Some(Suspended { rest, number: performance.call, effect: self.context.effect.take() });
        performance.scheduler.suspend(Work::Scheme(call));
        Progress::GaveWay
    }

    fn wait(&mut self, call: &Call, wait: Wait, rest: Val) -> Progress {
        let performance = &mut *self.context.perform();
        let (is_top_level, effect) = (call.is_top_level(), self.context.effect.take());
        let visit = call.visit();
        let extras = (is_top_level || effect.is_some() || visit.is_some())
            .then(|| Box::new(Extras { is_top_level, effect, visit, ..Extras::default() }));
        // An evaluation is still under way while it waits for an answer that must come soon.
        let is_brief = is_top_level && matches!(&wait, Wait::ForAnswer(question) if question.is_brief());
        let running = performance.scheduler.running().filter(|_| is_brief);
        let recursion = running.unwrap_or_else(|| natives::recursion_of_the_caller(performance, &call.lineage));
        let (lineage, made_by) = (call.lineage.clone(), performance.call);
        let work = Work::Scheme(Call { callee: Callee::Value(rest), args: vec![Val::Void], lineage, made_by, extras });
        match wait {
            Wait::ForCue(name) => {
                performance.cues.sync(&mut performance.scheduler, &name, Task::new(Samples::NEVER, recursion, work));
            }
            Wait::Until(start) => performance.scheduler.schedule(Task::new(start, recursion, work)),
            Wait::ForOccasion(wanted) => {
                performance.scheduler.schedule_by(wanted.0, wanted.1, Task::new(Samples::NEVER, recursion, work));
            }
            Wait::ForAnswer(question) if is_brief => {
                let rest = Task::new(Samples::NEVER, recursion, work).with_budget(performance.evaluation_budget);
                performance.await_answer(*question, rest.essential());
                return Progress::GaveWay;
            }
            Wait::ForAnswer(question) => {
                performance.await_answer(*question, Task::new(Samples::NEVER, recursion, work))
            }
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
            self.context.perform().trace_overrun();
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
                fallback::earlier_versions(&self.context.globals.borrow(), &call.lineage, call.callee.global());
            untried.extend(last_good);
            Fallback { error: fault.diagnostic.at(&self.place_of(call)), untried }
        });
        let Some(pins) = fallback.untried.pop() else {
            self.report_failure(fallback.error, call);
            return false;
        };
        self.take_back_effects();
        if is_overrun {
            self.renew_budget(None);
        }
        call.lineage = call.lineage.with_pins(pins, self.definitions());
        call.extras.get_or_insert_default().fallback = Some(fallback);
        true
    }

    fn renew_budget(&self, budget: Option<Duration>) {
        let scheduler = &mut self.context.perform().scheduler;
        scheduler.renew_budget(budget.unwrap_or(scheduler.settings().budget));
    }

    /// So that what a failed call has played or scheduled is not there twice after the retry.
    fn take_back_effects(&self) {
        let mut performance = self.context.perform();
        let number = performance.call;
        performance.withdraw_events();
        performance.cancel(|_, work| matches!(work, Work::Scheme(call) if call.made_by == number));
    }

    fn report_failure(&self, error: Diagnostic, call: &Call) {
        if self.send_back(&error, call) {
            return;
        }
        if let Some(advice) = call.lineage.supervised_part().and_then(|part| self.restart(part)) {
            return self.context.perform().report(error.with_help(advice));
        }
        let mut performance = self.context.perform();
        let recursion = performance.scheduler.running().map(|id| performance.scheduler.describe(id));
        let ended = recursion.filter(|it| it.pending == 0 && it.calls > 1 && !call.is_top_level());
        let advice = ended.map(|recursion| format!("{} has stopped.", recursion.name));
        performance.report(error.with_optional_help(advice));
    }
}

impl Drop for Scheme {
    fn drop(&mut self) {
        self.context.leave();
    }
}
