//! What can happen on any run, whatever chance decides: which operations can be reached, and between which times.
//!
//! A `sync` is taken to block until a cue is found that can come late enough for it. So one that still blocks in the
//! end is never passed.

use std::collections::BTreeSet;

use super::network::{Network, Provenance};
use super::script::Op;
use crate::Interval;

/// The steps that may be spent for each operation.
const FUEL_PER_OP: usize = 64;

/// Allows for the rounding in these sums, which are not exact.
const SLACK: f64 = 1e-6;

pub(super) struct Reach {
    /// By thread and operation: when it can be reached.
    pub times: Vec<Vec<Option<Interval>>>,
    /// By signal: the last time at which it can be cued.
    pub latest: Vec<f64>,
}

pub(super) fn explore(network: &Network) -> Reach {
    let each_op =
        |time: Option<Interval>| network.threads.iter().map(|thread| vec![time; thread.script.len()]).collect();
    let latest = network
        .signals
        .iter()
        .map(|it| if it.origin == Provenance::Inside { f64::NEG_INFINITY } else { f64::INFINITY });
    let mut search = Search {
        reach: Reach { times: each_op(None), latest: latest.collect() },
        pending: BTreeSet::new(),
        blocked: vec![Vec::new(); network.signals.len()],
    };
    search.arrive((0, 0), Interval::ZERO);
    let fuel = FUEL_PER_OP * network.threads.iter().map(|thread| thread.script.len()).sum::<usize>();
    for _ in 0..=fuel {
        let Some(place) = search.pending.pop_first() else { return search.reach };
        search.follow(network, place);
    }
    Reach { times: each_op(Some(Interval::ANY)), latest: vec![f64::INFINITY; network.signals.len()] }
}

impl Reach {
    pub fn can_come(&self, signal: usize, from: f64) -> bool {
        self.latest[signal] > f64::NEG_INFINITY && self.latest[signal] + SLACK * from.abs().max(1.0) >= from
    }

    /// The syncs at which a thread comes to a stand, if every way that it can take ends at one of them.
    pub fn dead_ends(&self, network: &Network, thread: usize) -> Vec<usize> {
        let mut ends = Vec::new();
        for (index, (op, time)) in network.threads[thread].script.iter().zip(&self.times[thread]).enumerate() {
            match (op, time) {
                (_, None) | (Op::Again(_), _) => {}
                (Op::Sync(signal, wait), Some(time)) if !wait.is_loose && !self.can_come(*signal, time.min) => {
                    ends.push(index)
                }
                (Op::End | Op::Blur, _) => return Vec::new(),
                _ if op.successors(index).iter().any(|&next| next <= index) => return Vec::new(),
                _ => {}
            }
        }
        ends
    }
}

/// A thread and an operation of its script.
type Place = (usize, usize);

struct Search {
    reach: Reach,
    pending: BTreeSet<Place>,
    /// By signal.
    blocked: Vec<Vec<Place>>,
}

impl Search {
    fn arrive(&mut self, place: Place, time: Interval) {
        let Some(known) = self.reach.times[place.0].get_mut(place.1) else { return };
        if known.is_none_or(|known| known.hull(time) != known) {
            time.add_to(known);
            self.pending.insert(place);
        }
    }

    fn follow(&mut self, network: &Network, (thread, index): Place) {
        let (script, is_loose) = (&network.threads[thread].script, network.threads[thread].is_loose);
        let Some(mut time) = self.reach.times[thread][index] else { return };
        match &script[index] {
            Op::Sleep(length) => time = time + Interval::exactly(length.seconds()),
            Op::Dally(_, bounds) if bounds.min < 0.0 => time = Interval::ANY,
            Op::Dally(_, bounds) => time = time + *bounds,
            Op::Cue(Some(signal), cue) => {
                let latest = if cue.is_loose || is_loose { f64::INFINITY } else { time.max };
                if latest > self.reach.latest[*signal] {
                    self.reach.latest[*signal] = latest;
                    self.pending.extend(self.blocked[*signal].drain(..));
                }
            }
            Op::Sync(signal, wait) if !wait.is_loose && !is_loose && !self.reach.can_come(*signal, time.min) => {
                return self.blocked[*signal].push((thread, index));
            }
            Op::Sync(..) | Op::Blur => time.max = f64::INFINITY,
            Op::Spawn(child) if network.threads[*child].is_running => {
                self.arrive((*child, 0), time + Interval::FROM_ZERO)
            }
            Op::Spawn(child) => self.arrive((*child, 0), time),
            _ => {}
        }
        for next in script[index].successors(index) {
            self.arrive((thread, next), if next <= index { time + Interval::FROM_ZERO } else { time });
        }
    }
}
