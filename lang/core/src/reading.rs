//! Texts that are worked out on a thread of their own, so that none holds up the music.
//!
//! They take effect in the order in which they came. Until then an evaluation is put off, and the journal keeps for
//! how long. Where no clock runs it is simply waited for.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Weak};
use std::time::Duration;

use dacapo_time::{Samples, Task};

use crate::{Context, Diagnostic, Evaluation, Job, NotationId, Precedence, Program, STACK_SIZE, Work, worker};

/// While music plays, a text is waited for this long at a time, and then again after this many seconds.
const GLANCE: Duration = Duration::from_micros(500);
const BETWEEN_GLANCES: f64 = 0.003;

/// One notation's texts that are being worked out or wait for that.
#[derive(Default)]
pub struct Readings(VecDeque<Weak<Claim>>);

/// A text on its way to a `T`. A player gets it back as a job, and hands it to [`Readings::attend_to`] again.
pub struct Reading<T> {
    evaluation: Evaluation,
    program: Program,
    claim: Arc<Claim>,
    answer: Option<Receiver<Result<T, Diagnostic>>>,
    /// Whether its task has been put off to a later time.
    has_waited: bool,
}

/// A place in the queue. Dropping it tells the work that nobody waits any more.
#[derive(Default)]
struct Claim(Arc<AtomicBool>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl Readings {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|claim| claim.strong_count() == 0)
    }

    pub fn enqueue<T>(&mut self, evaluation: Evaluation, program: Program) -> Reading<T> {
        let claim = Arc::default();
        self.0.push_back(Arc::downgrade(&claim));
        Reading { evaluation, program, claim, answer: None, has_waited: false }
    }

    /// Gives what has become of the text, or else puts it off. When its turn comes, `work_for` is given it and a flag
    /// that rises if it is abandoned.
    pub fn attend_to<T: Send + 'static, W: FnOnce() -> Result<T, Diagnostic> + Send + 'static>(
        &mut self,
        mut reading: Reading<T>,
        context: &mut Context,
        work_for: impl FnOnce(&Program, Arc<AtomicBool>) -> W,
    ) -> Option<(Evaluation, Program, Result<T, Diagnostic>)> {
        self.0.retain(|claim| claim.strong_count() > 0);
        let is_first = self.0.front().is_some_and(|first| first.as_ptr() == Arc::as_ptr(&reading.claim));
        if is_first && reading.answer.is_none() {
            let work = work_for(&reading.program, reading.claim.0.clone());
            reading.answer = Some(worker::start(reading.program.notation.name(), STACK_SIZE, work));
        }
        let is_live = context.scheduler.clock().is_running();
        // In a replay, the text takes effect when it did in the run.
        if !is_live
            && !reading.has_waited
            && let Some(time) = context.delay(None)
        {
            reading.put_off(time, context);
            return None;
        }
        let patience = if is_live && !context.is_resuming { GLANCE } else { Duration::MAX };
        let result = match reading.answer.as_ref().map(|answer| answer.recv_timeout(patience)) {
            Some(Ok(result)) => result,
            Some(Err(RecvTimeoutError::Disconnected)) => Err(Diagnostic::error("this could not be worked out")),
            None | Some(Err(RecvTimeoutError::Timeout)) => {
                reading.put_off(context.scheduler.horizon() + context.rate().samples(BETWEEN_GLANCES), context);
                return None;
            }
        };
        if is_live {
            context.delay(reading.has_waited.then_some(context.scheduler.now()));
        }
        Some((reading.evaluation, reading.program, result))
    }
}

impl<T: 'static> Reading<T> {
    fn put_off(mut self, time: Samples, context: &mut Context) {
        let Some(recursion) = context.scheduler.running() else { return };
        self.has_waited = true;
        let task = Task::new(time, recursion, Work::of(Box::new(self)));
        context.scheduler.schedule(task.with_budget(context.evaluation_budget).essential());
    }
}

impl<T: 'static> Job for Reading<T> {
    fn notation(&self) -> NotationId {
        self.program.notation
    }

    fn precedence(&self) -> Precedence {
        Precedence::First
    }

    fn evaluation(&self) -> Option<Evaluation> {
        Some(self.evaluation)
    }
}
