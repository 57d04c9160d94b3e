//! One playing of a group of threads, instant by instant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use rustc_hash::{FxHashMap, FxHashSet};

use super::repetition::Repetition;
use super::stream::{Position, Sent, Stream};
use super::{Ending, Miss, Settled, Simulation};
use crate::Interval;
use crate::sonic_pi::plan::{Cue, CueKind, Identity, identity};
use crate::sonic_pi::script::Op;
use crate::sonic_pi::time::Time;

/// A thread that catches this many cues at one instant is taken to go on like that for ever.
const MOST_CATCHES_AT_ONCE: usize = 2_000;

/// In a trial, a loop that is playing takes an edit on within this many seconds, and an unknown sleep is no longer.
const SOME_SECONDS: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) enum Start {
    At(Time),
    /// Perhaps, and no earlier.
    From(Time),
}

pub(in crate::sonic_pi) enum Event<'a> {
    Starts,
    Pass,
    Sound,
    Cue(&'a Cue),
    /// For this signal.
    Waits(usize),
    /// From this thread.
    Catches(usize),
    Ends,
    Blurs,
    IsStuck,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Unborn,
    Due,
    Waiting,
    Vague,
    Spinning,
    Ended,
}

pub(super) struct Runner {
    pub thread: usize,
    pub state: State,
    /// Its place in its script.
    pub index: usize,
    /// By the place of each `Count`: the passes that are left.
    pub counters: Vec<(usize, u64)>,
    /// When it is due, or began to wait.
    pub time: Time,
    /// When it is to be looked at next. Entries in the agenda for another time are stale.
    pub alarm: Option<Time>,
    pub cues: u64,
    /// The cue that it caught last, with its signal and the position that it was sought from.
    pub caught: Option<(Position, usize, Position)>,
    /// It has not slept since that catch, and so stands where that cue does.
    pub is_fresh: bool,
    pub catches_at_once: usize,
    pub signals_caught: FxHashSet<usize>,
    /// By loop: when its latest pass began.
    passes: Vec<(Identity, Time)>,
}

pub(super) struct Run<'s, 'a> {
    pub settled: &'s Settled<'s, 'a>,
    pub runners: Vec<Runner>,
    pub now: Time,
    pub spent: usize,
    /// Set in a trial, which makes choices up where an exact run gives up. The first two take the first and last ways.
    pub trial: Option<(u64, Pcg32)>,
    agenda: BinaryHeap<Reverse<(Time, usize)>>,
    /// Those that wait, and may have a cue to catch now.
    alerted: Vec<usize>,
    /// By signal.
    pub listeners: FxHashMap<usize, FxHashSet<usize>>,
    pub streams: FxHashMap<usize, Stream<'a>>,
    /// Of the threads outside the group.
    starts: FxHashMap<usize, Start>,
    pub repetition: Repetition,
    pub waits: FxHashMap<Identity, Interval>,
    periods: FxHashMap<Identity, Interval>,
    pub misses: Vec<Miss<'a>>,
    pub log: Option<Vec<(Time, usize, Event<'a>)>>,
}

impl<'s, 'a> Run<'s, 'a> {
    pub fn new(settled: &'s Settled<'s, 'a>, group: &[usize], trial: Option<u64>) -> Self {
        Self {
            settled,
            runners: group.iter().map(|&thread| Runner::new(thread)).collect(),
            now: Time::ZERO,
            spent: 0,
            trial: trial.map(|number| (number, Pcg32::seed_from_u64(number))),
            agenda: BinaryHeap::new(),
            alerted: Vec::new(),
            listeners: FxHashMap::default(),
            streams: FxHashMap::default(),
            starts: FxHashMap::default(),
            repetition: Repetition::default(),
            waits: FxHashMap::default(),
            periods: FxHashMap::default(),
            misses: Vec::new(),
            log: None,
        }
    }

    /// Plays until nothing more can happen, or it all repeats. When the fuel or the time is up, whoever could still go
    /// on becomes vague. So whoever waits in the end, waits for ever.
    pub fn play(mut self, fuel: usize, end: Time) -> Self {
        for runner in 0..self.runners.len() {
            let thread = self.runners[runner].thread;
            self.settled.starts[thread].into_iter().for_each(|start| self.launch(thread, start));
        }
        while let Some(&Reverse((time, first))) = self.agenda.peek() {
            if self.runners[first].alarm != Some(time) {
                self.agenda.pop();
                continue;
            }
            self.now = time;
            if self.trial.is_none() && self.has_gone_round(first) {
                break;
            }
            self.instant(if time < end { fuel } else { 0 });
        }
        if self.log.is_some() {
            let stuck = (0..self.runners.len()).filter(|&runner| self.runners[runner].state == State::Waiting);
            Vec::from_iter(stuck).into_iter().for_each(|runner| self.note(runner, Event::IsStuck));
        }
        self
    }

