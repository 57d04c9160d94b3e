//! The earliest-deadline-first scheduler.
//!
//! A task for time T is released at T − lookahead. Among released tasks the earliest runs first, and inside it the
//! time is T however late it ran. This file holds tasks; `dispatch` chooses the next, `turn` watches the one that
//! runs, and `overload` keeps one recursion's overload from the others.

mod dispatch;
mod overload;
#[cfg(test)]
mod tests;
mod turn;
mod waiting;
mod wall;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Duration;

pub use turn::Verdict;
pub use waiting::Wait;

use self::overload::Backlog;
use self::turn::Turn;
use self::wall::Appointment;
use crate::recursion::Recursions;
use crate::task::Entry;
use crate::{
    Clock, Incident, Job, Recursion, RecursionId, Samples, Settings, Start, Task, Timeline, Timings, Totals, WallTime,
};

/// Names a parked task. It is never given out twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(u64);

pub struct Scheduler<J> {
    settings: Settings,
    lookahead: Samples,
    tolerance: Samples,
    clock: Box<dyn Clock>,
    wall_offset: f64,
    wall_origin: Option<WallTime>,
    /// When the origin was last set. A wall time that this stepped over falls here.
    wall_floor: Samples,
    /// What the tasks that wait by a timetable wait for.
    appointments: BTreeMap<Ticket, Appointment>,
    queue: Timeline<Entry<J>>,
    /// Tasks of heavy recursions, which let those that are on time go first.
    yielding: Timeline<Entry<J>>,
    /// Tasks that gave way in mid-run. They share what time the others leave.
    suspended: VecDeque<(Turn, J)>,
    on_the_wall: BTreeMap<(WallTime, Ticket), Entry<J>>,
    parked: BTreeMap<Ticket, Entry<J>>,
    tickets: u64,
    /// The latest times at which something from outside was answered.
    forgiven: VecDeque<Samples>,
    turn: Option<Turn>,
    /// The logical time of the task that runs or ran last.
    now: Samples,
    /// The horizon when it was last asked for a task.
    released_through: Samples,
    /// The stopwatch when the last task ended, while the next follows at once: that saves a reading.
    last_finish: Option<Duration>,
    backlog: Option<Backlog>,
    /// By how much tasks were late in a run that is being repeated.
    foretold: HashMap<(RecursionId, Samples), Samples>,
    recursions: Recursions,
    totals: Totals,
    timings: Timings,
    incidents: Vec<Incident>,
}

impl<J: Job> Scheduler<J> {
    /// Thread: any, which becomes the scheduler's. Real-time safe: no.
    pub fn new(settings: Settings, clock: impl Clock + 'static) -> Self {
        Self {
            lookahead: settings.rate.samples_in(settings.lookahead),
            tolerance: settings.rate.samples_in(settings.tolerance),
            settings,
            clock: Box::new(clock),
            wall_offset: 0.0,
            wall_origin: None,
            wall_floor: Samples(i64::MIN),
            appointments: BTreeMap::new(),
            queue: Timeline::default(),
            yielding: Timeline::default(),
            suspended: VecDeque::new(),
            on_the_wall: BTreeMap::new(),
            parked: BTreeMap::new(),
            tickets: 0,
            forgiven: VecDeque::new(),
            turn: None,
            now: Samples::ZERO,
            released_through: Samples(i64::MIN),
            last_finish: None,
            backlog: None,
            foretold: HashMap::new(),
            recursions: Recursions::default(),
            totals: Totals::default(),
            timings: Timings::default(),
            incidents: Vec::new(),
        }
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn clock(&self) -> &dyn Clock {
        &*self.clock
    }

    /// Logical time: what the running task was scheduled for.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn now(&self) -> Samples {
        self.now
    }

