//! Finds that a group is back in a state that it was in, by Brent's method: one state is kept, and renewed ever more
//! rarely.

use rustc_hash::FxHashSet;

use super::run::{Run, Runner, State};
use crate::sonic_pi::time::Time;

#[derive(Default)]
pub(super) struct Repetition {
    /// All that follows this time repeats with this period. One more period is played, to measure it.
    pub found: Option<(Time, Time)>,
    is_measured: bool,
    kept: Option<(Time, Vec<Snapshot>)>,
    instants: usize,
    /// Those that have been listened for since the state was kept.
    pub signals: FxHashSet<usize>,
}

/// All of a runner that bears on what follows, between two instants.
#[derive(PartialEq)]
struct Snapshot {
    state: State,
    index: usize,
    counters: Vec<(usize, u64)>,
    until_alarm: Option<Time>,
}

impl Snapshot {
    fn of(runner: &Runner, now: Time) -> Self {
        let Runner { state, index, .. } = *runner;
        Self { state, index, counters: runner.counters.clone(), until_alarm: runner.alarm.map(|alarm| alarm - now) }
    }
}

impl Repetition {
    pub fn settled(&self) -> Option<(Time, Time)> {
        self.found.filter(|_| self.is_measured)
    }
}

impl Run<'_, '_> {
    /// To be asked before each instant, of which `first` is the first runner.
    pub fn has_gone_round(&mut self, first: usize) -> bool {
        if let Some((from, period)) = self.repetition.found {
            self.repetition.is_measured = self.now >= from + period * 2 && self.is_like_the_kept(from);
            return self.repetition.is_measured;
        }
        if let Some((then, snapshots)) = &self.repetition.kept
            && snapshots[first] == Snapshot::of(&self.runners[first], self.now)
        {
            let then = *then;
            self.spent += self.runners.len() / 8;
            if self.is_like_the_kept(then) {
                self.repetition.found = Some((then, self.now - then));
                return false;
            }
        }
        self.repetition.instants += 1;
        if self.repetition.instants.is_power_of_two() {
            self.repetition.kept =
                Some((self.now, self.runners.iter().map(|runner| Snapshot::of(runner, self.now)).collect()));
            self.repetition.signals.clear();
        }
        false
    }

    fn is_like_the_kept(&self, then: Time) -> bool {
        let snapshots = self.repetition.kept.iter().flat_map(|(_, snapshots)| snapshots);
        let is_steady = |&signal: &usize| {
            self.settled.streams[signal].iter().all(|stream| stream.keeps(then, self.now - then))
                && self.doubt(signal, then).is_none()
        };
        snapshots.zip(&self.runners).all(|(snapshot, runner)| *snapshot == Snapshot::of(runner, self.now))
            && self.repetition.signals.iter().all(is_steady)
    }
}
