//! Calls that come from outside this heap: from another process, or for OSC and MIDI.

use std::cell::RefCell;
use std::rc::Rc;

use dacapo_post::{Data, Request};
use dacapo_time::Task;

use super::{Progress, Scheme};
use crate::call::{Call, Callee, Extras, Lineage, Opening, Visit};
use crate::data::{Val, from_value};
use crate::expand::Host;
use crate::globals::Owner;
use crate::parcel::{has_code, pack_loosely, unpack};
use dacapo_core::reader::{Datum, Kind};
use dacapo_core::{Diagnostic, Place, Source, Value};

/// Stands for the place of a call that was not written here.
const ELSEWHERE: &str = "a call from outside";

impl Scheme {
    pub fn defines(&self, name: &str) -> bool {
        let globals = self.state.globals.borrow();
        globals.find(Owner::User, name).is_some_and(|id| globals[id].value.is_some())
    }

    /// Has the user's procedure of this name called at the present logical time, if there is one.
    pub fn schedule_handler(&mut self, name: &str, arguments: &[Value]) {
        if self.defines(name) {
            let call = self.visiting_call(Owner::User, name, arguments.iter().map(from_value).collect(), None);
            let context = &mut *self.state.context_mut();
            let (time, recursion) = (context.scheduler.now(), context.scheduler.recursion(name));
            context.scheduler.schedule(Task::new(time, recursion, call.into_work()).essential());
        }
    }

    /// The work is a list of a procedure, or its name, and the arguments. A name with `%` is the prelude's.
    pub fn schedule_request(&mut self, mut request: Request) {
        let work = std::mem::replace(&mut request.errand.work, Data::Nothing);
        let (time, is_punctual, budget) = (request.errand.time, request.errand.is_punctual, request.errand.budget);
        let parts = if let Data::List(parts) = &work { &parts[..] } else { &[] };
        let (owner, name, arguments) = match parts {
            [Data::Symbol(name), arguments @ ..] if name.starts_with('%') => (Owner::Library, &**name, arguments),
            [Data::Symbol(name), arguments @ ..] if !arguments.iter().any(has_code) => {
                (Owner::User, &**name, arguments)
            }
            _ => (Owner::Library, "%apply-code", parts),
        };
        let extras = Extras { visit: Some(Rc::new(RefCell::new(request))), ..Extras::default() };
        let call = self.visiting_call(owner, name, arguments.iter().map(unpack).collect(), Some(extras));
        let context = &mut *self.state.context_mut();
        let recursion = context.scheduler.recursion(if owner == Owner::User { name } else { ELSEWHERE });
        let task = Task::new(time, recursion, call.into_work());
        let usual = if is_punctual { context.scheduler.settings().budget } else { context.evaluation_budget };
        let task = task.with_budget(budget.unwrap_or(usual));
        context.scheduler.schedule(if is_punctual { task } else { task.essential() });
    }

    fn visiting_call(&self, owner: Owner, name: &str, args: Vec<Val>, extras: Option<Extras>) -> Call {
        thread_local! {
            static PLACE: Place = Place::new(&Source::built_in(ELSEWHERE, ELSEWHERE), 0..ELSEWHERE.len());
        }
        let form = PLACE.with(|place| Datum::new(Kind::Bool(false), place));
        let (started, thunks, rest, pins) = Default::default();
        let opening =
            Rc::new(Opening { form, name: name.into(), uses: Vec::new(), born: 0, started, file: None, thunks, rest });
        let lineage = Rc::new(Lineage { opening, born: self.definitions(), pins, pinned_at: 0, group: None });
        Call {
            callee: Callee::Global(self.machine.global(owner, name)),
            args,
            lineage,
            made_by: 0,
            extras: extras.map(Box::new),
        }
    }

    /// Sends the value of a call that has ended to whoever waits for it.
    pub(super) fn see_off(&self, visit: &Visit, progress: &Progress) {
        let is_awaited = visit.borrow().is_awaited();
        if let (Progress::Returned(value), true) = (progress, is_awaited) {
            let outcome =
                pack_loosely(&self.state.globals.borrow(), value).map_err(|error| format!("it {}", error.message()));
            visit.borrow_mut().answer(outcome, self.state.now());
        }
    }

    /// Whether somebody waited for the call, and has been sent its error.
    pub(crate) fn send_back(&self, error: &Diagnostic, call: &Call) -> bool {
        let Some(visit) = call.visit().filter(|visit| visit.borrow().is_awaited()) else { return false };
        let place = error.place().filter(|place| !place.source().is_built_in()).map(|place| format!(", at {place}"));
        let help = error.help().map(|help| format!(" ({help})"));
        let cause = [error.message(), &place.unwrap_or_default(), &help.unwrap_or_default()].concat();
        visit.borrow_mut().answer(Err(cause), self.state.now());
        true
    }
}