    /// The time up to which tasks are released: the earliest that new work can be sure to meet.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn horizon(&self) -> Samples {
        self.clock.now() + self.lead()
    }

    fn lead(&self) -> Samples {
        self.lookahead + self.clock.stride()
    }

    /// The recursion of this name, which is made if it is new.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn recursion(&mut self, name: &str) -> RecursionId {
        self.recursions.find_or_add(name)
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn find_recursion(&self, name: &str) -> Option<RecursionId> {
        self.recursions.find(name)
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn describe(&self, recursion: RecursionId) -> &Recursion {
        &self.recursions[recursion]
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn recursions(&self) -> impl Iterator<Item = &Recursion> {
        self.recursions.iter().map(|(_, recursion)| recursion)
    }

    /// In the order of [`recursions`](Self::recursions), which is that of their [`index`](RecursionId::index).
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn recursion_ids(&self) -> impl Iterator<Item = RecursionId> + use<J> {
        self.recursions.ids()
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn timings(&self) -> &Timings {
        &self.timings
    }

    /// What happened since the last call.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn take_incidents(&mut self) -> Vec<Incident> {
        std::mem::take(&mut self.incidents)
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn has_incidents(&self) -> bool {
        !self.incidents.is_empty()
    }

    /// Thread: the scheduler's. Real-time safe: no.
    #[inline]
    pub fn schedule(&mut self, task: Task<J>) {
        let Task { start, mut entry } = task;
        if !self.admits(&mut entry, start) {
            return;
        }
        match start {
            Start::Sample(time) => self.enqueue(time, entry),
            Start::Wall(time) => {
                let ticket = self.new_ticket();
                self.on_the_wall.insert((time, ticket), entry);
            }
        }
    }

    /// Holds a task until it is woken. Its start time is not used.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn park(&mut self, task: Task<J>) -> Ticket {
        let (ticket, mut entry) = (self.new_ticket(), task.entry);
        if self.admits(&mut entry, Start::Sample(Samples::NEVER)) {
            self.parked.insert(ticket, entry);
        }
        ticket
    }

    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn is_parked(&self, ticket: Ticket) -> bool {
        self.parked.contains_key(&ticket)
    }

    /// Schedules a parked task, after `tell` has had its job. False if it was woken or stopped before.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn wake(&mut self, ticket: Ticket, time: Samples, tell: impl FnOnce(&mut J)) -> bool {
        let Some(mut entry) = self.parked.remove(&ticket) else { return false };
        tell(&mut entry.job);
        self.recursions[entry.recursion].pending -= 1;
        self.schedule(Task { start: time.into(), entry });
        true
    }

    /// Takes away all of a recursion's tasks, and says how many there were. If one of them is running, what it
    /// goes on to schedule under this name is taken too.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn stop(&mut self, recursion: RecursionId) -> usize {
        let running = self.turn.as_mut().filter(|turn| turn.recursion == recursion);
        let running = running.map_or(0, |turn| usize::from(!std::mem::replace(&mut turn.is_stopped, true)));
        running + self.cancel(|id, _| id == recursion)
    }

    /// Takes away every waiting task for which `doomed` holds, and says how many there were.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn cancel(&mut self, mut doomed: impl FnMut(RecursionId, &J) -> bool) -> usize {
        let (recursions, mut count) = (&mut self.recursions, 0);
        let mut keep = |recursion, job: &J| {
            let goes = doomed(recursion, job);
            recursions[recursion].pending -= usize::from(goes);
            count += usize::from(goes);
            !goes
        };
        self.queue.retain(|entry| keep(entry.recursion, &entry.job));
        self.yielding.retain(|entry| keep(entry.recursion, &entry.job));
        self.suspended.retain(|(turn, job)| keep(turn.recursion, job));
        let mut keep_ticket = |ticket: &Ticket, entry: &Entry<J>| {
            let stays = keep(entry.recursion, &entry.job);
            if !stays {
                self.appointments.remove(ticket);
            }
            stays
        };
        self.on_the_wall.retain(|(_, ticket), entry| keep_ticket(ticket, entry));
        self.parked.retain(|ticket, entry| keep_ticket(ticket, entry));
        count
    }

    /// Moves each task that waits for a sample to the one that `new_time` gives it, if any.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn retime(&mut self, mut new_time: impl FnMut(Samples, &mut J) -> Option<Samples>) {
        let mut pick = |time, entry: &mut Entry<J>| new_time(time, &mut entry.job).filter(|new| *new != time);
        let moved = [self.yielding.extract(&mut pick), self.queue.extract(&mut pick)];
        moved.into_iter().flatten().for_each(|(time, entry)| self.enqueue(time, entry));
    }

    /// Every job that waits, in no particular order.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn jobs(&self) -> impl Iterator<Item = (RecursionId, &J)> {
        let timed = self.queue.iter().chain(self.yielding.iter()).map(|(_, entry)| entry);
        let entries = timed.chain(self.on_the_wall.values()).chain(self.parked.values());
        let suspended = self.suspended.iter().map(|(turn, job)| (turn.recursion, job));
        entries.map(|entry| (entry.recursion, &entry.job)).chain(suspended)
    }

    /// How many tasks wait for a cue or the like, and not for a time.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn parked(&self) -> usize {
        self.parked.len()
    }

    fn len(&self) -> usize {
        self.queue.len() + self.yielding.len() + self.on_the_wall.len() + self.parked.len()
    }

    #[inline]
    fn enqueue(&mut self, time: Samples, entry: Entry<J>) {
        self.queue.push_ranked(time, entry, |a, b| a.job.rank(&b.job));
    }

    fn new_ticket(&mut self) -> Ticket {
        self.tickets += 1;
        Ticket(self.tickets)
    }
}
