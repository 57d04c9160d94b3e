//! What becomes of the threads that wait: deadlocks, cues that never come, and cues that are missed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Text;
use super::network::{Network, Provenance, short_name};
use super::plan::{CueKind, Wait};
use super::reach::Reach;
use super::script::Op;
use super::simulation::{Ending, Miss, Simulation, Stuck, dependencies};
use super::timing::Timing;
use crate::finding::listed;
use crate::interval::figure;
use crate::{Code, Finding, Interval, graph};
use dacapo_ruby::ir::Span;

/// Of the threads in a deadlock, this many are pointed out.
const MOST_LABELS: usize = 8;
/// Looking for a likely spelling takes long, so it is done for this many names.
const MOST_ADVICE: usize = 20;

pub(super) fn findings(
    network: &Network,
    reach: &Reach,
    simulation: &Simulation,
    timing: &Timing,
    text: &Text,
) -> Vec<Finding> {
    let mut verdict =
        Verdict { network, text, findings: Vec::new(), told: FxHashSet::default(), deadlocked: FxHashSet::default() };
    let stuck = certainly_stuck(network, reach, simulation);
    let is_certain = |it: &Stuck| {
        let is_there = timing.is_started[it.thread] || matches!(simulation.endings[it.thread], Some(Ending::Stuck(_)));
        is_there && !simulation.may_escape.contains(&it.thread)
    };
    verdict.deadlocks(&stuck, is_certain);
    simulation.trials.iter().for_each(|trial| verdict.deadlocks(trial, |_| false));
    verdict.never_cued(reach);
    stuck.iter().for_each(|stuck| verdict.left_waiting(stuck, simulation, reach));
    verdict.misses(&simulation.misses);
    verdict.spinning(simulation);
    verdict.undecided(simulation);
    verdict.findings
}

fn certainly_stuck(network: &Network, reach: &Reach, simulation: &Simulation) -> Vec<Stuck> {
    let each = simulation.endings.iter().enumerate().filter_map(|(thread, ending)| match (*ending)? {
        Ending::Stuck(stuck) => Some(stuck),
        Ending::Vague if !network.threads[thread].is_loose => {
            let ends = reach.dead_ends(network, thread);
            let since = ends.iter().filter_map(|&index| reach.times[thread][index]).reduce(Interval::hull)?;
            let signals = ends.iter().map(|&index| awaited(network, thread, index).0);
            (FxHashSet::from_iter(signals).len() == 1).then_some(Stuck {
                thread,
                index: ends[0],
                since,
                has_caught: false,
                last_cue: None,
            })
        }
        _ => None,
    });
    each.collect()
}

fn awaited<'a>(network: &Network<'a>, thread: usize, index: usize) -> (usize, &'a Wait) {
    match network.threads[thread].script[index] {
        Op::Sync(signal, wait) => (signal, wait),
        _ => unreachable!("a thread can be stuck only at a sync"),
    }
}

/// Such as ` at 1 s`. Empty if the time is not known.
fn when(time: Interval) -> String {
    match time.reported() {
        Some(time) if time.exact().is_some() => format!(" at {time} s"),
        Some(Interval { min, max }) => format!(" between {} and {} s", figure(min), figure(max)),
        None => String::new(),
    }
}

struct Verdict<'c, 'a> {
    network: &'c Network<'a>,
    text: &'c Text<'c>,
    findings: Vec<Finding>,
    /// The syncs of which something has been said.
    told: FxHashSet<Span>,
    deadlocked: FxHashSet<usize>,
}

impl Verdict<'_, '_> {
    fn title(&self, thread: usize) -> String {
        self.text.title(self.network.threads[thread].plan)
    }

