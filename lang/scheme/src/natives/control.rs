//! Equality, errors, and what the prelude builds continuations, waiting and loading from.

use std::path::Path;

use super::arguments::{name, text, truth};
use super::natives;
use super::time::start;
use crate::data::items;
use crate::data::{
    Answer, Object, Val, brief, display, expected, is_equal, is_procedure, is_same, list, nil, object, string, write,
};
use crate::globals::Owner;
use crate::pitch_names::pitch_of;
use crate::state::{FaultKind, Request, State, Wait};
use dacapo_core::reader::read;
use dacapo_core::{Diagnostic, Source};

/// Extempore's libraries whose contents are built in here.
pub(crate) const BUILT_IN_LIBRARIES: &[&str] = &[
    "libs/core/pc_ivl.xtm",
    "libs/core/pattern-language.xtm",
    "libs/core/instruments.xtm",
    "libs/core/instruments-scm.xtm",
    "libs/core/instruments_ext.xtm",
    "libs/core/instruments/analogue.xtm",
    "libs/core/instruments/dlogue.xtm",
    "libs/core/instruments/fmsynth.xtm",
    "libs/core/audio_dsp.xtm",
    "libs/external/instruments_ext.xtm",
    "libs/external/instruments_ext-scm.xtm",
    "libs/external/audio_dsp_ext.xtm",
    "examples/sharedsystem/setup.xtm",
    "examples/sharedsystem/audiosetup.xtm",
];