    /// All that can run does, in the threads' order, before any catches a cue.
    fn instant(&mut self, fuel: usize) {
        loop {
            while let Some(&Reverse((time, runner))) = self.agenda.peek().filter(|next| next.0.0 == self.now) {
                self.agenda.pop();
                if self.runners[runner].alarm.take_if(|alarm| *alarm == time).is_some() {
                    match self.runners[runner].state {
                        State::Due => self.advance(runner, fuel),
                        State::Waiting => self.alerted.push(runner),
                        _ => self.blur(runner),
                    }
                }
            }
            if self.alerted.is_empty() {
                return;
            }
            std::mem::take(&mut self.alerted).into_iter().for_each(|runner| self.listen(runner));
        }
    }

    pub fn script(&self, runner: usize) -> &'s [Op<'a>] {
        &self.settled.network.threads[self.runners[runner].thread].script
    }

    pub fn set_alarm(&mut self, runner: usize, time: Time) {
        if self.runners[runner].alarm.replace(time) != Some(time) {
            self.agenda.push(Reverse((time, runner)));
        }
    }

    pub fn note(&mut self, runner: usize, event: Event<'a>) {
        self.log.iter_mut().zip([event]).for_each(|(log, it)| log.push((self.now, self.runners[runner].thread, it)));
    }

    fn launch(&mut self, thread: usize, start: Start) {
        let Ok(runner) = self.runners.binary_search_by_key(&thread, |runner| runner.thread) else {
            self.starts.entry(thread).or_insert(start);
            return;
        };
        if self.runners[runner].state != State::Unborn || self.runners[runner].alarm.is_some() {
            return;
        }
        let (facts, Start::At(mut time) | Start::From(mut time)) = (&self.settled.network.threads[thread], start);
        if let Some((_, chance)) = self.trial.as_mut().filter(|_| facts.is_running && self.log.is_none()) {
            time = time + Time::of(chance.random_range(0.0..SOME_SECONDS));
        }
        // One that stays unborn becomes vague at its alarm.
        if !facts.is_loose && (matches!(start, Start::At(_)) || self.trial.is_some() && self.log.is_none()) {
            (self.runners[runner].state, self.runners[runner].time) = (State::Due, time);
        }
        self.set_alarm(runner, time);
    }

    fn advance(&mut self, runner: usize, fuel: usize) {
        let script = self.script(runner);
        if self.runners[runner].index == 0 {
            self.note(runner, Event::Starts);
        }
        if self.runners[runner].catches_at_once > MOST_CATCHES_AT_ONCE {
            self.blur(runner);
            self.runners[runner].state = State::Spinning;
            return;
        }
        loop {
            self.spent += 1;
            let index = self.runners[runner].index;
            let mut distance = 1;
            match &script[index] {
                _ if self.spent > fuel => return self.blur(runner),
                Op::Sleep(length) => return self.sleep(runner, *length),
                Op::Dally(_, bounds) if self.trial.is_none() || bounds.min < 0.0 => return self.blur(runner),
                Op::Dally(lengths, bounds) => {
                    let length = self.some_length(lengths, *bounds);
                    return self.sleep(runner, length);
                }
                Op::Cue(signal, cue) => self.cue(runner, *signal, cue),
                Op::Sync(_, wait) if wait.is_loose || self.is_in_a_race(runner) => return self.blur(runner),
                Op::Sync(signal, _) => {
                    self.runners[runner].state = State::Waiting;
                    self.listeners.entry(*signal).or_default().insert(runner);
                    self.note(runner, Event::Waits(*signal));
                    return self.alerted.push(runner);
                }
                Op::Spawn(child) => self.launch(*child, Start::At(self.now)),
                Op::Sound => self.note(runner, Event::Sound),
                Op::Pass(repeated) => self.pass(runner, *repeated),
                Op::Fork(ways) if self.trial.is_some() => distance = ways[self.choose(ways.len())],
                Op::Jump(far) => distance = *far,
                Op::Count(count) => {
                    let counters = &mut self.runners[runner].counters;
                    counters.retain(|(place, _)| *place != index);
                    counters.push((index, *count));
                }
                Op::Again(back) => {
                    let (counters, place) = (&mut self.runners[runner].counters, index.wrapping_add_signed(back - 1));
                    counters.truncate(counters.iter().position(|(it, _)| *it == place).map_or(0, |found| found + 1));
                    if let Some((_, left @ 2..)) = counters.pop() {
                        counters.push((place, left - 1));
                        distance = *back;
                    }
                }
                Op::Fork(_) | Op::Blur => return self.blur(runner),
                Op::End | Op::Leave(_) => {
                    self.runners[runner].state = State::Ended;
                    return self.note(runner, Event::Ends);
                }
            }
            self.runners[runner].index = index.wrapping_add_signed(distance);
        }
    }

    fn sleep(&mut self, runner: usize, length: Time) {
        if self.now + length >= Time::END {
            return self.blur(runner);
        }
        let own = &mut self.runners[runner];
        (own.index, own.time, own.is_fresh) = (own.index + 1, self.now + length, false);
        self.set_alarm(runner, self.now + length);
    }

