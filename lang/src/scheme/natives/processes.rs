//! What the prelude builds processes, calls and Spaces from.

use dacapo_runtime::{Comparison, Data, Errand, Pattern, Samples, Test};

use super::arguments::{name, samples, text, truth, whole};
use super::natives;
use super::time::sample;
use crate::reader::read;
use crate::scheme::context::Context;
use crate::scheme::data::{
    Answer, Object, Val, expected, is_number, is_procedure, items, list, object, pack, pack_data, split, string,
};
use crate::session::Question;
use crate::text::did_you_mean;
use crate::{Diagnostic, Source};

natives! {
    "(ipc:get-process-name)" "The name of the process that is running this." "(ipc:get-process-name) ; => \"primary\""
    => |context, _| Ok(string(&**context.performance().company.postbox.name()));
    "(ipc:processes)" "The names of this machine's processes, then those of other members as `member/process`."
    "(ipc:new \"bass\")\n(ipc:processes) ; => (\"bass\" \"primary\")"
    => |context, _| Ok(list(context.performance().company.postbox.post().processes().into_iter().map(string)));
    "(ipc:members)" "The names of the ensemble's members, this one first. Each is the address of its primary process."
    "(ipc:members) ; => ()"
    => |context, _| Ok(list(context.performance().company.postbox.post().members().iter().map(|name| string(&**name))));
    "(ipc:call-async process procedure argument …)"
    "As `ipc:call`, but does not wait. A time-out only bounds the call's run time."
    "(ipc:new \"bass\")\n(ipc:call-async \"bass\" 'println \"hello\")"
    => |context, a| send(context, &a[0], &a[1..], None, false).map(|_| Val::Void);
    "(ipc:schedule process time procedure argument …)"
    "As `schedule`, on any process. The time is converted to the clock of that process's machine."
    "(ipc:new \"bass\")\n(ipc:schedule \"bass\" (*metro* 4) 'println \"a bar later\")" => |context, a| {
        let (time, process) = match split(&a[1]) {
            Some((time, budget)) => (time, crate::scheme::data::cons(a[0].clone(), budget)),
            None => (a[1].clone(), a[0].clone()),
        };
        send(context, &process, &a[2..], Some(sample(context, &time)?), false).map(|_| Val::Void)
    };
    "(spaces:write field …)"
    "Puts a tuple into the space, on this machine's shelf. It never waits." "(spaces:write \"note\" 60 1/2)" => |context, a| {
        let (fields, performance) = (a.iter().map(pack_data).collect::<Answer<_>>()?, &mut *context.perform());
        performance.stir();
        performance.company.postbox.write(fields, performance.scheduler.now()).map(|()| Val::Void).map_err(Diagnostic::error)
    };
    "(%start-process name)" "" => |context, a| truth(context.perform().start_process(name(&a[0])?).map_err(Diagnostic::error)?);
    "(%end-process name)" "" => |context, a| truth(context.perform().end_process(name(&a[0])?));
    "(%knows? address)" "" => |context, a| truth(context.performance().company.postbox.post().knows(name(&a[0])?));
    "(%code? value)" "Whether it is a procedure's text that has come from another process."
    => |a| truth(matches!(object(&a[0]).as_deref(), Some(Object::Form(_))));
    "(%read-text text)" "Its forms, for `eval`."
    => |a| Ok(list(read(&Source::new("sent code", text(&a[0])?))?.into_iter().map(|form| Object::Form(form.into()).into())));
    "(%thread-priority [priority])" "" => |a| priority(a.first().map(whole).transpose()?);
}

