//! What the pattern language in `prelude/patterns.scm` cannot do in Scheme.

use super::arguments::{name, or_false, text};
use super::natives;
use super::time::schedule;
use crate::scheme::data::{Object, Val, display, integer, object};
use crate::scheme::drum_names::note_of_drum;
use crate::scheme::globals::Owner;
use crate::{Diagnostic, theory};

natives! {
    "(%value-of name)" "The user's global or the pitch of this name, without compiling anything; or else `#f`."
    => |context, a| {
        let (name, globals) = (name(&a[0])?, context.globals.borrow());
        let own = globals.find(Owner::User, name).and_then(|id| globals[id].value.clone());
        or_false(own.or_else(|| theory::pitch_named(name).or_else(|| note_of_drum(name)).map(integer)))
    };
    "(%schedule-as name time thunk)" "Schedules a call as the recursion of this name." => |context, a| {
        if let Val::Closure(closure) = &a[2] {
            context.naming.replace(Some((closure.as_ptr() as usize, a[0].clone())));
        }
        schedule(context, &a[1..])
    };
    "(%budget)" "How many samples' time a task may run for." => |context, _| {
        let performance = context.performance();
        Ok(integer(performance.rate().samples_in(performance.scheduler.settings().budget).0.max(1)))
    };
    "(%pass-over message advice)" "Warns of something that is left out." => |context, a| {
        let warning = context.callers_place().iter().fold(Diagnostic::warning(text(&a[0])?), Diagnostic::at);
        context.perform().report(warning.with_help(text(&a[1])?));
        Ok(Val::Void)
    };
    "(%complain raised advice)" "Reports an error that has been caught." => |context, a| {
        let error = match object(&a[0]).as_deref() {
            Some(Object::Condition(error, _)) => error.clone(),
            _ => Diagnostic::error(display(&a[0])),
        };
        let error = context.callers_place().iter().fold(error, Diagnostic::at).with_help(text(&a[1])?);
        context.perform().report(error);
        Ok(Val::Void)
    };
}
