//! What is wrong with single statements: they fail, are never reached, or were not followed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Reading;
use super::plan::{Cause, Fault};
use super::timing::{Moment, Timing};
use super::{Text, names};
use crate::finding::wrong_arity;
use crate::{Code, Finding};
use dacapo_ruby::ir::Span;

/// Looking for a likely spelling takes long, so it is done for this many faults.
const MOST_ADVICE: usize = 20;

pub(super) fn findings(reading: &Reading, timing: &Timing, text: &Text) -> Vec<Finding> {
    let mut findings = failures(timing, text);
    findings.extend(early_calls(timing, text));
    findings.extend(dead_code(timing, text));
    let stopped: FxHashSet<Span> = timing.faults.iter().map(|(fault, _)| fault.span).collect();
    for &span in FxHashSet::from_iter(&timing.idle_loops).into_iter().filter(|span| !stopped.contains(span)) {
        let finding =
            Code::NoSleep.warning(&text.heading(span), "a pass of this loop may not sleep, which would stop it");
        findings.push(finding.help("Put a sleep or a sync on every way through it.".to_owned()));
    }
    if let Some(span) = reading.gave_up_at {
        let message = "the program is too much work to follow; nothing is known of the times and cues from here on";
        findings.push(Code::Undecided.note(&text.heading(span), message));
    } else if let Some(&span) = timing.opaque.first() {
        let message = "this is not followed, so the time that it takes and the cues that it sends are not known";
        findings.push(Code::Undecided.note(&text.heading(span), message));
    }
    findings
}

fn failures(timing: &Timing, text: &Text) -> Vec<Finding> {
    let mut faults = FxHashMap::<Span, (&Fault, Moment)>::default();
    for &(fault, moment) in &timing.faults {
        let known = faults.entry(fault.span).or_insert((fault, moment));
        *known = if moment.is_certain && !known.1.is_certain { (fault, moment) } else { *known };
    }
    let mut faults = Vec::from_iter(faults.into_values());
    faults.sort_by_key(|(fault, moment)| (!moment.is_certain, fault.span.start, fault.span.end));
    let each = faults.into_iter().enumerate().map(|(number, (fault, moment))| Finding {
        is_immediate: moment.is_certain && moment.since_start.max <= 0.0,
        ..failure(fault, moment.is_certain, number < MOST_ADVICE, text)
    });
    each.collect()
}

fn failure(fault: &Fault, is_certain: bool, advises: bool, text: &Text) -> Finding {
    let place = text.heading(fault.span);
    match &fault.cause {
        Cause::NoSuchFunction(name) => {
            let message = format!("there is no function or variable called {name}");
            let variables = text.tree.variables.iter().map(|variable| &*variable.name);
            let own = text.survey.definitions.keys().map(|name| &**name).chain(variables);
            let known = own.chain(names::documented().map(|name| name as &str)).take_while(|_| advises);
            Code::UnknownName.error_if(is_certain, &place, message).respelt(name, known)
        }
        Cause::NoSuchSound { name, is_effect } => {
            let message = format!("there is no {} called :{name}", if *is_effect { "effect" } else { "synth" });
            let known = names::sounds(*is_effect).iter().map(|name| format!(":{name}")).take_while(|_| advises);
            Code::UnknownName.error_if(is_certain, &place, message).respelt(&format!(":{name}"), known)
        }
        Cause::NotYetDefined(name) => used_before_defined(name, fault.span, is_certain, text),
        Cause::Arity { name, least, most, given } => {
            Code::Arity.error_if(is_certain, &place, wrong_arity(name, *least, *most, *given))
        }
        Cause::NoSleep => {
            let message = "this loop goes round without a sleep or a sync, so no time passes and it is stopped";
            let finding = Code::NoSleep.error_if(is_certain, &place, message);
            with_a_sleep(finding.help("Put a sleep in it, such as sleep 1.".to_owned()), fault.span, text)
        }
        Cause::NoProgress => {
            let message =
                "the sleeps of this loop come to nothing or less, so it gets no further in time and is stopped";
            let help = "Let each pass end later than it began. To play something early, use time_warp.";
            Code::NoSleep.error_if(is_certain, &place, message).help(help.to_owned())
        }
        Cause::TooFarBack => {
            let message = "this goes back in time by more than a second, which stops the thread";
            Code::WrongTime.error_if(is_certain, &place, message).help("Is the number meant to be negative?".to_owned())
        }
    }
}

/// Offers a line before the loop's `end`, if that has a line of its own.
fn with_a_sleep(finding: Finding, span: Span, text: &Text) -> Finding {
    let whole = text.place(span);
    let Some((_, last)) = whole.text().rsplit_once('\n').filter(|(_, last)| last.trim_start() == "end") else {
        return finding;
    };
    let (start, indent) = (span.end - last.len() as u32, last.trim_end_matches("end"));
    finding.fix("Add sleep 1", text.place(Span { start, end: start }), format!("{indent}  sleep 1\n"))
}

fn used_before_defined(name: &str, span: Span, is_certain: bool, text: &Text) -> Finding {
    let message = format!("{name} {} called before it is defined", if is_certain { "is" } else { "may be" });
    let finding = Code::UsedBeforeDefined.error_if(is_certain, &text.place(span), message);
    let written = text.survey.definitions.get(name).into_iter().flatten().take(1);
    written
        .fold(finding, |finding, definition| finding.label(&text.heading(definition.function.span), "defined here"))
        .help(format!("Move the definition of {name} above this line."))
}

/// Calls of a function that another thread defines. At equal times the two are in a race.
fn early_calls(timing: &Timing, text: &Text) -> Vec<Finding> {
    let mut early = FxHashMap::<&str, (Span, bool)>::default();
    for (name, span, moment) in &timing.uses {
        let (used, defined) = (moment.since_start, timing.definitions.get(name));
        if defined.is_none_or(|defined| used.min <= defined.max) {
            let is_too_early = defined.is_none_or(|defined| used.max + 1e-3 < defined.min);
            let is_certain = moment.is_certain && is_too_early && timing.opaque.is_empty();
            let known = early.entry(name).or_insert((*span, is_certain));
            *known = if is_certain && !known.1 { (*span, true) } else { *known };
        }
    }
    early.into_iter().map(|(name, (span, is_certain))| used_before_defined(name, span, is_certain, text)).collect()
}

fn dead_code(timing: &Timing, text: &Text) -> impl Iterator<Item = Finding> {
    text.survey.statements.iter().zip(&timing.statements).filter_map(|(statement, times)| {
        let before = statement.follows.filter(|_| times.length.is_none())?;
        let (cause, cause_times) = (text.survey.statements[before].span, timing.statements[before]);
        (cause_times.length.is_some() && !cause_times.goes_on).then(|| {
            let is_loop = ["loop", "while"].iter().any(|word| text.place(cause).text().starts_with(word));
            Code::DeadCode
                .warning(
                    &text.heading(statement.span),
                    format!("this is never reached, since nothing gets past line {}", text.line(cause)),
                )
                .label(
                    &text.heading(cause),
                    if is_loop { "this never ends" } else { "the thread does not go on from here" },
                )
                .help(is_loop.then(|| "Make the loop a live_loop, which runs beside what follows.".to_owned()))
        })
    })
}
