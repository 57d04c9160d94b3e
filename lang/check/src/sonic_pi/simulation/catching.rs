//! The rule for `sync`: it takes the first cue after its own position, which until it sleeps is that of the last one.

use super::run::{Event, Run, State};
use super::stream::{Position, Sent, Stream};
use super::{Miss, Stuck};
use crate::Interval;
use crate::sonic_pi::network::Provenance;
use crate::sonic_pi::plan::{Wait, identity};
use crate::sonic_pi::script::Op;
use crate::sonic_pi::time::Time;

impl<'a> Run<'_, 'a> {
    fn streams_of(&self, signal: usize) -> impl Iterator<Item = &Stream<'a>> {
        self.settled.streams[signal].iter().chain(self.streams.get(&signal))
    }

    fn next_cue(&self, signal: usize, after: Position) -> Option<Sent<'a>> {
        self.streams_of(signal).filter_map(|stream| stream.around(after).1).min_by_key(|sent| sent.position)
    }

    fn last_cue(&self, signal: usize, up_to: Position) -> Option<Sent<'a>> {
        self.streams_of(signal).filter_map(|stream| stream.around(up_to).0).max_by_key(|sent| sent.position)
    }

    /// The time from which a cue that is not known may reach one who has waited `since`.
    pub fn doubt(&self, signal: usize, since: Time) -> Option<Time> {
        let is_open = self.settled.network.signals[signal].origin == Provenance::Nowhere && self.trial.is_none();
        let doubt =
            self.streams_of(signal).filter_map(|stream| stream.doubt).chain(is_open.then_some(Time::ZERO)).min();
        doubt.filter(|_| self.settled.reach.can_come(signal, since.seconds()))
    }

    fn listening_position(&self, runner: usize) -> Position {
        let own = &self.runners[runner];
        own.caught.filter(|_| own.is_fresh).map_or_else(|| own.position(), |(position, ..)| position)
    }

    fn awaited(&self, runner: usize) -> Option<(usize, &'a Wait)> {
        match self.script(runner).get(self.runners[runner].index) {
            Some(Op::Sync(signal, wait)) if self.runners[runner].state == State::Waiting => Some((*signal, wait)),
            _ => None,
        }
    }

    /// Lets a waiting runner catch its cue, or sets its alarm for when it can.
    pub fn listen(&mut self, runner: usize) {
        let Some((signal, wait)) = self.awaited(runner) else { return };
        self.spent += self.settled.streams[signal].len();
        self.repetition.signals.insert(signal);
        let after = self.listening_position(runner);
        match (self.next_cue(signal, after), self.doubt(signal, after.time)) {
            (next, Some(doubt)) if next.is_none_or(|next| doubt <= next.position.time) => match doubt <= self.now {
                true => self.blur(runner),
                false => self.set_alarm(runner, doubt),
            },
            (Some(next), _) if next.position.time > self.now => self.set_alarm(runner, next.position.time),
            (Some(next), _) => self.catch(runner, signal, wait, after, next),
            (None, _) => {}
        }
    }

    fn catch(&mut self, runner: usize, signal: usize, wait: &'a Wait, after: Position, sent: Sent<'a>) {
        let waited = Interval::exactly((self.now - after.time).seconds());
        self.waits.entry(identity(wait)).and_modify(|known| *known = known.hull(waited)).or_insert(waited);
        if self.trial.is_none() && self.now - after.time > Time::HAIR {
            self.misses.extend(self.miss(runner, signal, wait, after));
        }
        self.note(runner, Event::Catches(sent.position.thread));
        self.listeners.entry(signal).or_default().remove(&runner);
        let own = &mut self.runners[runner];
        let is_same_instant = own.caught.is_some_and(|(earlier, ..)| earlier.time == self.now);
        own.catches_at_once = if is_same_instant { own.catches_at_once + 1 } else { 0 };
        (own.state, own.index, own.time) = (State::Due, own.index + 1, self.now);
        (own.caught, own.is_fresh) = (Some((sent.position, signal, after)), true);
        own.signals_caught.insert(signal);
        self.set_alarm(runner, self.now);
    }

    fn miss(&self, runner: usize, signal: usize, wait: &'a Wait, after: Position) -> Option<Miss<'a>> {
        let (own, Sent { position, cue }) = (&self.runners[runner], self.last_cue(signal, after)?);
        let had_it =
            own.caught.is_some_and(|(caught, its_signal, _)| its_signal == signal && caught.time == position.time);
        (after.time - position.time <= Time::HAIR && position.thread != own.thread && !had_it).then_some(Miss {
            thread: own.thread,
            wait,
            since: after.time,
            cue,
            cuer: position.thread,
            is_by_rounding: position.time < after.time,
            caught_at: self.now,
        })
    }

    /// Whether the runner stands where it does only because one of two threads, which cued at once, ran first.
    pub fn is_in_a_race(&self, runner: usize) -> bool {
        let own = &self.runners[runner];
        let Some((caught, signal, after)) = own.caught.filter(|_| own.is_fresh && self.trial.is_none()) else {
            return false;
        };
        let past_its_thread = Position { count: u64::MAX, ..caught };
        let has_rival = |from| {
            self.next_cue(signal, from).is_some_and(|it| it.position.time == caught.time && it.position != caught)
        };
        has_rival(after) || has_rival(past_its_thread)
    }

    /// In the order of the threads.
    pub fn stuck(&self) -> impl Iterator<Item = Stuck> {
        let goes_on_from = self.repetition.settled().map(|(from, _)| from);
        (0..self.runners.len()).filter_map(move |runner| {
            let (own, (signal, _)) = (&self.runners[runner], self.awaited(runner)?);
            (own.alarm.is_none() && goes_on_from.is_none_or(|from| own.time < from)).then(|| Stuck {
                thread: own.thread,
                index: own.index,
                since: Interval::exactly(own.time.seconds()),
                has_caught: own.signals_caught.contains(&signal),
                last_cue: self
                    .last_cue(signal, self.listening_position(runner))
                    .map(|it| (it.position.time, it.cue.span)),
            })
        })
    }
}
