//! Autonomous debugging: a name that a running recursion lacks is replaced, so that the music goes on.
//!
//! Each stand-in is tried by making the call again. Only the one with which it succeeds is kept and written down.

use std::rc::Rc;
use std::time::Duration;

use dacapo_sound::Sounding;
use dacapo_time::Wait;

use super::Scheme;
use crate::call::Call;
use crate::expand::Host;
use crate::globals::{GlobalId, Origin, Owner};
use crate::library::library;
use crate::machine::{Compiled, Ending};
use crate::state::Fault;
use dacapo_core::reader::{read, tokens};
use dacapo_core::text::closest_spelling;
use dacapo_core::{Diagnostic, Place};

/// In one call.
const MOST_NAMES: usize = 4;
/// As a pitch 1 is a rest, and as a volume too soft to hear. The others serve as a time, a list and a synth.
const VALUES: [&str; 4] = ["1", "*second*", "'()", "keys"];
const PROCEDURES: [&str; 2] = ["begin", "list"];
/// A value that makes a recursion faster than this is not harmless.
const SHORTEST_PERIOD: Duration = Duration::from_millis(20);

/// An unbound name, and the procedure's definition that it is written in.
struct Flaw {
    name: Place,
    definition: Rc<Origin>,
}

impl Scheme {
    /// How `call` ends once it is repaired; or `fault` again, with nothing changed, if it cannot be.
    #[cold]
    pub(crate) fn repair(&mut self, call: &mut Call, fault: Fault) -> Ending {
        let may = self.state.context().editor.auto_debugs && !call.is_top_level();
        may.then(|| self.mend(call, &fault, MOST_NAMES)).flatten().unwrap_or(Ending::Failed(fault))
    }

    fn mend(&mut self, call: &mut Call, fault: &Fault, names_left: usize) -> Option<Ending> {
        let flaw = self.flaw(&fault.diagnostic).filter(|_| names_left > 0)?;
        let id = flaw.definition.global;
        // Trials are no versions to fall back on.
        let (value, earlier) = {
            let global = &mut self.state.globals.borrow_mut()[id];
            (global.value.clone()?, std::mem::take(&mut global.earlier))
        };
        let nearest = self.nearest_names(&flaw);
        let is_called = flaw.name.source().text()[..flaw.name.bytes().start].trim_end().ends_with(['(', '[']);
        let harmless = if is_called { &PROCEDURES[..] } else { &VALUES };
        let mended = nearest.iter().map(String::as_str).chain(harmless.iter().copied()).find_map(|stand_in| {
            let ending = self.try_with(call, &flaw, stand_in, names_left)?;
            (nearest.iter().any(|name| name == stand_in) || !self.would_race()).then_some((stand_in, ending))
        });
        self.state.globals.borrow_mut()[id].earlier = earlier;
        let Some((stand_in, ending)) = mended else {
            self.state.context_mut().take_back_call();
            self.machine.store(id, value);
            self.state.globals.borrow_mut()[id].origin = Some(flaw.definition);
            return None;
        };
        let warning = format!("{} is not defined, so {stand_in} has taken its place", flaw.name.text());
        let mut context = self.state.context_mut();
        context.report(Diagnostic::warning(warning).at(&flaw.name));
        context.rewrite(flaw.name, stand_in.into(), true);
        Some(ending)
    }

    fn try_with(&mut self, call: &mut Call, flaw: &Flaw, stand_in: &str, names_left: usize) -> Option<Ending> {
        let start = flaw.definition.source.place.bytes().start;
        let forms = read(&flaw.name.replaced_by(stand_in)).ok()?;
        let form = forms.into_iter().find(|form| form.place.bytes().start == start)?;
        let Ok(Compiled::Run { thunk, .. }) = self.machine.compile_form(&form, Owner::User) else { return None };
        self.machine.call_at_once(thunk, Vec::new(), &form.place).ok()?;
        self.state.context_mut().take_back_call();
        let is_the_stand_in = |at: &Place| at.bytes().start == flaw.name.bytes().start && at.text() == stand_in;
        match self.attempt(call, None) {
            Ending::Failed(fault) if fault.diagnostic.place().is_some_and(is_the_stand_in) => None,
            Ending::Failed(fault) => self.mend(call, &fault, names_left - 1),
            ending => Some(ending),
        }
    }

    fn flaw(&self, error: &Diagnostic) -> Option<Flaw> {
        let name =
            error.place().filter(|place| error.message().strip_suffix(" is not defined") == Some(place.text()))?;
        let globals = self.state.globals.borrow();
        let holds_it = |origin: &Rc<Origin>| {
            let place = &origin.source.place;
            place.source() == name.source() && place.bytes().contains(&name.bytes().start)
        };
        let definition = (0..globals.len()).find_map(|id| globals[GlobalId(id)].origin.clone().filter(holds_it))?;
        // To define anything else again would run code again.
        let is_procedure = match definition.source.as_list()? {
            [_, target, value, ..] => target.as_name().is_none() || value.head() == Some("lambda"),
            _ => false,
        };
        is_procedure.then(|| Flaw { name: name.clone(), definition })
    }

    /// Among the definition's own words, which stand for its variables; among the user's names; and among ours.
    fn nearest_names(&self, flaw: &Flaw) -> Vec<String> {
        let (wrong, text) = (flaw.name.text(), flaw.definition.source.place.text());
        let words = tokens(text).map(|(_, bytes)| &text[bytes]).filter(|word| word.starts_with(char::is_alphabetic));
        let (globals, context) = (self.state.globals.borrow(), self.state.context());
        let sounds = context.library().sounds().map(|sound| &**sound.name());
        let built_in = closest_spelling(wrong, library().names().map(|name| -> &str { name }).chain(sounds));
        [closest_spelling(wrong, words), closest_spelling(wrong, globals.user_names()), built_in]
            .into_iter()
            .flatten()
            .collect()
    }

    fn would_race(&self) -> bool {
        let context = self.state.context();
        let soon = context.scheduler.now() + context.rate().samples_in(SHORTEST_PERIOD);
        let next = context.scheduler.running().and_then(|id| context.scheduler.waits().remove(&id));
        matches!(next, Some(Wait::Time(time)) if time < soon)
    }
}
