//! A call, from the side of the process that is to make it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use dacapo_time::Samples;

use super::{Letter, Post};
use crate::Data;
use crate::member::MemberId;

#[derive(Clone, Debug)]
pub struct Errand {
    /// What is to be done, in terms that the processes agree on.
    pub work: Data,
    /// On the sample clock of whoever holds the errand. It is converted on its way to another machine.
    pub time: Samples,
    /// It is meant for that very time, and not just for as soon as may be from then on.
    pub is_punctual: bool,
    pub budget: Option<Duration>,
}

/// Whom the answer to a call goes to.
#[derive(Clone)]
pub struct Caller {
    pub member: MemberId,
    pub process: Arc<str>,
    /// `None` if it does not wait.
    pub number: Option<u64>,
}

/// Takes up room at its process for as long as it is held. One that is dropped unanswered tells its caller so.
pub struct Request {
    pub errand: Errand,
    caller: Caller,
    post: Post,
    load: Arc<AtomicUsize>,
    weight: usize,
}

impl Request {
    pub(super) fn new(errand: Errand, caller: Caller, post: Post, load: Arc<AtomicUsize>, weight: usize) -> Self {
        Self { errand, caller, post, load, weight }
    }

    /// Thread: any. Real-time safe: yes.
    pub fn is_awaited(&self) -> bool {
        self.caller.number.is_some()
    }

    /// Only the first answer counts. `time` is the logical time at which the call ended.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn answer(&mut self, outcome: Result<Data, String>, time: Samples) {
        let Some(number) = self.caller.number.take() else { return };
        let outcome = outcome.and_then(|value| value.checked_weight().map(|_| value));
        let Caller { member, process, .. } = &self.caller;
        match self.post.ensemble().filter(|_| *member != MemberId::HERE) {
            Some(ensemble) => ensemble.reply(*member, process.clone(), number, outcome),
            None if *member == MemberId::HERE => self.post.deliver(process, Letter::Reply { number, outcome, time }),
            None => {}
        }
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.load.fetch_sub(self.weight, Relaxed);
        if self.is_awaited() {
            self.answer(Err("the call was stopped before it had an answer".into()), self.errand.time);
        }
    }
}
