//! Virtual time: goes through the plans, and adds up how long each statement and each pass of a loop takes.
//!
//! On the way it learns which steps are certain to be reached.

use super::progress::may_go_back;
use rustc_hash::FxHashMap;

use super::interpreter::Reading;
use super::network::Network;
use super::plan::{Fault, Label, Loop, Step, Wait, can_idle, contains, identity};
use super::simulation::Simulation;
use super::survey::Survey;
use crate::Interval;
use dacapo_ruby::ir::{Name, Span};

#[derive(Default)]
pub(super) struct Timing<'a> {
    /// In the survey's order.
    pub statements: Vec<Times>,
    /// By thread.
    pub periods: Vec<Option<Period>>,
    pub faults: Vec<(&'a Fault, Moment)>,
    pub uses: Vec<(&'a Name, Span, Moment)>,
    pub definitions: FxHashMap<&'a Name, Interval>,
    /// Loops that must sleep, with a way through a pass on which they do not.
    pub idle_loops: Vec<Span>,
    /// Where code was not followed.
    pub opaque: Vec<Span>,
    /// By thread: whether it is certain to be started.
    pub is_started: Vec<bool>,
}

/// Both are None for a statement that is never reached.
#[derive(Clone, Copy, Default)]
pub(super) struct Times {
    pub length: Option<Interval>,
    pub end: Option<Interval>,
    /// Whether the statement after it can be reached.
    pub goes_on: bool,
    /// When `end` was last added to.
    stamp: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Period {
    pub span: Span,
    pub length: Interval,
    /// For a loop that keeps its own exact time: when it begins, and after how long its sleeps repeat.
    pub rhythm: Option<(Option<f64>, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub since_start: Interval,
    since_call: Interval,
    pub is_certain: bool,
    /// None in a function that nothing calls.
    thread: Option<usize>,
}

impl Moment {
    fn later(self, by: Interval) -> Self {
        Self { since_start: self.since_start + by, since_call: self.since_call + by, ..self }
    }

    fn certain_if(self, condition: bool) -> Self {
        Self { is_certain: self.is_certain && condition, ..self }
    }
}

/// The ways out of some steps, each with the time that it takes.
#[derive(Default)]
struct Exits {
    through: Option<Interval>,
    leaves: Vec<(Label, Interval)>,
    /// The thread may end in them, or stay in them for ever.
    may_halt: bool,
}

impl Exits {
    fn after(time: Interval) -> Self {
        Self { through: Some(time), ..Self::default() }
    }

    fn perhaps_after(time: Interval) -> Self {
        Self { may_halt: true, ..Self::after(time) }
    }

    fn is_plain(&self) -> bool {
        !self.may_halt && self.leaves.is_empty()
    }

    fn add_side_ways(&mut self, other: &Self, offset: Interval) {
        self.may_halt |= other.may_halt;
        for &(label, time) in &other.leaves {
            match self.leaves.iter_mut().find(|(known, _)| *known == label) {
                Some((_, known)) => *known = known.hull(offset + time),
                None => self.leaves.push((label, offset + time)),
            }
        }
    }

    /// Goes on with what `next` makes of the moment at which these end. Gives the time that it took.
    fn then(&mut self, start: Moment, next: impl FnOnce(Moment) -> Self) -> Option<Interval> {
        let so_far = self.through?;
        let next = next(start.later(so_far).certain_if(self.is_plain()));
        self.add_side_ways(&next, so_far);
        self.through = next.through.map(|time| so_far + time);
        next.through
    }
}

impl<'a> Timing<'a> {
    pub fn of(reading: &'a Reading, network: &Network, simulation: &Simulation, survey: &Survey) -> Self {
        let timing = Self {
            statements: vec![Times::default(); survey.statements.len()],
            periods: vec![None; network.threads.len()],
            is_started: (0..network.threads.len()).map(|thread| thread == 0).collect(),
            ..Self::default()
        };
        let mut walk = Walk { network, simulation, survey, timing, period: None, earlier_passes: Vec::new(), stamp: 1 };
        let start =
            Moment { since_start: Interval::ZERO, since_call: Interval::ZERO, is_certain: true, thread: Some(0) };
        walk.thread(&reading.main.steps, start);
        for steps in &reading.uncalled {
            walk.thread(steps, Moment { since_start: Interval::FROM_ZERO, is_certain: false, thread: None, ..start });
        }
        walk.timing
    }
}

struct Walk<'c, 'a> {
    network: &'c Network<'c>,
    simulation: &'c Simulation<'c>,
    survey: &'c Survey<'c>,
    timing: Timing<'a>,
    /// Of the thread's outermost and last loop so far.
    period: Option<Period>,
    /// For each loop around, and each call as None: the stamps of the passes before this one.
    earlier_passes: Vec<Option<std::ops::Range<usize>>>,
    stamp: usize,
}

impl<'a> Walk<'_, 'a> {
    fn thread(&mut self, steps: &'a [Step], start: Moment) {
        let outer = self.period.take();
        self.steps(steps, start);
        let period = std::mem::replace(&mut self.period, outer);
        start.thread.into_iter().for_each(|thread| self.timing.periods[thread] = period);
    }

    fn steps(&mut self, steps: &'a [Step], start: Moment) -> Exits {
        let mut exits = Exits::after(Interval::ZERO);
        for step in steps {
            exits.then(start, |moment| self.step(step, moment));
        }
        exits
    }

    fn step(&mut self, step: &'a Step, moment: Moment) -> Exits {
        match step {
            Step::Sleep(length) => return Exits::after(length.bounds()),
            Step::Sync(wait) => return self.wait(wait, moment),
            Step::Branch(arms) => return self.branch(arms, moment),
            Step::Loop(repeated) => return self.repeat(repeated, moment),
            Step::Statement(index, inner) => return self.statement(*index, inner, moment),
            Step::Scope(label, inner) => {
                let mut exits = self.steps(inner, moment);
                exits
                    .leaves
                    .extract_if(.., |(left, _)| left == label)
                    .for_each(|(_, time)| time.add_to(&mut exits.through));
                return exits;
            }
            Step::Warp(shift, inner) => {
                let mut exits = self.steps(inner, moment.later(*shift));
                exits
                    .through
                    .iter_mut()
                    .chain(exits.leaves.iter_mut().map(|(_, time)| time))
                    .for_each(|time| *time = Interval::ZERO);
                return exits;
            }
            Step::Call(inner) => {
                self.earlier_passes.push(None);
                let exits = self.steps(inner, Moment { since_call: Interval::ZERO, ..moment });
                self.earlier_passes.pop();
                return exits;
            }
            Step::Leave(label) => return Exits { leaves: vec![(*label, Interval::ZERO)], ..Exits::default() },
            Step::Stop => return Exits { may_halt: true, ..Exits::default() },
            Step::Opaque(span) => {
                self.timing.opaque.extend(moment.thread.map(|_| span));
                return Exits::perhaps_after(Interval::FROM_ZERO);
            }
            Step::Fault(fault) => {
                self.timing.faults.push((fault, moment));
                return Exits::perhaps_after(Interval::ZERO);
            }
            Step::Spawn(plan) => {
                let thread = self.network.thread(plan);
                // Of threads that share a name, any one may be left out.
                let is_own = thread.is_some_and(|thread| !self.network.threads[thread].is_loose);
                let start = Moment { thread, ..moment.certain_if(is_own) };
                thread.into_iter().for_each(|thread| self.timing.is_started[thread] = start.is_certain);
                self.thread(&plan.steps, start);
            }
            Step::Define(name) if moment.thread.is_some() => {
                let time = moment.since_start;
                self.timing.definitions.entry(name).and_modify(|known| *known = known.hull(time)).or_insert(time);
            }
            Step::Use(name, span) if moment.thread.is_some() => self.timing.uses.push((name, *span, moment)),
            Step::Cue(_) | Step::Sound | Step::Define(_) | Step::Use(..) => {}
        }
        Exits::after(Interval::ZERO)
    }

    fn wait(&self, wait: &Wait, moment: Moment) -> Exits {
        let gap =
            moment.thread.filter(|_| !wait.is_loose).and_then(|_| self.simulation.gaps[self.network.awaited(wait)]);
        let time = self.simulation.waits.get(&identity(wait)).copied().or(gap.map(|max| Interval { min: 0.0, max }));
        time.map_or(Exits::perhaps_after(Interval::FROM_ZERO), Exits::after)
    }

    fn branch(&mut self, arms: &'a [Vec<Step>], moment: Moment) -> Exits {
        let (mut exits, before, mut periods) = (Exits::default(), self.period.take(), Vec::new());
        for arm in arms {
            let arm = self.steps(arm, moment.certain_if(false));
            exits.add_side_ways(&arm, Interval::ZERO);
            arm.through.into_iter().for_each(|time| time.add_to(&mut exits.through));
            periods.extend(self.period.take());
        }
        let either = |a: Period, b: Period| Period { length: a.length.hull(b.length), rhythm: None, ..a };
        self.period = periods.into_iter().reduce(either).or(before);
        exits
    }

    fn statement(&mut self, index: usize, steps: &'a [Step], moment: Moment) -> Exits {
        let (exits, statement) = (self.steps(steps, moment), &self.survey.statements[index]);
        let ways_out = exits.through.into_iter().chain(exits.leaves.iter().map(|(_, time)| *time));
        // As in the paper, the head of an endless loop takes no time.
        let endless = if self.survey.is_call(statement) { Interval::FROM_ZERO } else { Interval::ZERO };
        let length = exits.through.or(ways_out.reduce(Interval::hull)).unwrap_or(endless);
        let times = &mut self.timing.statements[index];
        length.add_to(&mut times.length);
        times.goes_on |= exits.through.is_some();

        // A function's statements count from its call, so only the loops inside it have first passes.
        let around = self.earlier_passes.iter().rev().take_while(|it| it.is_some() || !statement.in_function);
        if !around.flatten().any(|earlier| earlier.contains(&times.stamp)) {
            let start = if statement.in_function { moment.since_call } else { moment.since_start };
            (start + length).add_to(&mut times.end);
            (times.stamp, self.stamp) = (self.stamp, self.stamp + 1);
        }
        exits
    }

    fn passes(
        &mut self,
        passes: &'a [Vec<Step>],
        start: Moment,
        first_stamp: usize,
        length: &mut Option<Interval>,
    ) -> Exits {
        let mut exits = Exits::after(Interval::ZERO);
        for pass in passes {
            self.earlier_passes.push(Some(first_stamp..self.stamp));
            exits.then(start, |moment| self.steps(pass, moment)).into_iter().for_each(|time| time.add_to(length));
            self.earlier_passes.pop();
        }
        exits
    }

    fn repeat(&mut self, repeated: &'a Loop, start: Moment) -> Exits {
        let (first_stamp, mut length, mut round) = (self.stamp, None, None);
        let mut exits = self.passes(&repeated.opening, start, first_stamp, &mut length);
        let opening = exits.through;
        exits.then(start, |moment| {
            let count = repeated.count.unwrap_or(Interval { min: 1.0, max: f64::INFINITY });
            let cycle = self.passes(&repeated.cycle, moment.certain_if(count.min >= 1.0), first_stamp, &mut length);
            round = cycle.through.filter(|_| !repeated.cycle.is_empty());
            let (each, mut all) = (cycle.through.unwrap_or(Interval::ZERO), Exits::default());
            all.add_side_ways(&cycle, each * Interval { min: 0.0, max: (count.max - 1.0).max(0.0) });
            match repeated.count {
                Some(_) => all.through = (cycle.through.is_some() || count.min < 1.0).then(|| each * count),
                None => all.may_halt |= round.is_some(),
            }
            all
        });
        if repeated.must_sleep && repeated.passes().any(|pass| can_idle(pass) || may_go_back(pass)) {
            self.timing.idle_loops.push(repeated.span);
        }
        if let Some(length) =
            length.filter(|_| repeated.count.is_none() && (repeated.must_sleep || exits.leaves.is_empty()))
        {
            let syncs = repeated.cycle.iter().any(|pass| contains(pass, |step| matches!(step, Step::Sync(_))));
            let settled = self.simulation.periods.get(&identity(repeated)).filter(|_| syncs);
            let rhythm = round.and_then(Interval::exact).filter(|round| !syncs && *round > 0.0).map(|round| {
                let begins = start.since_start.exact().zip(opening.and_then(Interval::exact));
                (begins.map(|(start, opening)| start + opening - (opening / round + 1e-9).floor() * round), round)
            });
            self.period = Some(Period { span: repeated.span, length: settled.copied().unwrap_or(length), rhythm });
        }
        exits
    }
}
