//! Finds that a group is back in a state that it was in, by Brent's method: one state is kept, and renewed ever more
//! rarely.

use rustc_hash::FxHashSet;

use super::run::{Actor, Run, State};
use crate::sonic_pi::time::Time;

#[derive(Default)]
pub(super) struct Repetition {
    /// All that follows this time repeats with this period. One more period is played, to measure it.
    pub found: Option<(Time, Time)>,
    is_measured: bool,
    kept: Option<(Time, Vec<Pose>)>,
    instants: usize,
    /// Those that have been listened for since the state was kept.
    pub signals: FxHashSet<usize>,
}

/// All of an actor that bears on what follows, between two instants.
#[derive(PartialEq)]
struct Pose {
    state: State,
    index: usize,
    counters: Vec<(usize, u64)>,
    until_alarm: Option<Time>,
}

impl Pose {
    fn of(actor: &Actor, now: Time) -> Self {
        let Actor { state, index, .. } = *actor;
        Self { state, index, counters: actor.counters.clone(), until_alarm: actor.alarm.map(|alarm| alarm - now) }
    }
}

impl Repetition {
    pub fn settled(&self) -> Option<(Time, Time)> {
        self.found.filter(|_| self.is_measured)
    }
}

impl Run<'_, '_> {
    /// To be asked before each instant, of which `first` is the first actor.
    pub fn has_gone_round(&mut self, first: usize) -> bool {
        if let Some((from, period)) = self.repetition.found {
            self.repetition.is_measured = self.now >= from + period * 2 && self.is_like_the_kept(from);
            return self.repetition.is_measured;
        }
        if let Some((then, poses)) = &self.repetition.kept
            && poses[first] == Pose::of(&self.actors[first], self.now)
        {
            let then = *then;
            self.spent += self.actors.len() / 8;
            if self.is_like_the_kept(then) {
                self.repetition.found = Some((then, self.now - then));
                return false;
            }
        }
        self.repetition.instants += 1;
        if self.repetition.instants.is_power_of_two() {
            self.repetition.kept =
                Some((self.now, self.actors.iter().map(|actor| Pose::of(actor, self.now)).collect()));
            self.repetition.signals.clear();
        }
        false
    }

    fn is_like_the_kept(&self, then: Time) -> bool {
        let poses = self.repetition.kept.iter().flat_map(|(_, poses)| poses);
        let is_steady = |&signal: &usize| {
            self.stage.streams[signal].iter().all(|stream| stream.keeps(then, self.now - then))
                && self.doubt(signal, then).is_none()
        };
        poses.zip(&self.actors).all(|(pose, actor)| *pose == Pose::of(actor, self.now))
            && self.repetition.signals.iter().all(is_steady)
    }
}
