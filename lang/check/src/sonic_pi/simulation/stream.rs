//! The cues that some threads send on one signal: those that are known, for ever if they repeat.

use crate::sonic_pi::plan::Cue;
use crate::sonic_pi::time::Time;

/// The runtime's order of cues: by time, then live loops' own before others, then by thread, then as they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub time: Time,
    pub is_explicit: bool,
    pub thread: usize,
    pub count: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Sent<'a> {
    pub position: Position,
    pub cue: &'a Cue,
}

#[derive(Default)]
pub(super) struct Stream<'a> {
    /// In order.
    sent: Vec<Sent<'a>>,
    /// The cues from this time on come again after each such period.
    round: Option<(Time, Time)>,
    /// From this time on, further cues may come at any time.
    pub doubt: Option<Time>,
}

impl<'a> Stream<'a> {
    pub fn add(&mut self, sent: Sent<'a>) {
        self.sent.insert(self.sent.partition_point(|earlier| earlier.position <= sent.position), sent);
    }

    pub fn doubt_from(&mut self, time: Time) {
        self.doubt = Some(self.doubt.map_or(time, |doubt| doubt.min(time)));
    }

    pub fn repeat(&mut self, from: Time, period: Time) {
        self.sent.retain(|sent| sent.position.time < from + period);
        self.round = self.sent.last().is_some_and(|last| last.position.time >= from).then_some((from, period));
    }

    /// The last cue up to `position`, and the first after it.
    pub fn around(&self, position: Position) -> (Option<Sent<'a>>, Option<Sent<'a>>) {
        let (from, period) = self.round.unwrap_or((Time::END, Time::END));
        let rounds = (position.time - from).whole(period).max(0);
        let folded = Position { time: position.time - period * rounds, ..position };
        let split = self.sent.partition_point(|sent| sent.position <= folded);
        let first_repeated = self.sent.partition_point(|sent| sent.position.time < from);
        let unfolded = |index: usize, rounds: i128| {
            let Sent { position, cue } = *self.sent.get(index)?;
            Some(Sent { position: Position { time: position.time + period * rounds, ..position }, cue })
        };
        let before = match rounds > 0 && split == first_repeated {
            true => unfolded(self.sent.len() - 1, rounds - 1),
            false => split.checked_sub(1).and_then(|index| unfolded(index, rounds)),
        };
        (before, unfolded(split, rounds).or_else(|| unfolded(first_repeated, rounds + 1)))
    }

    /// Whether, from `start` on, it looks the same after each `period`.
    pub fn keeps(&self, start: Time, period: Time) -> bool {
        match self.round {
            Some((from, own)) => from <= start && period.is_multiple_of(own),
            None => self.sent.last().is_none_or(|last| last.position.time < start),
        }
    }

    /// The longest that anyone can have to wait for it, if it never ends.
    pub fn longest_gap(&self) -> Option<Time> {
        let last = self.sent.last().filter(|_| self.round.is_some())?;
        let times = self.sent.iter().copied().chain(self.around(last.position).1).map(|sent| sent.position.time);
        times.scan(Time::ZERO, |earlier, time| Some(time - std::mem::replace(earlier, time))).max()
    }
}
