//! Tasks that wait for a reply or a tuple.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use dacapo_post::{Data, Delivery, Letter, Search};
use dacapo_time::{Samples, Task, Ticket};

use super::{Context, Work};

/// What a task is about to wait for.
pub struct Question {
    /// The number and the address of each call, or else the one search.
    pub calls: Vec<(u64, Arc<str>)>,
    pub search: Option<Search>,
    pub patience: Option<Samples>,
}

pub enum Answer {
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
    /// Offline, the earliest time for what the mail brings.
    floor: Samples,
    /// Set by a task that has done what other processes must hear of before time goes on.
    is_stirred: bool,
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
    fn remove(&mut self, ticket: Ticket) -> Option<Waiter> {
        let waiter = self.waiters.remove(&ticket)?;
        waiter.question.numbers().for_each(|number| _ = self.tickets.remove(&number));
        waiter.deadline.inspect(|deadline| _ = self.deadlines.remove(&(*deadline, ticket)));
        Some(waiter)
    }
}

#[doc(hidden)]
impl Context {
    /// Parks the rest of the running task until its question has an answer, or its patience is at an end.
    pub fn await_answer(&mut self, question: Question, rest: Task<Work>) {
        let (time, ticket) = (self.scheduler.now(), self.scheduler.park(rest));
        let asked = if self.scheduler.clock().is_running() { time.max(self.scheduler.horizon()) } else { time };
        let (questions, deadline) = (&mut self.questions, question.patience.map(|patience| asked + patience));
        questions.tickets.extend(question.numbers().map(|number| (number, ticket)));
        questions.deadlines.extend(deadline.map(|deadline| (deadline, ticket)));
        questions
            .waiters
            .insert(ticket, Waiter { replies: vec![None; question.calls.len()], question, time, deadline });
        self.questions.is_stirred = true;
    }

    /// Gives up the questions of tasks that have been stopped.
    pub(super) fn forget_the_stopped(&mut self) {
        let tickets = self.questions.waiters.keys().copied();
        for ticket in tickets.filter(|&ticket| !self.scheduler.is_parked(ticket)).collect::<Vec<_>>() {
            self.questions.remove(ticket);
        }
    }

    /// Says that the running task has sent something that must be seen to before time goes on.
    pub fn stir(&mut self) {
        self.questions.is_stirred = true;
    }

    #[inline]
    pub fn is_stirred(&self) -> bool {
        self.questions.is_stirred
    }

    pub fn take_stir(&mut self) -> bool {
        std::mem::take(&mut self.questions.is_stirred)
    }

    pub fn has_questions(&self) -> bool {
        !self.questions.waiters.is_empty()
    }

    /// When the first task that waits for an answer runs out of patience.
    pub fn next_lapse(&self) -> Option<Samples> {
        self.questions.deadlines.first().map(|(deadline, _)| *deadline)
    }

    pub fn set_floor_for_mail(&mut self, floor: Samples) {
        self.questions.floor = floor;
    }

    pub fn time_of_the_mail(&self) -> Samples {
        if self.scheduler.clock().is_running() { self.scheduler.horizon() } else { self.questions.floor }
    }

    /// Takes a reply or a tuple.
    pub fn read_letter(&mut self, letter: Letter) {
        let questions = &mut self.questions;
        match letter {
            Letter::Tuple { number, delivery, time } => {
                if let Some(&ticket) = questions.tickets.get(&number) {
                    self.answer(ticket, time, Answer::Tuple(delivery));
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
                answer.into_iter().for_each(|answer| self.answer(ticket, time, answer));
            }
            _ => {}
        }
    }

    pub fn lapse_through(&mut self, time: Samples) {
        while let Some(&(deadline, ticket)) = self.questions.deadlines.first().filter(|first| first.0 <= time) {
            let Waiter { question, replies, .. } = &self.questions.waiters[&ticket];
            let silent = question.calls.iter().zip(replies).find(|(_, reply)| reply.is_none());
            let seconds = self.rate().seconds(question.patience.unwrap_or_default());
            let failure = |((_, address), _): (&(u64, Arc<str>), _)| {
                format!("in {address}: no answer came within {seconds:.3} s")
            };
            let answer = silent.map(failure).map_or(Answer::NoTuple, Answer::Failure);
            self.answer(ticket, deadline, answer);
        }
    }

    fn answer(&mut self, ticket: Ticket, time: Samples, answer: Answer) {
        let Some(waiter) = self.questions.remove(ticket) else { return };
        let time = self.first_that_can_be_met(time.max(waiter.time));
        self.scheduler.wake(ticket, time, |work| {
            if let Some(job) = work.any_job_mut() {
                job.take_answer(answer);
            }
        });
    }

    /// What takes no time offline takes none live either, as long as the lookahead covers it.
    pub fn first_that_can_be_met(&self, time: Samples) -> Samples {
        let (horizon, lookahead) = (self.scheduler.horizon(), self.scheduler.settings().lookahead);
        let is_past = self.scheduler.clock().is_running() && time < horizon - self.rate().samples_in(lookahead / 2);
        if is_past { horizon } else { time.max(self.questions.floor) }
    }
}
