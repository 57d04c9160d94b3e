//! Runs a thread's Ruby, and deals with each way in which that can end.

use std::rc::Rc;

use super::instant::SONIC_PI_LATENCY;
use super::turn::{Named, Pause, Turn};
use dacapo_core::{Diagnostic, Outcome};
use dacapo_ruby::{Fiber, Object, Signal, Value};

impl Turn<'_> {
    /// Gives what the thread waits for, or None once it has ended.
    #[inline]
    pub fn run(mut self, fiber: &mut Fiber) -> Option<Pause> {
        if self.thread.own.time.seconds() > self.thread.life.ends_at.get() {
            return self.end(Outcome::Done(None));
        }
        if let Some(interruption) = self.thread.interruption.take() {
            *fiber = self.take_over(*interruption)?;
        }
        if self.thread.own.mark.is_none() {
            self.thread.own.ride(self.shared.link_beat, self.context);
        }
        let answer = std::mem::take(&mut self.thread.answer);
        match self.ruby().resume(fiber, answer) {
            Err(Signal::Park) => self.pause,
            ended => self.go_on(fiber, ended),
        }
    }

    /// After the Ruby has `ended`: a live loop has more passes to run.
    #[inline(never)]
    fn go_on(mut self, fiber: &mut Fiber, mut ended: dacapo_ruby::Outcome) -> Option<Pause> {
        loop {
            let result = match ended {
                Err(Signal::Park) => return self.pause,
                Err(Signal::Raise(exception)) if self.is_quiet_end(&exception) => return self.end(Outcome::Done(None)),
                Err(signal) => Err(self.diagnose(signal, fiber)),
                Ok(value) => Ok(value),
            };
            *fiber = match result {
                Ok(value) if self.thread.life.live_loop.borrow().is_none() => return self.finish(&value),
                Ok(value) => self.next_pass(value),
                Err(error) => self.recover(error),
            }
            .or_else(|| self.end(Outcome::Failed))?;
            ended = self.ruby().resume(fiber, Value::Nil);
        }
    }

    /// `stop`, or in a live loop an enumerator that has run out.
    fn is_quiet_end(&self, exception: &Rc<Object>) -> bool {
        let is_in_loop = self.thread.pass.is_some();
        exception.class().is_kind_of(&self.shared.classes.stop)
            || is_in_loop && exception.class().is_kind_of(&self.world.class("StopIteration"))
    }

    fn diagnose(&mut self, signal: Signal, fiber: &Fiber) -> Diagnostic {
        let error = match (signal, self.pause.take()) {
            (Signal::Raise(exception), _) => return self.ruby().diagnose(&exception),
            (_, Some(Pause::Overrun(budget))) => {
                self.context.trace_overrun();
                Diagnostic::error(format!("this ran for {} ms without sleeping, and was stopped", budget.as_millis()))
                    .with_help("Put a sleep in the loop, or allow more with --budget.")
            }
            (_, Some(Pause::TooMuchMemory(error))) => {
                fiber.clear_assigned_variables();
                *error
            }
            _ => Diagnostic::error("there is nothing here for break or return to leave"),
        };
        fiber.place().iter().fold(error, Diagnostic::at)
    }

    /// The prompt shows the value of a line, unless that is nothing or a sound.
    fn finish<T>(&mut self, value: &Value) -> Option<T> {
        let is_nothing = value.is_nil() || value.address() == self.shared.slept.address();
        let is_shown = self.thread.evaluation.is_some() && self.thread.run.file.is_none() && !is_nothing;
        let classes = &self.shared.classes;
        let is_handle = [&classes.node, &classes.thread].iter().any(|class| self.world.is_a(value, class));
        let text = (is_shown && !is_handle).then(|| self.ruby().inspect(value).unwrap_or_else(|_| value.brief()));
        self.end(Outcome::Done(text))
    }

    fn end<T>(&mut self, outcome: Outcome) -> Option<T> {
        if let Some(evaluation) = self.thread.evaluation {
            self.context.conclude(evaluation, outcome);
        }
        if let Some(Named { rings_until, .. }) =
            self.thread.name.as_ref().and_then(|name| self.shared.named.get_mut(name))
        {
            *rings_until = Some((self.thread.run.number, self.thread.sounds_until + SONIC_PI_LATENCY));
        }
        None
    }
}