    fn choose(&mut self, ways: usize) -> usize {
        match &mut self.trial {
            None | Some((0, _)) => 0,
            Some((1, _)) => ways - 1,
            Some((_, chance)) => chance.random_range(0..ways),
        }
    }

    fn some_length(&mut self, lengths: &[Time], bounds: Interval) -> Time {
        const STEPS: usize = 64;
        if !lengths.is_empty() {
            return lengths[self.choose(lengths.len())];
        }
        let width = if bounds.max.is_finite() { bounds.max - bounds.min } else { SOME_SECONDS };
        Time::of(bounds.min + width * (self.choose(STEPS) as f64 + 0.5) / STEPS as f64)
    }

    fn cue(&mut self, runner: usize, signal: Option<usize>, cue: &'a Cue) {
        self.note(runner, Event::Cue(cue));
        let Some(signal) = signal.filter(|_| !cue.is_loose) else { return };
        let position = Position { is_explicit: cue.kind != CueKind::LiveLoop, ..self.runners[runner].position() };
        self.runners[runner].cues += 1;
        self.streams.entry(signal).or_default().add(Sent { position, cue });
        self.alert(signal);
    }

    fn alert(&mut self, signal: usize) {
        let before = self.alerted.len();
        self.alerted.extend(self.listeners.get(&signal).into_iter().flatten());
        self.spent += self.alerted.len() - before;
    }

    fn pass(&mut self, runner: usize, repeated: Identity) {
        self.note(runner, Event::Pass);
        let passes = &mut self.runners[runner].passes;
        let earlier = passes.iter().position(|(it, _)| *it == repeated).map(|found| passes.drain(found..).next());
        if let Some((_, began)) = earlier.flatten().filter(|_| self.repetition.found.is_some()) {
            let length = Interval::exactly((self.now - began).seconds());
            self.periods.entry(repeated).and_modify(|known| *known = known.hull(length)).or_insert(length);
        }
        passes.push((repeated, self.now));
    }

    /// From now on, the runner may do at any time whatever it can still reach.
    pub fn blur(&mut self, runner: usize) {
        self.note(runner, Event::Blurs);
        let (script, own) = (self.script(runner), &mut self.runners[runner]);
        (own.state, own.alarm, own.time) = (State::Vague, None, self.now);
        let (mut pending, mut is_left) =
            (vec![own.index], Vec::from_iter(self.settled.reach.times[own.thread].iter().map(Option::is_some)));
        while let Some(index) = pending.pop() {
            if !is_left.get_mut(index).is_some_and(std::mem::take) {
                continue;
            }
            match &script[index] {
                Op::Cue(Some(signal), _) => {
                    self.streams.entry(*signal).or_default().doubt_from(self.now);
                    self.alert(*signal);
                }
                Op::Sync(_, wait) => _ = self.waits.insert(identity(*wait), Interval::FROM_ZERO),
                Op::Spawn(child) => self.launch(*child, Start::From(self.now)),
                _ => {}
            }
            pending.extend(script[index].successors(index));
        }
    }

    /// Enters what is certain. Gives the group's cues, by signal, and the starts of the threads that it began.
    pub fn conclude(
        mut self,
        simulation: &mut Simulation<'a>,
    ) -> (FxHashMap<usize, Stream<'a>>, FxHashMap<usize, Start>) {
        for runner in &self.runners {
            simulation.endings[runner.thread] = match runner.state {
                State::Unborn => None,
                State::Vague => Some(Ending::Vague),
                State::Spinning => Some(Ending::Spins(runner.time)),
                _ => Some(Ending::EndsOrRepeats),
            };
        }
        for stuck in Vec::from_iter(self.stuck()) {
            simulation.endings[stuck.thread] = Some(Ending::Stuck(stuck));
            if let Op::Sync(_, wait) = self.settled.network.threads[stuck.thread].script[stuck.index] {
                self.waits.remove(&identity(wait));
            }
        }
        if let Some((from, period)) = self.repetition.settled() {
            self.streams.values_mut().for_each(|stream| stream.repeat(from, period));
            simulation.periods.extend(self.periods);
        }
        simulation.waits.extend(self.waits.into_iter().filter(|(_, wait)| wait.max.is_finite()));
        simulation.misses.extend(self.misses);
        (self.streams, self.starts)
    }
}

impl Runner {
    fn new(thread: usize) -> Self {
        Self {
            thread,
            state: State::Unborn,
            index: 0,
            counters: Vec::new(),
            time: Time::ZERO,
            alarm: None,
            cues: 0,
            caught: None,
            is_fresh: false,
            catches_at_once: 0,
            signals_caught: FxHashSet::default(),
            passes: Vec::new(),
        }
    }

    pub fn position(&self) -> Position {
        Position { time: self.time, is_explicit: true, thread: self.thread, count: self.cues }
    }
}