    /// Finds the rings among those who are stuck, each waiting for a cue of the next, or of a thread that it would start.
    fn deadlocks(&mut self, stuck: &[Stuck], is_certain: impl Fn(&Stuck) -> bool) {
        let node_of: FxHashMap<usize, usize> = stuck.iter().enumerate().map(|(node, it)| (it.thread, node)).collect();
        let (mut successors, mut signal_nodes) = (vec![Vec::new(); stuck.len()], FxHashMap::default());
        for (node, it) in stuck.iter().enumerate() {
            let signal = awaited(self.network, it.thread, it.index).0;
            let signal_node = *signal_nodes.entry(signal).or_insert_with(|| {
                let cuers = self.network.signals[signal].cuers.iter();
                successors.push(cuers.filter_map(|&cuer| self.holder(cuer, stuck, &node_of)).collect());
                successors.len() - 1
            });
            successors[node].push(signal_node);
        }
        for cycle in graph::cycles(&successors) {
            let ring: Vec<Stuck> = cycle.iter().filter_map(|&node| stuck.get(node).copied()).collect();
            // A thread that cues what it waits for, as others have done, has only outlived those others.
            let has_outlived = |it: &Stuck| {
                it.has_caught && self.network.signals[awaited(self.network, it.thread, it.index).0].cuers.len() > 1
            };
            if !matches!(&ring[..], [only] if has_outlived(only))
                && !ring.iter().any(|it| self.deadlocked.contains(&it.thread))
            {
                self.deadlock(&ring, ring.iter().all(&is_certain));
            }
        }
    }

    /// The stuck thread that is `cuer`, or that has yet to start it.
    fn holder(&self, mut cuer: usize, stuck: &[Stuck], node_of: &FxHashMap<usize, usize>) -> Option<usize> {
        let mut child = None;
        while !node_of.contains_key(&cuer) {
            (child, cuer) = (Some(cuer), self.network.threads[cuer].parent?);
        }
        // Children are numbered in the order of the script.
        let done = &self.network.threads[cuer].script[..stuck[node_of[&cuer]].index];
        let last_started = done.iter().rev().find_map(|op| if let Op::Spawn(it) = op { Some(*it) } else { None });
        (child.is_none() || child > last_started).then(|| node_of[&cuer])
    }

    fn deadlock(&mut self, ring: &[Stuck], is_certain: bool) {
        self.deadlocked.extend(ring.iter().map(|it| it.thread));
        let (network, text) = (self.network, self.text);
        let wait_of = |it: &Stuck| awaited(network, it.thread, it.index);
        let Some(last) = ring.iter().max_by(|a, b| a.since.min.total_cmp(&b.since.min)) else { return };
        let closing = wait_of(last).1;
        if !self.told.insert(closing.span) {
            return;
        }
        let since = Interval { min: last.since.min, max: ring.iter().map(|it| it.since.max).fold(0.0, f64::max) };
        let waits = listed(ring.iter().map(|it| {
            let (signal, wait) = wait_of(it);
            format!(
                "{} waits for {} on line {}",
                self.title(it.thread),
                network.signals[signal].title(),
                text.line(wait.span)
            )
        }));
        let cause =
            if ring.len() == 1 { "which only it would go on to cue" } else { "so none of them can send its cue" };
        let message = match is_certain {
            true => format!("deadlock{}: {waits}, {cause}", when(since)),
            false => format!("this may deadlock, as it can{}: {waits}, {cause}", when(since)),
        };
        let mut finding = Code::Deadlock.error_if(is_certain, &text.heading(closing.span), message);
        for it in ring.iter().filter(|it| wait_of(it).1.span != closing.span).take(MOST_LABELS) {
            self.told.insert(wait_of(it).1.span);
            let label = format!("{} begins to wait here{}", self.title(it.thread), when(it.since));
            finding = finding.label(&text.heading(wait_of(it).1.span), label);
        }
        let (name, line) = (self.title(last.thread), text.line(closing.span));
        let what = if closing.is_option { "sync: option" } else { "sync" };
        finding = finding.help(format!("Take the {what} on line {line} away, so that {name} keeps its own time."));
        self.findings.push(match self.whole_line(closing.span) {
            Some(line) => finding.fix("Remove this sync", text.place(line), ""),
            None => finding,
        });
    }

