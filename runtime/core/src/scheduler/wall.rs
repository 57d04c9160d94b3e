//! Tasks that wait for a wall time or a timetable, and what becomes of them when the wall clock is stepped.

use std::cmp::Ordering;

use super::Scheduler;
use crate::task::Entry;
use crate::{Job, Occasion, Samples, Start, Task, Timetable, WallTime};

/// A wall time is turned into a sample this many seconds before its release.
const NOTICE: f64 = 0.1;

/// Seconds. A wall time that is further past than this was stepped over, and its task gets the present for its time.
const STEP: f64 = 1.0;

/// A start that was stepped over by no more than these seconds is still kept. Otherwise the next one is waited for.
const GRACE: f64 = 60.0;

/// A clock that is put back by no more than these seconds does not bring the same start again.
const CORRECTION: f64 = 3.0 * 3600.0;

pub(super) type Appointment = Box<(Timetable, Occasion)>;

impl<J: Job> Scheduler<J> {
    /// Seconds that are added to the clock's wall time.
    ///
    /// Thread: the scheduler's. Real-time safe: yes.
    pub fn wall_offset(&self) -> f64 {
        self.wall_offset
    }

    /// Thread: the scheduler's. Real-time safe: no.
    pub fn set_wall_offset(&mut self, seconds: f64) {
        let step = seconds - std::mem::replace(&mut self.wall_offset, seconds);
        self.keep_appointments(step, self.horizon());
    }

    /// From `now` on, takes this for the wall time of sample 0 and does not ask the clock. Wall times then depend on
    /// nothing but these calls, so they have no jitter and a run can be repeated.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn set_wall_origin(&mut self, origin: WallTime, now: Samples) {
        self.take_down_wall_times(now);
        let before = self.wall_time_of(now);
        self.wall_origin = Some(origin);
        self.keep_appointments(self.wall_time_of(now).seconds_since(before), now);
        self.wall_floor = now;
    }

    /// Thread: the scheduler's. Real-time safe: no.
    pub fn wall_time_of(&self, time: Samples) -> WallTime {
        let (sample, wall_time) = self.wall_anchor();
        wall_time.plus_seconds(self.wall_offset + self.settings.rate.seconds(time - sample))
    }

    /// Thread: the scheduler's. Real-time safe: no.
    pub fn sample_of(&self, time: WallTime) -> Samples {
        let (sample, wall_time) = self.wall_anchor();
        sample + self.settings.rate.samples(time.seconds_since(wall_time) - self.wall_offset)
    }

    fn wall_anchor(&self) -> (Samples, WallTime) {
        self.wall_origin.map_or_else(|| (self.clock.now(), self.clock.wall_time()), |origin| (Samples::ZERO, origin))
    }

    /// Schedules a task for the next such occasion. Its own start time is not used. It is never muted or dropped, as
    /// a day is long to wait for another chance. If the occasion never comes, the task is parked for good.
    ///
    /// Thread: the scheduler's. Real-time safe: no.
    pub fn schedule_by(&mut self, timetable: Timetable, occasion: Occasion, task: Task<J>) {
        let mut entry = task.essential().entry;
        // A task that has just been started by an occasion must not find that it is still to come.
        let margin = if occasion == Occasion::Start { STEP / 2.0 } else { NOTICE / 2.0 };
        let soon = self.wall_time_of(self.now).plus_seconds(margin);
        match timetable.next(occasion, soon) {
            Some(time) if time == soon => self.schedule(Task { start: Start::Sample(self.now), entry }),
            time if self.admits(&mut entry, Start::Wall(soon)) => {
                self.put_up(time, entry, Box::new((timetable, occasion)));
            }
            _ => {}
        }
    }

    fn put_up(&mut self, time: Option<WallTime>, entry: Entry<J>, appointment: Appointment) {
        let ticket = self.new_ticket();
        match time {
            Some(time) => drop(self.on_the_wall.insert((time, ticket), entry)),
            None => drop(self.parked.insert(ticket, entry)),
        }
        self.appointments.insert(ticket, appointment);
    }

    /// Looks again at when each occasion comes, now that the wall clock has moved by `step` seconds.
    fn keep_appointments(&mut self, step: f64, now: Samples) {
        if step.abs() < STEP {
            return;
        }
        let now = self.wall_time_of(now);
        let appointed: Vec<_> =
            self.on_the_wall.extract_if(.., |key, _| self.appointments.contains_key(&key.1)).collect();
        let forgone: Vec<_> = self.parked.extract_if(.., |ticket, _| self.appointments.contains_key(ticket)).collect();
        let appointed = appointed.into_iter().map(|((time, ticket), entry)| (Some(time), ticket, entry));
        for (planned, ticket, entry) in
            appointed.chain(forgone.into_iter().map(|(ticket, entry)| (None, ticket, entry)))
        {
            let Some(appointment) = self.appointments.remove(&ticket) else { continue };
            let (timetable, occasion) = &*appointment;
            let time = match occasion {
                Occasion::Start if (-CORRECTION..0.0).contains(&step) => planned,
                Occasion::Start => timetable.next(*occasion, now.plus_seconds(-GRACE.min(step.max(0.0)))),
                _ => timetable.next(*occasion, now),
            };
            self.put_up(time, entry, appointment);
        }
    }

    /// Moves the tasks whose wall time is near to the queue.
    pub(super) fn take_down_wall_times(&mut self, horizon: Samples) {
        let rate = self.settings.rate;
        while let Some(&(wall_time, ticket)) = self.on_the_wall.keys().next() {
            let time = self.sample_of(wall_time).max(self.wall_floor);
            if time > horizon + rate.samples(NOTICE) {
                return;
            }
            let is_closing = self.appointments.remove(&ticket).is_some_and(|it| it.1 == Occasion::Closed);
            let is_stepped_over = self.wall_origin.is_none() && time < horizon - rate.samples(STEP);
            let time = if is_stepped_over { horizon } else { time };
            match self.on_the_wall.pop_first() {
                // Hours do not include their end, so closing comes before all else on its sample.
                Some((_, entry)) if is_closing => self.queue.push_ranked(time, entry, |_, _| Ordering::Greater),
                Some((_, entry)) => self.enqueue(time, entry),
                None => {}
            }
        }
    }
}
