//! Plays the scripts with exact times and the runtime's rule for cues of equal time.
//!
//! Threads that can hold each other up are played together, as a group, after those that they hear. A group is played
//! until it repeats itself, and leaves its cues as streams for the groups after it. So the work grows with the number
//! of threads, and not with the time at which all of them meet again.
//!
//! A thread becomes *vague* where chance or the outside world first has a say in its time. So do those that wait for a
//! cue that it could still send. Whatever happens to the others is certain.

mod catching;
mod repetition;
mod run;
mod stream;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::run::Event;
use self::run::{Run, Start};
use self::stream::Stream;
use super::network::{Network, Provenance};
use super::plan::{Cue, Identity, Wait};
use super::reach::Reach;
use super::script::Op;
use super::time::Time;
use crate::{Interval, graph};

/// The steps that a group may take: so many for each operation, and so many more if it can deadlock, or if not.
const FUEL_PER_OP: usize = 50;
const FUEL_OF_A_CYCLE: usize = 200_000;
const FUEL_OTHERWISE: usize = 10_000;
/// Once all groups together have taken this many steps, each gets only its share by the operation.
const AMPLE_FUEL: usize = 10_000_000;

/// How often a group that chance may deadlock is played with made-up choices, and for how many steps.
const TRIALS: u64 = 12;
const FUEL_OF_A_TRIAL: usize = 2_000;

#[derive(Default)]
pub(super) struct Simulation<'a> {
    /// By thread. None for one that is never started, or has no part in any cue.
    pub endings: Vec<Option<Ending>>,
    /// How long each sync waits, if that is certain and it never waits in vain.
    pub waits: FxHashMap<Identity, Interval>,
    /// By endless loop: how long its passes take once its thread repeats itself.
    pub periods: FxHashMap<Identity, Interval>,
    /// By signal: the longest wait for it, if it is certain to come again and again.
    pub gaps: Vec<Option<f64>>,
    pub misses: Vec<Miss<'a>>,
    /// For each trial of a group: who was stuck in the end.
    pub trials: Vec<Vec<Stuck>>,
    /// Those that get stuck from a fresh start, but not from every point in the loops that are playing.
    pub may_escape: FxHashSet<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    EndsOrRepeats,
    Stuck(Stuck),
    Vague,
    /// It went round and round, at this time, without any time passing.
    Spins(Time),
}

/// A wait that never ends.
#[derive(Clone, Copy)]
pub(super) struct Stuck {
    pub thread: usize,
    /// The sync's place in the script.
    pub index: usize,
    pub since: Interval,
    /// Whether the thread has caught this signal before.
    pub has_caught: bool,
    pub last_cue: Option<(Time, dacapo_ruby::ir::Span)>,
}

/// A cue that fell on the instant of a sync, or a hair before it, and was not caught.
pub(super) struct Miss<'a> {
    pub thread: usize,
    pub wait: &'a Wait,
    pub since: Time,
    pub cue: &'a Cue,
    pub cuer: usize,
    pub is_by_rounding: bool,
    pub caught_at: Time,
}

/// What the groups so far have settled for those to come.
struct Settled<'c, 'a> {
    network: &'c Network<'a>,
    reach: &'c Reach,
    /// By signal.
    streams: Vec<Vec<Stream<'a>>>,
    /// By thread.
    starts: Vec<Option<Start>>,
}

