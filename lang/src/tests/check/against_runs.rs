//! Holds what the analyzer says of made-up programs against what the real runtime does with them.

use std::collections::HashMap;
use std::ops::Range;

use super::Summary;
use super::generator::{Marked, Piece, piece};
use super::{Analysis, Interval, check, run, sonic_pi};
use crate::{Code, EventKind};
use dacapo_check::graph;

const SECONDS: f64 = 90.0;

/// By line: when the statement began and ended, each time.
type Measured = HashMap<usize, Vec<(f64, Option<f64>)>>;

#[derive(Debug, Default)]
struct Tally {
    certain_deadlocks: usize,
    deadlocks_despite_chance: usize,
    times: usize,
    periods: usize,
    global_types: usize,
}

#[test]
fn reported_deadlocks_happen_and_those_that_happen_are_reported_and_times_lie_in_their_ranges() {
    let tally = hold_against_runs(0..100);
    assert!(tally.certain_deadlocks > 20 && tally.deadlocks_despite_chance > 4, "{tally:?}");
    assert!(tally.times > 10_000 && tally.periods > 40 && tally.global_types > 40, "{tally:?}");
}

#[test]
fn a_sync_that_no_pass_of_its_loop_reaches_is_left_out() {
    assert_eq!(hold_against_runs(284..285).periods, 0);
}

#[test]
fn a_thread_that_waits_for_one_which_is_never_cued_is_shown_with_it() {
    assert_eq!(hold_against_runs(650..651).certain_deadlocks, 0);
}

#[test]
#[ignore = "takes minutes"]
fn the_same_holds_for_many_more_programs() {
    println!("{:?}", hold_against_runs(100..1_000));
}

