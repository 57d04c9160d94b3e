//! Tasks that wait for a reply or a tuple, and calls that wait for a task.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use dacapo_runtime::{Data, Delivery, Letter, Samples, Search, Task, Ticket};

use crate::session::{Performance, Session, Work};

/// What a task is about to wait for.
pub(crate) struct Question {
    /// The number and the address of each call, or else the one search.
    pub calls: Vec<(u64, Arc<str>)>,
    pub search: Option<Search>,
    pub patience: Option<Samples>,
}

pub(crate) enum Answer {
    /// In the order of the calls.
    Replies(Vec<Data>),
    Tuple(Delivery),
    NoTuple,
    Failure(String),
}

struct Waiter {
    question: Question,
    replies: Vec<Option<Data>>,
    /// Its logical time, or that of the latest reply.
    time: Samples,
    deadline: Option<Samples>,
}

#[derive(Default)]
pub(super) struct Questions {
    waiters: HashMap<Ticket, Waiter>,
    /// Who waits for the letter with each number.
    tickets: HashMap<u64, Ticket>,
    deadlines: BTreeSet<(Samples, Ticket)>,
}

impl Question {
    /// Whether it cannot wait for good.
    pub fn is_brief(&self) -> bool {
        self.patience.is_some() || self.search.as_ref().is_some_and(Search::is_over)
    }

    fn numbers(&self) -> impl Iterator<Item = u64> {
        self.calls.iter().map(|(number, _)| *number).chain(self.search.as_ref().map(Search::number))
    }
}

impl Questions {
    pub fn is_empty(&self) -> bool {
        self.waiters.is_empty()
    }

    pub fn next_deadline(&self) -> Option<Samples> {
        self.deadlines.first().map(|(deadline, _)| *deadline)
    }

    fn remove(&mut self, ticket: Ticket) -> Option<Waiter> {
        let waiter = self.waiters.remove(&ticket)?;
        waiter.question.numbers().for_each(|number| _ = self.tickets.remove(&number));
        waiter.deadline.inspect(|deadline| _ = self.deadlines.remove(&(*deadline, ticket)));
        Some(waiter)
    }
}

impl Performance {
    /// Parks the rest of the running task until its question has an answer, or its patience is at an end.
    pub fn await_answer(&mut self, question: Question, rest: Task<Work>) {
        let (time, ticket) = (self.scheduler.now(), self.scheduler.park(rest));
        let asked = if self.scheduler.clock().is_running() { time.max(self.scheduler.horizon()) } else { time };
        let (questions, deadline) = (&mut self.company.questions, question.patience.map(|patience| asked + patience));
        questions.tickets.extend(question.numbers().map(|number| (number, ticket)));
        questions.deadlines.extend(deadline.map(|deadline| (deadline, ticket)));
        questions
            .waiters
            .insert(ticket, Waiter { replies: vec![None; question.calls.len()], question, time, deadline });
        self.company.is_stirred = true;
    }

    /// Gives up the questions of tasks that have been stopped.
    pub(in crate::session) fn forget_the_stopped(&mut self) {
        let tickets = self.company.questions.waiters.keys().copied();
        for ticket in tickets.filter(|&ticket| !self.scheduler.is_parked(ticket)).collect::<Vec<_>>() {
            self.company.questions.remove(ticket);
        }
    }

    /// Says that the running task has sent something that must be seen to before time goes on.
    pub fn stir(&mut self) {
        self.company.is_stirred = true;
    }

    pub(super) fn read_letter(&mut self, letter: Letter) {
        let questions = &mut self.company.questions;
        match letter {
            Letter::Request(request) => self.company.requests.push_back(request),
            Letter::Tuple { number, delivery, time } => {
                if let Some(&ticket) = questions.tickets.get(&number) {
                    self.resume(ticket, time, Answer::Tuple(delivery));
                }
            }
            Letter::Reply { number, outcome, time } => {
                let Some(&ticket) = questions.tickets.get(&number) else { return };
                let Some(waiter) = questions.waiters.get_mut(&ticket) else { return };
                let Some(index) = waiter.question.calls.iter().position(|call| call.0 == number) else { return };
                waiter.time = waiter.time.max(time);
                let answer = match outcome {
                    Ok(value) => {
                        waiter.replies[index] = Some(value);
                        let is_complete = waiter.replies.iter().all(Option::is_some);
                        is_complete.then(|| Answer::Replies(waiter.replies.drain(..).flatten().collect()))
                    }
                    Err(cause) => Some(Answer::Failure(format!("in {}: {cause}", waiter.question.calls[index].1))),
                };
                answer.into_iter().for_each(|answer| self.resume(ticket, time, answer));
            }
            _ => {}
        }
    }

    pub(super) fn lapse_through(&mut self, time: Samples) {
        while let Some(&(deadline, ticket)) = self.company.questions.deadlines.first().filter(|first| first.0 <= time) {
            let Waiter { question, replies, .. } = &self.company.questions.waiters[&ticket];
            let silent = question.calls.iter().zip(replies).find(|(_, reply)| reply.is_none());
            let seconds = self.rate().seconds(question.patience.unwrap_or_default());
            let failure = |((_, address), _): (&(u64, Arc<str>), _)| {
                format!("in {address}: no answer came within {seconds:.3} s")
            };
            let answer = silent.map(failure).map_or(Answer::NoTuple, Answer::Failure);
            self.resume(ticket, deadline, answer);
        }
    }

    fn resume(&mut self, ticket: Ticket, time: Samples, answer: Answer) {
        let Some(waiter) = self.company.questions.remove(ticket) else { return };
        let time = self.first_that_can_be_met(time.max(waiter.time));
        self.scheduler.wake(ticket, time, |work| {
            if let Work::Scheme(call) = work {
                call.take_answer(answer);
            }
        });
    }

    /// What takes no time offline takes none live either, as long as the lookahead covers it.
    pub(super) fn first_that_can_be_met(&self, time: Samples) -> Samples {
        let (horizon, lookahead) = (self.scheduler.horizon(), self.scheduler.settings().lookahead);
        let is_past = self.scheduler.clock().is_running() && time < horizon - self.rate().samples_in(lookahead / 2);
        if is_past { horizon } else { time.max(self.company.floor) }
    }
}

impl Session {
    /// Makes a task of the call that has waited longest, if there is one.
    pub(super) fn admit_a_request(&mut self) -> bool {
        let Some(mut request) = self.performance.borrow_mut().company.requests.pop_front() else { return false };
        if !request.errand.is_punctual {
            request.errand.time = self.performance.borrow().first_that_can_be_met(request.errand.time);
        }
        self.scheme().schedule_request(request);
        true
    }
}
