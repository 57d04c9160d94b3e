//! What follows a call's error: its overrun handler, then its earlier versions, and at last a report.

use std::time::Duration;

use dacapo_core::Diagnostic;

use super::Scheme;
use crate::call::fallback::{self, Fallback};
use crate::call::{Call, Callee};
use crate::explain;
use crate::state::{Fault, FaultKind};

impl Scheme {
    /// Changes `call` into what is to be tried next and returns true, or reports the error.
    pub(super) fn recover(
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
        let Some(pins) = fallback.untried.pop().or_else(|| self.go_back_to_the_earlier_form(call)) else {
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

    /// If a recursion would end, and its form has replaced another that had started it, makes that the call.
    fn go_back_to_the_earlier_form(&self, call: &mut Call) -> Option<fallback::Pins> {
        let (context, opening) = (self.state.context(), call.lineage.opening.clone());
        let is_other = |work: &dacapo_core::Work| {
            Call::of(work)
                .is_some_and(|it| it.made_by != context.call && std::rc::Rc::ptr_eq(&it.lineage.opening, &opening))
        };
        let mut thunks = opening.thunks.borrow_mut();
        if thunks.len() < 2
            || call.is_top_level()
            || call.lineage.group.is_some()
            || context.scheduler.jobs().any(|(_, work)| is_other(work))
        {
            return None;
        }
        thunks.pop();
        (call.callee, call.args) = (Callee::Value(thunks.last()?.clone()), Vec::new());
        Some(Vec::new())
    }

    pub(super) fn renew_budget(&self, budget: Option<Duration>) {
        let scheduler = &mut self.state.context_mut().scheduler;
        scheduler.renew_budget(budget.unwrap_or(scheduler.settings().budget));
    }

    fn report_failure(&self, error: Diagnostic, call: &Call) {
        if self.send_back(&error, call) {
            return;
        }
        if let Some(advice) = call.lineage.supervised_group().and_then(|group| self.restart(group)) {
            return self.state.context_mut().report(error.with_help(advice));
        }
        let mut context = self.state.context_mut();
        let recursion = context.scheduler.running().map(|id| context.scheduler.describe(id));
        let ended = recursion.filter(|it| it.pending == 0 && it.calls > 1 && !call.is_top_level());
        let advice = ended.map(|recursion| format!("{} has stopped.", recursion.name));
        context.report(error.with_optional_help(advice));
    }
}
