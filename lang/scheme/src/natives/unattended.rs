//! For a piece that is left alone: times of day, supervision, and the figures of the run.

use std::rc::Rc;

use dacapo_time::{Occasion, RecursionId, Samples, Task, Timetable};

use super::arguments::{finite, name, or_false, plain_number, short_text, text, truth, whole};
use super::natives;
use super::time::note_start;
use crate::call::{Call, Callee, Group, Restart, stop_group};
use crate::data::{Answer, Val, expected, integer, is_procedure, symbol};
use crate::globals::Owner;
use crate::state::State;
use dacapo_core::Diagnostic;

const DEEPEST_GROUPS: usize = 64;

natives! {
    "(supervise beats procedure argument …)"
    "Calls `(procedure beat argument …)` on the first multiple of so many beats of `*metro*` from now on. If that call \
     or anything that it schedules fails, the rest is stopped too and the procedure is called again on such a beat: \
     after 1 s, then 2 s, and so on up to a minute."
    "(define (pulse beat)\n  (play keys 60 80 1/2)\n  (schedule (*metro* (+ beat 1)) pulse (+ beat 1)))\n(supervise 4 pulse)"
    => |state, a| supervise(state, a);
    "(on-late handler)"
    "Has `(handler name milliseconds)` called when a recursion is late, at most once a second. `#f` takes it away."
    "(define density 4)\n(on-late (lambda (name milliseconds) (set! density (max 1 (- density 1)))))"
    => |state, a| {
        let handler = match &a[0] {
            Val::BoolV(false) => None,
            handler => Some((callee(state, handler)?.0, state.lineage()?)),
        };
        state.supervision.borrow_mut().on_late = handler;
        Ok(Val::Void)
    };
    "(sys:figure name [recursion])"
    "A figure of the run: `calls`, `late`, `overruns`, `underruns`, `errors`, `voices`, or the DSP `load` from 0 to 1. \
     Or one of a recursion: `calls`, `late`, `overruns`, `tasks`, or in seconds its `period`, `slack` or `worst` run \
     time; `#f` if it has none yet."
    "(sys:figure 'late) ; => 0" => |state, a| {
        let named = |recursion: &Val| state.name_of(recursion).map_or_else(|| name(recursion).map(Into::into), Ok);
        let recursion = a.get(1).map(named).transpose()?;
        or_false(state.context().figure(name(&a[0])?, recursion.as_deref())?.map(plain_number))
    };
    "(wall:open? hours)" "Whether it is now within these hours." "(wall:open? \"0:00 to 24:00\") ; => #t"
    => |state, a| {
        let now = state.context().scheduler.wall_time_of(state.now());
        truth(appointment(&a[0], "open")?.0.is_open(now))
    };
    "(%by-name procedure)" "A global's name, so that a redefinition takes effect; any other procedure as it is."
    => |state, a| {
        let (_, recursion) = callee(state, &a[0])?;
        note_start(&mut state.context_mut(), &*state.lineage()?, recursion);
        Ok(state.name_of(&a[0]).map_or_else(|| a[0].clone(), |name| symbol(&name)))
    };
    "(%schedule-by timetable occasion thunk)" "" => |state, a| {
        let ((timetable, occasion), lineage) = (appointment(&a[0], name(&a[1])?)?, state.lineage()?);
        let context = &mut *state.context_mut();
        let recursion = context.scheduler.recursion(text(&a[0])?);
        note_start(context, &lineage, recursion);
        let call = Call { callee: Callee::Value(a[2].clone()), args: Vec::new(), lineage, made_by: context.call, extras: None };
        context.scheduler.schedule_by(timetable, occasion, Task::new(Samples::NEVER, recursion, call.into_work()));
        Ok(Val::Void)
    };
    "(%begin-group procedure)" "Schedules a call for now, as a group. Gives the group's number." => |state, a| {
        let ((callee, recursion), group, now) = (callee(state, &a[0])?, new_group(state, None)?, state.now());
        let (born, context) = (state.globals.borrow().definitions, &mut *state.context_mut());
        let call = group.call(callee, Vec::new(), born, context.call);
        context.scheduler.schedule(Task::new(now, recursion, call.into_work()).essential());
        Ok(integer(group.number))
    };
    "(%stop-group number)" "" => |state, a| {
        stop_group(&mut state.context_mut(), whole(&a[0])? as u64);
        Ok(Val::Void)
    };
}

/// `occasion` is `start`, `open`, `closed`, or `either` of the first two, as suits the timetable.
pub(super) fn appointment(phrase: &Val, occasion: &str) -> Answer<(Timetable, Occasion)> {
    let timetable = short_text(phrase)?.parse::<Timetable>().map_err(|error| Diagnostic::error(error.to_string()))?;
    let occasion = match (occasion, timetable.has_hours()) {
        ("start", _) | ("either", false) => Occasion::Start,
        (_, false) => return Err(expected("hours, such as \"10:00 to 18:00\"", phrase)),
        ("closed", _) => Occasion::Closed,
        _ => Occasion::Open,
    };
    Ok((timetable, occasion))
}

/// A procedure with no name of its own takes that of its top-level form.
fn callee(state: &State, procedure: &Val) -> Answer<(Callee, RecursionId)> {
    let (lineage, globals, scheduler) =
        (state.lineage()?, &mut *state.globals.borrow_mut(), &mut state.context_mut().scheduler);
    let global = match procedure {
        Val::SymbolV(name) => Some(globals.find_or_add(Owner::User, name)),
        _ if is_procedure(procedure) => globals.defined_as(procedure),
        _ => return Err(expected("a procedure or its name", procedure)),
    };
    Ok(match global {
        Some(id) => (Callee::Global(id), scheduler.recursion(&globals[id].name)),
        None => (Callee::Value(procedure.clone()), scheduler.recursion(&lineage.opening.name)),
    })
}

fn new_group(state: &State, restart: Option<Restart>) -> Answer<Rc<Group>> {
    let (outer, mut supervision) = (state.lineage()?, state.supervision.borrow_mut());
    if outer.depth() >= DEEPEST_GROUPS {
        let error = Diagnostic::error(format!("this lies inside {DEEPEST_GROUPS} supervised or timed parts already"));
        return Err(error.with_help("Call it once, from outside the recursion."));
    }
    supervision.groups += 1;
    Ok(Rc::new(Group { number: supervision.groups, outer, restart }))
}

fn supervise(state: &State, a: &[Val]) -> Answer {
    let quantum = Some(finite(&a[0])?).filter(|&beats| beats > 0.0).ok_or_else(|| expected("beats above 0", &a[0]))?;
    let (callee, recursion) = callee(state, &a[1])?;
    let restart = Restart {
        callee,
        args: a[2..].to_vec(),
        quantum,
        backoff: Default::default(),
        members: vec![recursion].into(),
    };
    let (group, made_by) = (new_group(state, Some(restart))?, state.context().call);
    note_start(&mut state.context_mut(), &group.outer, recursion);
    state.start_group(&group, recursion, state.now(), made_by);
    let mut supervision = state.supervision.borrow_mut();
    supervision.forget_what_has_ended();
    supervision.supervised.push(group);
    Ok(Val::Void)
}
