//! Fits the mail, and offline the other processes, in between a session's own tasks.

use std::time::Duration;

use dacapo_core::on_a_deep_stack;
use dacapo_time::Samples;

use crate::session::Session;
use crate::session::dispatch::LONGEST_STRETCH;

/// Calls wait while the process's own tasks are due, but one gets in this often.
const LONGEST_REFUSAL: Duration = Duration::from_millis(20);

/// Offline, mail takes no time. After so many rounds it does, or two who call each other would stop time for good.
const INSTANT_ROUNDS: u32 = 100_000;
const SLOW_MAIL: Duration = Duration::from_millis(1);

impl Session {
    /// Runs the tasks that are released and are for a time before `end`, and sends out their events.
    pub fn run_until(&mut self, end: Samples) {
        self.settled = None;
        on_a_deep_stack(|| self.run_with_the_others(end));
    }

    fn run_with_the_others(&mut self, end: Samples) {
        if self.is_alone() {
            self.run_tasks(end);
            if !self.context.take_stir() {
                return;
            }
        }
        let is_live = self.processes.clock.is_some() || self.context.scheduler.clock().is_running();
        if is_live || !self.processes.links.is_primary() {
            self.run_live(end)
        } else {
            self.run_in_turns(end)
        }
        if self.processes.links.is_primary() {
            self.processes.links.mailbox.rest();
        }
    }

    /// Whether there is nothing to see to but this process's own tasks.
    fn is_alone(&self) -> bool {
        let links = &self.processes.links;
        let has_others = links.has_others() || !links.pending.borrow().is_empty();
        !has_others && !self.context.has_questions() && !self.has_mail_to_see_to()
    }

    /// Calls are let in one at a time, so that however many there are, they hold the music up by no more than one.
    fn run_live(&mut self, end: Samples) {
        let began = self.stopwatch();
        loop {
            self.read_mail();
            let (now, horizon) = (self.stopwatch(), self.context.scheduler.horizon());
            self.context.lapse_through(horizon.min(end));
            let is_free = self.context.scheduler.next_time().is_none_or(|next| next > horizon);
            if (is_free || now.saturating_sub(self.processes.last_admission) > LONGEST_REFUSAL)
                && self.admit_a_request()
            {
                self.processes.last_admission = now;
            }
            self.run_tasks(end);
            let has_more = self.context.take_stir() || self.has_mail_to_see_to();
            if !has_more || self.stopwatch().saturating_sub(began) > LONGEST_STRETCH {
                break;
            }
        }
        self.start_pending();
        self.share_metronome();
    }

    /// All processes reach each moment before any goes on to the next.
    fn run_in_turns(&mut self, end: Samples) {
        let slow_mail = self.options.settings.rate.samples_in(SLOW_MAIL);
        let mut moment = self.context.scheduler.now();
        loop {
            let (rounds, last_mail) = self.processes.rounds;
            let floor = moment + if rounds > INSTANT_ROUNDS { slow_mail } else { Samples::ZERO };
            let mut had_mail = self.catch_up_on_mail(floor);
            for child in &mut self.processes.inline {
                had_mail |= child.session.catch_up_on_mail(floor);
            }
            if had_mail {
                let is_fresh = moment - last_mail > slow_mail + slow_mail;
                self.processes.rounds = (if is_fresh { 0 } else { rounds.saturating_add(1) }, moment);
            }
            if self.sessions().any(Self::has_mail_to_see_to) {
                continue;
            }
            let next = self.sessions().filter_map(Self::next_moment).min().filter(|next| *next < end);
            let (is_alone, reach) = (self.is_alone(), next.map_or(end, |next| next + Samples(1)));
            moment = next.unwrap_or(moment);
            for child in &mut self.processes.inline {
                child.session.take_a_turn(reach);
            }
            self.catch_up_on_mail(floor.max(moment));
            let is_stirred = self.take_a_turn(if is_alone { end } else { reach });
            if is_alone {
                moment = self.context.scheduler.now();
            }
            if (next.is_none() || is_alone) && !is_stirred {
                return;
            }
        }
    }

    fn sessions(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.processes.inline.iter().map(|child| &child.session))
    }

    fn catch_up_on_mail(&mut self, floor: Samples) -> bool {
        self.context.set_floor_for_mail(floor);
        let had_mail = self.read_mail();
        while self.admit_a_request() {}
        had_mail
    }

    /// Whether it was cut short by something that the others must hear of.
    fn take_a_turn(&mut self, end: Samples) -> bool {
        self.context.lapse_through(end - Samples(1));
        self.run_tasks(end);
        self.context.take_stir()
    }

    fn next_moment(&self) -> Option<Samples> {
        let context = &self.context;
        context.scheduler.next_time().into_iter().chain(context.next_lapse()).min()
    }

    /// The earliest time for which anything waits, in any process on this thread.
    pub(in crate::session) fn next_time_of_any(&self) -> Option<Samples> {
        let events = self.sessions().filter_map(|session| session.context.next_time());
        let mail = self.sessions().any(Self::has_mail_to_see_to).then(|| self.now());
        self.sessions().filter_map(Self::next_moment).chain(events).chain(mail).min()
    }

    fn has_mail_to_see_to(&self) -> bool {
        self.processes.links.mailbox.has_mail() || !self.processes.requests.is_empty()
    }

    /// How long until the mail, a time-out or a process on this thread needs a turn.
    pub(in crate::session) fn others_idle_for(&self) -> Option<Duration> {
        let context = &self.context;
        let deadline = context.next_lapse();
        let lapse = deadline.map(|deadline| context.rate().duration(deadline - context.scheduler.horizon()));
        let others = self.processes.inline.iter().filter_map(|child| child.session.idle_for());
        others.chain(lapse).chain(self.has_mail_to_see_to().then_some(Duration::ZERO)).min()
    }

    pub(in crate::session) fn are_the_others_finished(&self) -> bool {
        match self.processes.clock {
            Some(_) => self.processes.links.mailbox.are_all_at_rest(),
            None => self.processes.inline.iter().all(|child| child.session.is_finished()),
        }
    }
}