pub(super) fn simulate<'a>(network: &Network<'a>, reach: &Reach) -> Simulation<'a> {
    let mut settled = Settled::new(network, reach);
    let mut simulation = Simulation { endings: vec![None; network.threads.len()], ..Simulation::default() };
    let mut ample = AMPLE_FUEL;
    for component in graph::components(&dependencies(network, false)) {
        let group: Vec<usize> = component.iter().copied().take_while(|&node| node < network.threads.len()).collect();
        let share = FUEL_PER_OP * group.iter().map(|&thread| network.threads[thread].script.len()).sum::<usize>();
        if share == 0 {
            continue;
        }
        let is_cycle = component.len() > 1;
        let extra = ample.min(if is_cycle { FUEL_OF_A_CYCLE } else { FUEL_OTHERWISE });
        let run = Run::new(&settled, &group, None).play(share + extra, Time::END);
        ample = ample.saturating_sub(run.spent);
        let (streams, starts) = run.conclude(&mut simulation);

        let is_open = |&thread: &usize| match simulation.endings[thread] {
            Some(Ending::Stuck(_)) => group.iter().any(|&thread| network.threads[thread].is_running),
            ending => matches!(ending, Some(Ending::Vague)),
        };
        if is_cycle && ample > 0 && group.iter().any(is_open) {
            ample = ample.saturating_sub(settled.try_out(&group, share / 4 + FUEL_OF_A_TRIAL, &mut simulation));
        }
        streams.into_iter().for_each(|(signal, stream)| settled.streams[signal].push(stream));
        starts.into_iter().for_each(|(thread, start)| settled.starts[thread] = Some(start));
    }
    let gap = |streams: &Vec<Stream>| streams.iter().filter_map(Stream::longest_gap).min().map(Time::seconds);
    simulation.gaps = settled.streams.iter().map(gap).collect();
    simulation
}

/// One way in which the first `seconds` can go.
pub(super) fn sketch<'a>(
    network: &Network<'a>,
    reach: &Reach,
    seconds: f64,
    fuel: usize,
) -> Vec<(Time, usize, Event<'a>)> {
    let (settled, everyone) = (Settled::new(network, reach), Vec::from_iter(0..network.threads.len()));
    let mut run = Run::new(&settled, &everyone, Some(TRIALS));
    run.log = Some(Vec::new());
    run.play(fuel, Time::of(seconds)).log.unwrap_or_default()
}

/// Threads, and after them signals, each with those that it depends on. With `only_waits`, a thread does not depend on
/// a parent that starts it before any sync.
pub(super) fn dependencies(network: &Network, only_waits: bool) -> Vec<Vec<usize>> {
    let count = network.threads.len();
    let mut needs = vec![Vec::new(); count];
    for (index, thread) in network.threads.iter().enumerate() {
        for op in &thread.script {
            match op {
                Op::Sync(signal, _) => needs[index].push(count + signal),
                Op::Spawn(child) if !only_waits || !needs[index].is_empty() => needs[*child].push(index),
                _ => {}
            }
        }
    }
    needs.extend(network.signals.iter().map(|signal| signal.cuers.clone()));
    needs
}

impl<'c, 'a> Settled<'c, 'a> {
    fn new(network: &'c Network<'a>, reach: &'c Reach) -> Self {
        let mut streams: Vec<Vec<Stream>> = network.signals.iter().map(|_| Vec::new()).collect();
        let mut doubted: Vec<bool> =
            network.signals.iter().map(|signal| signal.origin == Provenance::Outside).collect();
        for (thread, times) in network.threads.iter().zip(&reach.times) {
            for (op, _) in thread.script.iter().zip(times).filter(|(_, time)| time.is_some()) {
                if let Op::Cue(Some(signal), cue) = op {
                    doubted[*signal] |= cue.is_loose;
                }
            }
        }
        for (streams, _) in streams.iter_mut().zip(doubted).filter(|(_, is_doubted)| *is_doubted) {
            streams.push(Stream::default());
            streams[0].doubt_from(Time::ZERO);
        }
        let mut starts = vec![None; network.threads.len()];
        starts[0] = Some(Start::At(Time::ZERO));
        Self { network, reach, streams, starts }
    }

    /// Gives the steps that it took.
    fn try_out(&self, group: &[usize], fuel: usize, simulation: &mut Simulation) -> usize {
        let mut spent = 0;
        for trial in 0..TRIALS {
            let run = Run::new(self, group, Some(trial)).play(fuel, Time::END);
            let stuck: Vec<Stuck> = run.stuck().collect();
            if group.iter().any(|&thread| self.network.threads[thread].is_running) {
                let is_stuck = |thread: &usize| stuck.binary_search_by_key(thread, |it| it.thread).is_ok();
                simulation.may_escape.extend(group.iter().filter(|thread| !is_stuck(thread)));
            }
            simulation.trials.extend((!stuck.is_empty()).then_some(stuck));
            spent += run.spent;
        }
        spent
    }
}