natives! {
    "(eq? a b)" "Whether they are the same object, or equal numbers, characters or symbols." "(eq? 'a 'a) ; => #t"
    => |a| truth(is_same(&a[0], &a[1]));
    "(eqv? a b)" "As `eq?`." "(eqv? 2 2.0) ; => #f" => |a| truth(is_same(&a[0], &a[1]));
    "(equal? a b)" "Whether they have the same contents." "(equal? '(1 2) (list 1 2)) ; => #t"
    => |a| truth(is_equal(&a[0], &a[1]));
    "(not value)" "Whether it is `#f`." "(not 0) ; => #f" => |a| truth(matches!(a[0], Val::BoolV(false)));
    "(boolean? value)" "Whether it is `#t` or `#f`." "(boolean? #f) ; => #t" => |a| truth(matches!(a[0], Val::BoolV(_)));
    "(procedure? value)" "Whether it can be called." "(procedure? car) ; => #t" => |a| truth(is_procedure(&a[0]));
    "(void value …)" "The value that means nothing, and that the prompt does not show." "(void)" => |_| Ok(Val::Void);
    "(defined? name)" "Whether a global has this name." "(defined? 'schedule) ; => #t" => |state, a| {
        let (name, globals) = (name(&a[0])?, state.globals.borrow());
        let is_users = globals.find(Owner::User, name).is_some_and(|id| globals[id].value.is_some());
        truth(is_users || state.offered.contains(&name) || pitch_of(name).is_some() || state.is_a_sound(name))
    };
    "(error message irritant …)" "Raises an error."
    "(guard (e (#t (error-object-message e))) (error \"too high:\" 130)) ; => \"too high: 130\"" => |state, a| {
        let words: Vec<_> = [display(&a[0])].into_iter().chain(a[1..].iter().map(write)).collect();
        Err(state.fail_with(FaultKind::Raised(list(a[1..].to_vec())), Diagnostic::error(words.join(" "))))
    };
    "(error-object? value)" "Whether it is an error that a handler has caught." "(error-object? 3) ; => #f"
    => |a| truth(condition(&a[0]).is_ok());
    "(error-object-message error)" "The whole message of an error."
    "(with-handler error-object-message (/ 1 0)) ; => \"/ cannot divide by zero\""
    => |a| Ok(string(condition(&a[0])?.0.message()));
    "(error-object-irritants error)" "What `error` was given after its message."
    "(with-handler error-object-irritants (error \"too high:\" 130)) ; => (130)" => |a| Ok(condition(&a[0])?.1);
    "(%raise value)" "Ends the task with what nobody has caught." => |state, a| {
        let uncaught = || Diagnostic::error(format!("{} was raised, and nothing caught it", brief(&a[0])));
        Err(state.fail_with(FaultKind::Raised(nil()), condition(&a[0]).map_or_else(|_| uncaught(), |(error, _)| error)))
    };
    "(%dynamic)" "The running task's handlers, paired with its winds." => |state, _| Ok(state.dynamic_state());
    "(%dynamic! state)" "" => |state, a| {
        state.dynamic.replace(Some(a[0].clone()));
        Ok(Val::Void)
    };
    "(%continuation? value)" "Whether it is one of Steel's own, which users never see."
    => |a| truth(matches!(a[0], Val::ContinuationFunction(_)));
    "(%request continuation what subject)" "Says why the code is about to leave Steel." => |state, a| {
        let request = match name(&a[1])? {
            "until" => start(state, &a[2]).map(|start| Request::Wait(Wait::Until(start, state.placed(start).map(Box::new))))?,
            "cue" => Request::Wait(Wait::ForCue(name(&a[2])?.into())),
            "timetable" => Request::Wait(Wait::ForOccasion(super::unattended::appointment(&a[2], "either")?.into())),
            "replies" => Request::Wait(Wait::ForAnswer(super::processes::call_each(state, &a[2])?.into())),
            "tuple" => Request::Wait(Wait::ForAnswer(super::processes::search(state, &a[2])?.into())),
            "compile" => Request::Compile(a[2].clone()),
            _ => Request::Wait(Wait::ForOthers),
        };
        state.request.replace(Some((request, a[0].clone())));
        Ok(Val::Void)
    };
    "(%spread arguments)" "One of Steel's lists, from single arguments and a last list." => |a| {
        let mut arguments = items(&a[0])?;
        let last = arguments.pop().map_or(Ok(Vec::new()), |last| items(&last))?;
        Ok(Val::ListV(arguments.into_iter().chain(last).collect()))
    };
    "(%splice forms)" "Makes them the next forms of the file whose top-level `load` is running, if one is." => |state, a| {
        let Some(opening) = loading_file(state) else { return truth(false) };
        let mut rest = opening.rest.borrow_mut();
        let Some(script) = rest.as_mut() else { return truth(false) };
        // A `load` has no value.
        script.forms.push_front(read(&Source::built_in("load", "(if #f #f)"))?.remove(0));
        for form in items(&a[0])?.iter().rev() {
            if let Some(Object::Form(form)) = object(form).as_deref() {
                script.forms.push_front((**form).clone());
            }
        }
        truth(true)
    };
    "(%can-undo-an-edit?)" "Whether an error would now make the running call again with earlier definitions." => |state, _| {
        let lineage = state.lineage()?;
        truth(lineage.pins.borrow().is_empty() && !crate::call::fallback::earlier_versions(&state.globals.borrow(), &lineage, None).is_empty())
    };
    "(%own? name)" "Whether the user has defined it." => |state, a| {
        let globals = state.globals.borrow();
        truth(globals.find(crate::globals::Owner::User, name(&a[0])?).is_some_and(|id| globals[id].origin.is_some()))
    };
    "(%read-file path)" "The forms of a file, for `eval`." => |state, a| read_file(state, text(&a[0])?);
}

fn condition(value: &Val) -> Answer<(Diagnostic, Val)> {
    match object(value).as_deref() {
        Some(Object::Condition(error, irritants)) => Ok((error.clone(), irritants.clone())),
        _ => Err(expected("an error", value)),
    }
}

/// The running form, if that is a `load` at the top level of a file and has made the running call itself.
fn loading_file(state: &State) -> Option<std::rc::Rc<crate::call::Opening>> {
    let (opening, place) = (state.lineage().ok()?.opening.clone(), state.callers_place()?);
    let is_a_load = matches!(opening.form.head(), Some("load" | "sys:load")) && opening.file.is_some();
    (is_a_load && std::sync::Arc::ptr_eq(place.source(), opening.form.place.source())).then_some(opening)
}

fn read_file(state: &State, path: &str) -> Answer {
    // Also in Extempore's own folder, where the real files are xtlang.
    if BUILT_IN_LIBRARIES.contains(&path) {
        return Ok(nil());
    }
    let found = state.find_file(Path::new(path));
    let opening = loading_file(state);
    state.context_mut().tell_of_file(found.clone(), opening.as_ref().and_then(|opening| opening.file.as_deref()));
    Ok(list(
        read(&Source::read(&found).map_err(|error| Diagnostic::error(error.message()))?)?
            .into_iter()
            .map(|form| Object::Form(form.into()).into()),
    ))
}