/// Returns the call's number, its address, and how long it may take.
fn send(
    context: &Context,
    process: &Val,
    work: &[Val],
    time: Option<Samples>,
    waits: bool,
) -> Answer<(u64, Val, Option<Samples>)> {
    let (address, patience) = match split(process) {
        Some((address, rest)) => (address, Some(patience(&split(&rest).map_or(rest, |(first, _)| first))?)),
        None => (process.clone(), None),
    };
    let procedure = match work.first() {
        Some(Val::SymbolV(name) | Val::StringV(name)) => Data::Symbol(name.as_str().into()),
        Some(procedure) if is_procedure(procedure) => pack(context, procedure)?,
        other => return Err(expected("a procedure or its name", other.unwrap_or(&Val::Void))),
    };
    let work =
        [Ok(procedure)].into_iter().chain(work[1..].iter().map(|value| pack(context, value))).collect::<Answer<_>>()?;
    let performance = &mut *context.perform();
    let (rate, now) = (performance.rate(), performance.scheduler.now());
    let patience = patience.or(waits.then(|| rate.samples_in(performance.evaluation_budget)));
    let budget = patience.map(|patience| rate.duration(patience));
    let errand = Errand { work: Data::List(work), time: time.unwrap_or(now), is_punctual: time.is_some(), budget };
    performance.stir();
    let (postbox, written) = (&performance.company.postbox, name(&address)?);
    let refuse = |cause| {
        let guess = did_you_mean(written, postbox.post().processes()).filter(|_| !postbox.post().knows(written));
        Diagnostic::error(cause).with_optional_help(guess)
    };
    Ok((postbox.call(written, errand, waits).map_err(refuse)?, address.clone(), patience))
}

fn patience(length: &Val) -> Answer<Samples> {
    Some(samples(length)?)
        .filter(|it| *it >= Samples::ZERO)
        .ok_or_else(|| expected("a time-out of 0 samples or more", length))
}

/// Makes each call in a list, which is a process followed by a procedure and its arguments.
pub(super) fn call_each(context: &Context, calls: &Val) -> Answer<Question> {
    let mut question = Question { calls: Vec::new(), search: None, patience: None };
    for call in items(calls)? {
        let call = items(&call)?;
        let (number, address, patience) = send(context, call.first().unwrap_or(&Val::Void), &call[1..], None, true)?;
        question.calls.push((number, name(&address)?.into()));
        question.patience = question.patience.max(patience);
    }
    Ok(question)
}

/// Begins the search that a list describes: whether to take, a time-out or `#f`, and the tests of each field.
pub(super) fn search(context: &Context, description: &Val) -> Answer<Question> {
    let description = items(description)?;
    let [takes, timeout, fields @ ..] = &description[..] else { return Err(Diagnostic::error("expects a pattern")) };
    let tests = |field: &Val| items(field)?.chunks_exact(2).map(|pair| test(name(&pair[0])?, &pair[1])).collect();
    let pattern =
        Pattern::try_from(fields.iter().map(tests).collect::<Answer<Vec<_>>>()?).map_err(Diagnostic::error)?;
    let patience = (!matches!(timeout, Val::BoolV(false))).then(|| patience(timeout)).transpose()?;
    let search =
        context.performance().company.postbox.search(pattern, matches!(takes, Val::BoolV(true)), context.now());
    Ok(Question { calls: Vec::new(), search: Some(search.map_err(Diagnostic::error)?), patience })
}

fn test(operator: &str, operand: &Val) -> Answer<Test> {
    let comparison = match operator {
        "regex" => return Ok(Test::Expression(text(operand)?.into())),
        "<" => Comparison::Below,
        "<=" => Comparison::AtMost,
        ">=" => Comparison::AtLeast,
        ">" => Comparison::Above,
        _ => return pack_data(operand).map(Test::Equal),
    };
    if is_number(operand) {
        Ok(Test::Compare(comparison, pack_data(operand)?))
    } else {
        Err(expected("a number to compare with", operand))
    }
}

/// The negative of the thread's nice value. On Linux that is the calling thread's alone.
#[cfg(target_os = "linux")]
fn priority(wanted: Option<i64>) -> Answer {
    use rustix::process::{getpriority_process, setpriority_process};
    if let Some(wanted) = wanted {
        let nice = i32::try_from(wanted).ok().filter(|wanted| (-19..=20).contains(wanted));
        let nice = -nice.ok_or_else(|| Diagnostic::error(format!("a priority is from -19 to 20, not {wanted}")))?;
        setpriority_process(None, nice)
            .map_err(|error| Diagnostic::error(format!("the system refuses that priority: {error}")))?;
    }
    Ok(Val::IntV(-getpriority_process(None).unwrap_or(0) as isize))
}

#[cfg(not(target_os = "linux"))]
fn priority(wanted: Option<i64>) -> Answer {
    wanted.map_or(Ok(Val::IntV(0)), |_| Err(Diagnostic::error("a process's priority can be set only on Linux")))
}