    /// The line of a sync, if nothing else stands on it.
    fn whole_line(&self, span: Span) -> Option<Span> {
        let all = self.text.tree.source.text();
        let (before, after) = (all.get(..span.start as usize)?, all.get(span.end as usize..)?);
        let (before, after) =
            (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']).strip_prefix('\n')?);
        (self.text.place(span).text().starts_with("sync") && (before.is_empty() || before.ends_with('\n')))
            .then_some(Span { start: before.len() as u32, end: (all.len() - after.len()) as u32 })
    }

    fn never_cued(&mut self, reach: &Reach) {
        let written: FxHashSet<&str> =
            self.text.survey.cued.iter().filter_map(|it| it.name.as_deref()).map(short_name).collect();
        for (thread, times) in reach.times.iter().enumerate() {
            for (op, _) in self.network.threads[thread].script.iter().zip(times).filter(|(_, time)| time.is_some()) {
                let Op::Sync(signal, wait) = op else { continue };
                let signal = &self.network.signals[*signal];
                if signal.origin != Provenance::Nowhere || !self.told.insert(wait.span) {
                    continue;
                }
                let cause = if written.contains(signal.channel()) {
                    "is cued only by code that never runs"
                } else {
                    "nothing here cues"
                };
                let message = format!("{} waits for {}, which {cause}", self.title(thread), signal.title());
                let known =
                    written.iter().map(|name| format!(":{name}")).take_while(|_| self.told.len() <= MOST_ADVICE);
                let finding =
                    Code::NeverCued.warning(&self.text.heading(wait.span), message).respelt(&signal.title(), known);
                let held_up = if self.told.len() <= MOST_ADVICE { self.dependants(thread, reach) } else { Vec::new() };
                let finding = held_up.into_iter().fold(finding, |finding, (other, span)| {
                    let label = format!("{} waits here for {} alone", self.title(other), self.title(thread));
                    finding.label(&self.text.heading(span), label)
                });
                self.findings.push(finding.help("It goes on only if another file cues that.".to_owned()));
            }
        }
    }

    /// The first few syncs of other threads that only this one can answer.
    fn dependants(&self, thread: usize, reach: &Reach) -> Vec<(usize, Span)> {
        let others = reach.times.iter().enumerate().filter(|&(other, _)| other != thread);
        let reached = others.flat_map(|(other, times)| {
            let ops = self.network.threads[other].script.iter().zip(times);
            ops.filter(|(_, time)| time.is_some()).map(move |(op, _)| (other, op))
        });
        let mut seen = FxHashSet::default();
        let dependants = reached.filter_map(|(other, op)| {
            let Op::Sync(signal, wait) = op else { return None };
            let signal = &self.network.signals[*signal];
            let is_dependent = signal.origin == Provenance::Inside && signal.cuers == [thread];
            (is_dependent && seen.insert(wait.span)).then_some((other, wait.span))
        });
        dependants.take(MOST_LABELS).collect()
    }

    /// One who is stuck, and in no ring.
    fn left_waiting(&mut self, stuck: &Stuck, simulation: &Simulation, reach: &Reach) {
        let (signal, wait) = awaited(self.network, stuck.thread, stuck.index);
        if self.deadlocked.contains(&stuck.thread) || !self.told.insert(wait.span) {
            return;
        }
        let (place, name) = (self.text.heading(wait.span), self.network.signals[signal].title());
        let start = format!("{} begins to wait for {name}{}", self.title(stuck.thread), when(stuck.since));
        let is_held_up =
            |&cuer: &usize| matches!(simulation.endings[cuer], Some(Ending::Stuck(_))) && cuer != stuck.thread;
        let held_up = self.network.signals[signal].cuers.iter().take(MOST_LABELS).copied().find(is_held_up);
        self.findings.push(match (held_up, stuck.last_cue) {
            (Some(cuer), _) => Code::NeverCued
                .warning(&place, format!("{start}, which never comes, since {} is stuck", self.title(cuer))),
            _ if stuck.has_caught => Code::NeverCued.note(&place, format!("{start}, which nothing here cues again")),
            (_, Some((time, cue))) => Code::MissedCue
                .warning(&place, format!("{start}, and has missed the last such cue, at {} s", figure(time.seconds())))
                .label(&self.text.heading(cue), "cued here")
                .help(
                    "A cue is not kept: sleep a little before it, so that the other thread is waiting by then."
                        .to_owned(),
                ),
            _ if reach.can_come(signal, 0.0)
                && simulation.endings[stuck.thread].is_some_and(|it| matches!(it, Ending::Vague)) =>
            {
                Code::MissedCue.warning(&place, format!("{start}, after the last such cue"))
            }
            _ => Code::NeverCued.warning(&place, format!("{start}, which is cued only by code that never runs")),
        });
    }

    fn misses(&mut self, misses: &[Miss]) {
        // That a thread lets the live loop before it have its first pass alone is how Sonic Pi pieces begin.
        let is_usual =
            |miss: &&Miss| miss.cue.kind == CueKind::LiveLoop && (miss.wait.is_option || miss.since.seconds() == 0.0);
        for miss in misses.iter().filter(|miss| !is_usual(miss)) {
            if !self.told.insert(miss.wait.span) {
                continue;
            }
            let (name, cuer) = (self.title(miss.thread), self.title(miss.cuer));
            let signal = self.network.signals[self.network.awaited(miss.wait)].title();
            let (since, until) = (figure(miss.since.seconds()), figure(miss.caught_at.seconds()));
            let cause = match miss.cue.kind {
                _ if miss.is_by_rounding => "Its sleeps add up to a hair more than they seem to.".to_owned(),
                CueKind::LiveLoop => "A sync never catches a live loop's cue of the same instant.".to_owned(),
                _ => format!(
                    "At the same instant, a sync catches only the cues of threads started after its own, and {cuer} is not."
                ),
            };
            let advice = if since == 0.0 {
                "Start the thread that syncs first."
            } else {
                "Sleep a little less before the sync."
            };
            let message = format!(
                "{name} misses the cue of {signal} that falls on its sync at {since} s, and waits until {until} s"
            );
            let finding = Code::MissedCue.warning(&self.text.heading(miss.wait.span), message);
            self.findings
                .push(finding.label(&self.text.heading(miss.cue.span), "cued here").help(format!("{cause} {advice}")));
        }
    }

    fn spinning(&mut self, simulation: &Simulation) {
        for (thread, ending) in simulation.endings.iter().enumerate() {
            if let Some(Ending::Spins(time)) = ending {
                let (name, time) = (self.title(thread), figure(time.seconds()));
                let message = format!("at {time} s, {name} catches cue after cue without any time passing");
                let finding =
                    Code::NoSleep.warning(&self.text.heading(self.network.threads[thread].plan.span), message);
                self.findings.push(finding.help("Put a sleep in one of the loops that cue each other.".to_owned()));
                self.deadlocked.insert(thread);
            }
        }
    }

    /// Threads that wait for each other, of which nothing could be proved.
    fn undecided(&mut self, simulation: &Simulation) {
        let count = self.network.threads.len();
        for cycle in graph::cycles(&dependencies(self.network, true)) {
            let (threads, signals) = cycle.split_at(cycle.partition_point(|&node| node < count));
            let is_vague = |&thread: &usize| matches!(simulation.endings[thread], Some(Ending::Vague));
            // A thread that has a cue of the name that it waits for, as others have, is no ring.
            let is_shared = |signal: usize| threads.len() == 1 && self.network.signals[signal].cuers.len() > 1;
            let may_fail = |&node: &usize| simulation.gaps[node - count].is_none() && !is_shared(node - count);
            if threads.iter().any(is_vague)
                && signals.iter().any(may_fail)
                && !threads.iter().any(|it| self.deadlocked.contains(it))
            {
                let mut names: Vec<String> = threads.iter().map(|&thread| self.title(thread)).collect();
                names.dedup();
                let message = format!(
                    "no deadlock of {} was found, but none could be ruled out: not all of the times are known",
                    listed(names)
                );
                self.findings.push(
                    Code::Undecided.note(&self.text.heading(self.network.threads[threads[0]].plan.span), message),
                );
            }
        }
    }
}
