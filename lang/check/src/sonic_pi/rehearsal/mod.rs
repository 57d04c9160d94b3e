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

pub(super) use self::run::Happening;
use self::run::{Run, Start};
use self::stream::Stream;
use super::cast::{Cast, Provenance};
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
pub(super) struct Rehearsal<'a> {
    /// By player. None for one that is never started, or has no part in any cue.
    pub fates: Vec<Option<Fate>>,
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
pub(super) enum Fate {
    EndsOrRepeats,
    Stuck(Stuck),
    Vague,
    /// It went round and round, at this time, without any time passing.
    Spins(Time),
}

/// A wait that never ends.
#[derive(Clone, Copy)]
pub(super) struct Stuck {
    pub player: usize,
    /// The sync's place in the script.
    pub index: usize,
    pub since: Interval,
    /// Whether the thread has caught this signal before.
    pub has_caught: bool,
    pub last_cue: Option<(Time, dacapo_ruby::ir::Span)>,
}

/// A cue that fell on the instant of a sync, or a hair before it, and was not caught.
pub(super) struct Miss<'a> {
    pub player: usize,
    pub wait: &'a Wait,
    pub since: Time,
    pub cue: &'a Cue,
    pub cuer: usize,
    pub is_by_rounding: bool,
    pub caught_at: Time,
}

/// What the groups so far have settled for those to come.
struct Stage<'c, 'a> {
    cast: &'c Cast<'a>,
    reach: &'c Reach,
    /// By signal.
    streams: Vec<Vec<Stream<'a>>>,
    /// By player.
    starts: Vec<Option<Start>>,
}

pub(super) fn rehearse<'a>(cast: &Cast<'a>, reach: &Reach) -> Rehearsal<'a> {
    let mut stage = Stage::new(cast, reach);
    let mut rehearsal = Rehearsal { fates: vec![None; cast.players.len()], ..Rehearsal::default() };
    let mut ample = AMPLE_FUEL;
    for component in graph::components(&dependencies(cast, false)) {
        let group: Vec<usize> = component.iter().copied().take_while(|&node| node < cast.players.len()).collect();
        let share = FUEL_PER_OP * group.iter().map(|&player| cast.players[player].script.len()).sum::<usize>();
        if share == 0 {
            continue;
        }
        let is_cycle = component.len() > 1;
        let extra = ample.min(if is_cycle { FUEL_OF_A_CYCLE } else { FUEL_OTHERWISE });
        let run = Run::new(&stage, &group, None).play(share + extra, Time::END);
        ample = ample.saturating_sub(run.spent);
        let (streams, starts) = run.conclude(&mut rehearsal);

        let is_open = |&player: &usize| match rehearsal.fates[player] {
            Some(Fate::Stuck(_)) => group.iter().any(|&player| cast.players[player].is_running),
            fate => matches!(fate, Some(Fate::Vague)),
        };
        if is_cycle && ample > 0 && group.iter().any(is_open) {
            ample = ample.saturating_sub(stage.try_out(&group, share / 4 + FUEL_OF_A_TRIAL, &mut rehearsal));
        }
        streams.into_iter().for_each(|(signal, stream)| stage.streams[signal].push(stream));
        starts.into_iter().for_each(|(player, start)| stage.starts[player] = Some(start));
    }
    let gap = |streams: &Vec<Stream>| streams.iter().filter_map(Stream::longest_gap).min().map(Time::seconds);
    rehearsal.gaps = stage.streams.iter().map(gap).collect();
    rehearsal
}

/// One way in which the first `seconds` can go.
pub(super) fn sketch<'a>(
    cast: &Cast<'a>,
    reach: &Reach,
    seconds: f64,
    fuel: usize,
) -> Vec<(Time, usize, Happening<'a>)> {
    let (stage, everyone) = (Stage::new(cast, reach), Vec::from_iter(0..cast.players.len()));
    let mut run = Run::new(&stage, &everyone, Some(TRIALS));
    run.log = Some(Vec::new());
    run.play(fuel, Time::of(seconds)).log.unwrap_or_default()
}

/// Players, and after them signals, each with those that it depends on. With `only_waits`, a thread does not depend on
/// a parent that starts it before any sync.
pub(super) fn dependencies(cast: &Cast, only_waits: bool) -> Vec<Vec<usize>> {
    let count = cast.players.len();
    let mut needs = vec![Vec::new(); count];
    for (index, player) in cast.players.iter().enumerate() {
        for op in &player.script {
            match op {
                Op::Sync(signal, _) => needs[index].push(count + signal),
                Op::Spawn(child) if !only_waits || !needs[index].is_empty() => needs[*child].push(index),
                _ => {}
            }
        }
    }
    needs.extend(cast.signals.iter().map(|signal| signal.cuers.clone()));
    needs
}

impl<'c, 'a> Stage<'c, 'a> {
    fn new(cast: &'c Cast<'a>, reach: &'c Reach) -> Self {
        let mut streams: Vec<Vec<Stream>> = cast.signals.iter().map(|_| Vec::new()).collect();
        let mut doubted: Vec<bool> = cast.signals.iter().map(|signal| signal.origin == Provenance::Outside).collect();
        for (player, times) in cast.players.iter().zip(&reach.times) {
            for (op, _) in player.script.iter().zip(times).filter(|(_, time)| time.is_some()) {
                if let Op::Cue(Some(signal), cue) = op {
                    doubted[*signal] |= cue.is_loose;
                }
            }
        }
        for (streams, _) in streams.iter_mut().zip(doubted).filter(|(_, is_doubted)| *is_doubted) {
            streams.push(Stream::default());
            streams[0].doubt_from(Time::ZERO);
        }
        let mut starts = vec![None; cast.players.len()];
        starts[0] = Some(Start::At(Time::ZERO));
        Self { cast, reach, streams, starts }
    }

    /// Gives the steps that it took.
    fn try_out(&self, group: &[usize], fuel: usize, rehearsal: &mut Rehearsal) -> usize {
        let mut spent = 0;
        for trial in 0..TRIALS {
            let run = Run::new(self, group, Some(trial)).play(fuel, Time::END);
            let stuck: Vec<Stuck> = run.stuck().collect();
            if group.iter().any(|&player| self.cast.players[player].is_running) {
                let is_stuck = |player: &usize| stuck.binary_search_by_key(player, |it| it.player).is_ok();
                rehearsal.may_escape.extend(group.iter().filter(|player| !is_stuck(player)));
            }
            rehearsal.trials.extend((!stuck.is_empty()).then_some(stuck));
            spent += run.spent;
        }
        spent
    }
}
