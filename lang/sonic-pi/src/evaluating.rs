//! Takes texts up in the order in which they come. A large one is put off until it is loaded, and so are those after it.

use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::task::Poll;
use std::time::Duration;

use dacapo_time::{Samples, Task};

use crate::edits::names_in;
use crate::loading::{Facts, Loaded, compile, is_large};
use crate::{INHERITED_VARIABLES, SonicPi};
use dacapo_core::{Context, Diagnostic, Evaluation, Job, NotationId, Precedence, Program, STACK_SIZE, Work, worker};
use dacapo_ruby::{Compiled, Loading, Script};

/// While music plays, a text is waited for this long at a time, and then again after this many seconds.
const GLANCE: Duration = Duration::from_micros(500);
const BETWEEN_GLANCES: f64 = 0.003;

/// The texts that have been put off, first come first.
#[derive(Default)]
pub(crate) struct Queue(VecDeque<Weak<Program>>);

pub(crate) struct PutOff {
    evaluation: Evaluation,
    program: Rc<Program>,
    stage: Stage,
    /// In a replay: when it took effect in the run.
    time: Option<Samples>,
}

/// With the names of the text's loops and threads.
type Answer = Result<(Compiled, Facts, Vec<String>), Diagnostic>;

enum Stage {
    Queued,
    Compiling(Receiver<Answer>),
    Loading(Box<Loading>, Facts),
}

impl Job for PutOff {
    fn notation(&self) -> NotationId {
        NotationId::SonicPi
    }

    fn evaluation(&self) -> Option<Evaluation> {
        Some(self.evaluation)
    }

    fn precedence(&self) -> Precedence {
        Precedence::First
    }
}

impl Queue {
    fn first(&mut self) -> Option<*const Program> {
        self.0.retain(|waiting| waiting.strong_count() > 0);
        self.0.front().map(Weak::as_ptr)
    }
}

impl SonicPi {
    pub(crate) fn take_up(&mut self, context: &mut Context, evaluation: Evaluation, program: Program) {
        if self.queue.first().is_none() && !is_large(&program.source) {
            let loaded = self.load_at_once(&program);
            return self.start_run(context, evaluation, &program, loaded, None);
        }
        let (program, is_live) = (Rc::new(program), context.scheduler.clock().is_running());
        self.queue.0.push_back(Rc::downgrade(&program));
        let time = if is_live { None } else { context.delay(None) };
        let text = Box::new(PutOff { evaluation, program, stage: Stage::Queued, time });
        match time {
            Some(time) => put_off(context, text, time),
            None => self.attend_to(context, text),
        }
    }

    pub(crate) fn attend_to(&mut self, context: &mut Context, mut text: Box<PutOff>) {
        let is_patient = !context.scheduler.clock().is_running() || context.is_resuming;
        let is_first = self.queue.first() == Some(Rc::as_ptr(&text.program));
        let loaded = loop {
            match if is_first { self.advance(&mut text) } else { Poll::Pending } {
                Poll::Ready(loaded) => break loaded,
                Poll::Pending if is_first && is_patient => {}
                Poll::Pending => {
                    let time = context.scheduler.horizon().max(context.now()) + context.rate().samples(BETWEEN_GLANCES);
                    return put_off(context, text, time);
                }
            }
        };
        self.start_run(context, text.evaluation, &text.program, loaded, text.time);
    }

    /// Takes about a millisecond at most.
    fn advance(&mut self, text: &mut PutOff) -> Poll<Result<Loaded, Diagnostic>> {
        let failure = || Diagnostic::error("this could not be compiled");
        text.stage = match std::mem::replace(&mut text.stage, Stage::Queued) {
            Stage::Queued if !is_large(&text.program.source) => return Poll::Ready(self.load_at_once(&text.program)),
            Stage::Queued => {
                let script = self.script(&text.program);
                let job = move || compile(&script).map(|(code, facts)| (code, facts, names_in(script.source())));
                Stage::Compiling(worker::start("sonic-pi", STACK_SIZE, job))
            }
            Stage::Compiling(answer) => match answer.recv_timeout(GLANCE) {
                Ok(Ok((compiled, facts, names))) => {
                    self.written.note(&facts.source, names);
                    Stage::Loading(Loading::of(compiled).into(), facts)
                }
                Ok(Err(error)) => return Poll::Ready(Err(error)),
                Err(RecvTimeoutError::Disconnected) => return Poll::Ready(Err(failure())),
                Err(RecvTimeoutError::Timeout) => Stage::Compiling(answer),
            },
            Stage::Loading(mut loading, facts) => match loading.step(&self.world) {
                Poll::Ready(block) => {
                    return Poll::Ready(block.map(|top_level| Loaded { top_level, facts }).ok_or_else(failure));
                }
                Poll::Pending => Stage::Loading(loading, facts),
            },
        };
        Poll::Pending
    }

    fn load_at_once(&self, program: &Program) -> Result<Loaded, Diagnostic> {
        compile(&self.script(program)).map(|(compiled, facts)| Loaded { top_level: self.world.load(compiled), facts })
    }

    fn script(&self, program: &Program) -> Script {
        match program.file {
            Some(_) => Script::new(&program.source, INHERITED_VARIABLES),
            None => self.world.line(&program.source),
        }
    }
}

fn put_off(context: &mut Context, text: Box<PutOff>, time: Samples) {
    if let Some(recursion) = context.scheduler.running() {
        context.scheduler.schedule(Task::new(time, recursion, Work::of(text)).essential());
    }
}