fn hold_against_runs(seeds: Range<u64>) -> Tally {
    let (mut tally, mut failures) = (Tally::default(), Vec::new());
    for seed in seeds {
        let piece = piece(seed);
        let text = piece.lines.join("\n");
        let (analysis, measured) = (check(&text), measure(&text, seed));
        let outcome = deadlocks(&piece, &analysis, &measured, &mut tally)
            .and_then(|()| times(&piece, &analysis, &measured, &mut tally))
            .and_then(|()| periods(&piece, &analysis, &measured, &mut tally))
            .and_then(|()| projections(&analysis, &mut tally));
        if let Err(failure) = outcome {
            let listing = (1..).zip(&piece.lines).filter(|(_, line)| !line.starts_with("puts") && !line.is_empty());
            let listing = Vec::from_iter(listing.map(|(number, line)| format!("{number}: {line}")));
            failures.push(format!("seed {seed}: {failure}, with {}\n{}", analysis.verdict(), listing.join(" | ")));
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n\n"));
    tally
}

fn measure(text: &str, seed: u64) -> Measured {
    let mut measured = Measured::new();
    for event in run(sonic_pi(text), seed, SECONDS) {
        assert_eq!(event.kind, EventKind::Print, "{} in\n{text}", event.name);
        let mark: isize = event.name.parse().unwrap();
        let passes = measured.entry(mark.unsigned_abs()).or_default();
        if mark > 0 { passes.push((event.seconds, None)) } else { passes.last_mut().unwrap().1 = Some(event.seconds) }
    }
    measured
}

fn require(holds: bool, failure: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(failure()) }
}

fn holds(range: Option<Interval>, time: f64) -> bool {
    range.is_none_or(|range| range.min - 1e-6 <= time && time <= range.max + 1e-6)
}

fn deadlocks(piece: &Piece, analysis: &Analysis, measured: &Measured, tally: &mut Tally) -> Result<(), String> {
    let waits_in_the_end =
        |it: &&Marked| it.awaits.is_some() && measured.get(&it.line).is_some_and(|all| all.last().unwrap().1.is_none());
    let stuck: Vec<&Marked> = piece.marked.iter().filter(waits_in_the_end).collect();
    let errors: Vec<_> = analysis.findings.iter().filter(|finding| finding.is_error()).collect();
    for error in &errors {
        let (message, place) = (error.diagnostic.message(), error.diagnostic.place().unwrap());
        require(error.code == Code::Deadlock, || format!("{message} does not happen"))?;
        for place in error.diagnostic.labels().iter().map(|(place, _)| place).chain([place]) {
            let thread = piece.marked.iter().find(|it| it.line == place.line()).unwrap().thread;
            require(stuck.iter().any(|it| it.thread == thread), || format!("{message} does not happen"))?;
        }
        if let Some((time, _)) = message.strip_prefix("deadlock at ").and_then(|rest| rest.split_once(" s")) {
            let began = measured.get(&place.line()).map(|all| all.last().unwrap().0);
            let is_then = began.is_none_or(|began| holds(Some(Interval::exactly(time.parse().unwrap())), began));
            require(is_then, || format!("{message} happens at {began:?}"))?;
        }
        *if piece.has_chance { &mut tally.deadlocks_despite_chance } else { &mut tally.certain_deadlocks } += 1;
    }

    // A ring of threads that wait, for names that none but them could cue.
    let cuers = |it: &Marked| {
        Vec::from_iter(
            (0..piece.threads.len()).filter(|&thread| piece.threads[thread].cues.contains(it.awaits.as_ref().unwrap())),
        )
    };
    let holders =
        |it: &Marked| cuers(it).into_iter().map(|cuer| stuck.iter().position(|other| other.thread == cuer)).collect();
    let successors: Vec<Option<Vec<usize>>> = stuck.iter().map(|it| holders(it)).collect();
    let successors: Vec<Vec<usize>> = successors.into_iter().map(Option::unwrap_or_default).collect();
    let is_closed = piece.marked.iter().all(|it| it.awaits.is_none() || !cuers(it).is_empty());
    let has_ring = !graph::cycles(&successors).is_empty();
    let is_reported = |it: &&Marked| {
        analysis.findings.iter().any(|finding| {
            let places = finding.diagnostic.labels().iter().map(|(place, _)| place).chain(finding.diagnostic.place());
            matches!(finding.code, Code::Deadlock | Code::NeverCued | Code::MissedCue)
                && places.into_iter().any(|place| place.line() == it.line)
        })
    };
    let mut long_stuck = stuck.iter().filter(|it| measured[&it.line].last().unwrap().0 < SECONDS / 3.0);
    if !piece.has_chance && is_closed {
        require(long_stuck.all(is_reported), || "a thread is stuck, which is not reported".into())?;
    }
    require(
        piece.has_chance
            || !has_ring
            || analysis.findings.iter().any(|it| matches!(it.code, Code::Deadlock | Code::NeverCued)),
        || "a deadlock is not reported".into(),
    )
}

fn times(piece: &Piece, analysis: &Analysis, measured: &Measured, tally: &mut Tally) -> Result<(), String> {
    for marked in &piece.marked {
        let statement = analysis.statements.iter().find(|statement| statement.line == marked.line).unwrap();
        for (pass, &(start, end)) in measured.get(&marked.line).into_iter().flatten().enumerate() {
            let Some(end) = end else { continue };
            let is_first = pass == 0 && marked.is_on_the_first_pass;
            require(holds(statement.con_vt, end - start) && (!is_first || holds(statement.cum_vt, end)), || {
                format!(
                    "line {} runs from {start} to {end}, not {:?}/{:?}",
                    marked.line, statement.con_vt, statement.cum_vt
                )
            })?;
            tally.times += usize::from(statement.con_vt.is_some());
        }
    }
    Ok(())
}

fn periods(piece: &Piece, analysis: &Analysis, measured: &Measured, tally: &mut Tally) -> Result<(), String> {
    for thread in &piece.threads {
        let period = analysis.threads.iter().find(|it| it.line == thread.line).unwrap().period;
        let passes = thread.pass.and_then(|line| measured.get(&line)).map_or(&[][..], Vec::as_slice);
        let settled = passes.windows(2).filter(|pair| !thread.syncs || pair[0].0 > SECONDS * 2.0 / 3.0);
        for length in settled.map(|pair| pair[1].0 - pair[0].0) {
            require(holds(period, length), || {
                format!("a pass of line {} takes {length}, not {period:?}", thread.line)
            })?;
        }
        tally.periods += usize::from(period.is_some());
    }
    Ok(())
}

/// Each role has the same partners in the global type as in its own, and receives from them in the same order.
fn projections(analysis: &Analysis, tally: &mut Tally) -> Result<(), String> {
    let Some(global) = &analysis.global_type else { return Ok(()) };
    let roles =
        |side: &str| Vec::from_iter(side.split(['(', ')', '|', '&']).filter(|it| !it.is_empty()).map(String::from));
    let messages =
        global.split(['.', ',', '{', '}']).filter(|part| !part.ends_with(':')).filter_map(|part| part.split_once("->"));
    let messages = Vec::from_iter(messages.map(|(senders, receivers)| (roles(senders), roles(receivers))));
    for thread in &analysis.threads {
        let (role, local) = (thread.role.as_ref().unwrap(), thread.local_type.as_ref().unwrap());
        let pairs = |senders: &[String], receivers: &[String], between: &str| {
            Vec::from_iter(senders.iter().flat_map(|from| receivers.iter().map(move |to| format!("{from}{to}"))))
                .join(between)
        };
        let own = std::slice::from_ref(role);
        let projected = Vec::from_iter(messages.iter().filter_map(|(senders, receivers)| {
            let send = senders.contains(role).then(|| format!("({})!", pairs(own, receivers, "&&")));
            send.or(receivers.contains(role).then(|| format!("({})?", pairs(senders, own, "||"))))
        }));
        let actions =
            Vec::from_iter(local.split(['.', ',', '{', '}']).filter_map(|part| Some(part.split_once(':')?.1)));
        let mut rest = projected.iter();
        let is_in_order = actions.iter().filter(|it| it.ends_with('?')).all(|action| rest.any(|it| it == action));
        let has_sends = actions.iter().all(|action| projected.iter().any(|it| it == action));
        require(is_in_order && has_sends && actions.is_empty() == projected.is_empty(), || {
            format!("{global} does not give {role} := {local}")
        })?;
    }
    tally.global_types += 1;
    Ok(())
}
