//! HMusic: patterns of hits and rests, tracks made of them, and enough Haskell to compute with both.
//!
//! `haskell` works a text out to a list of actions. It does so on a thread of its own, so that no computation holds
//! up the music. `file_loops` turns the actions into a `score`, which a `player` plays.

mod effect;
mod export;
mod file_loops;
mod grid;
mod haskell;
mod instruments;
#[cfg(test)]
mod laws;
mod notation;
mod offers;
mod pace;
mod pattern;
mod player;
mod score;
mod syntax;
mod track;

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use dacapo_core::{NotationId, Precedence, on_a_deep_stack};
use dacapo_time::{Metronome, Task};

pub(crate) use self::effect::Effect;
use self::file_loops::FileLoops;
pub use self::file_loops::LOOP_NAME;
use self::haskell::{Definitions, Request, Results};
pub use self::notation::HmusicNotation;
pub(crate) use self::pattern::Pattern;
pub(crate) use self::score::{Action, Song};
pub(crate) use self::track::{Lane, Layout, Master, Track};
use dacapo_core::{Context, Work};
use dacapo_core::{Diagnostic, Evaluation, Outcome, Place, Program, STACK_SIZE, Source};

/// While music plays, a text is waited for this long at a time, and then again after this many seconds.
const GLANCE: Duration = Duration::from_micros(500);
const BETWEEN_GLANCES: f64 = 0.003;

/// The steps of work that a text may take. They are counted and not timed, so that it fares the same on every machine.
const MOST_WORK: usize = 3_000_000;

/// The same for a text that the scheduler waits for.
const MOST_WORK_AT_ONCE: usize = 100_000;

/// A value that other languages can hold.
#[derive(Clone)]
pub(crate) enum Music {
    Pattern(Pattern),
    Track(Track),
}

/// What HMusic keeps between evaluations.
#[derive(Default)]
pub(crate) struct Hmusic {
    /// What the prompt knows: all that has been typed or loaded.
    definitions: Definitions,
    file_loops: FileLoops,
    /// The texts that are being worked out or wait for that, first come first.
    queue: VecDeque<Weak<Pending>>,
    /// The metronome that the waiting tasks were timed by, where another leads it.
    timed_by: Option<Metronome>,
}

pub(crate) enum Job {
    Evaluate(Rc<Pending>, Option<Receiver<Result<Results, Diagnostic>>>),
    Play(player::Turn),
    Print(String),
}

/// Dropping it ends the work on it.
pub(crate) struct Pending {
    evaluation: Evaluation,
    program: Program,
    is_abandoned: Arc<AtomicBool>,
    /// Whether its task has been put off to a later time.
    has_waited: Cell<bool>,
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Relaxed);
    }
}

impl dacapo_core::Job for Job {
    fn notation(&self) -> NotationId {
        NotationId::Hmusic
    }

    fn precedence(&self) -> Precedence {
        if matches!(self, Self::Evaluate(..)) { Precedence::First } else { Precedence::Usual }
    }

    fn cues_its_name(&self) -> bool {
        matches!(self, Self::Play(_))
    }

    fn waits_for_resumption(&self) -> bool {
        !matches!(self, Self::Evaluate(..))
    }

    fn evaluation(&self) -> Option<Evaluation> {
        if let Self::Evaluate(pending, _) = self { Some(pending.evaluation) } else { None }
    }
}

impl Hmusic {
    fn enqueue(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        let pending = Rc::new(Pending { evaluation, program, is_abandoned: Arc::default(), has_waited: false.into() });
        self.queue.push_back(Rc::downgrade(&pending));
        self.attend_to(pending, None, context);
    }

    fn follow_the_metronome(&mut self, context: &mut Context) {
        if self.timed_by.replace(context.metronome().clone()).as_ref() != Some(context.metronome())
            && !self.file_loops.is_empty()
        {
            player::reschedule_all(context);
        }
    }

    /// The loop that what is typed acts on.
    pub fn looping(&self) -> Option<Song> {
        self.file_loops.looping(None)
    }

    pub fn perform(&mut self, action: Action, context: &mut Context) {
        self.file_loops.perform(vec![action], None, context);
    }

    /// As if it were typed. Gives its value, if that is music, and how that is shown.
    pub fn evaluate_at_once(
        &mut self,
        source: Arc<Source>,
        context: &mut Context,
    ) -> Result<(Option<Music>, Option<String>), Diagnostic> {
        let (known, looping) = (self.definitions.clone(), self.looping());
        let results =
            haskell::work_out(Request { known, looping, most_work: MOST_WORK_AT_ONCE, ..Request::typed(source) })?;
        self.definitions = results.definitions;
        self.file_loops.perform(results.actions, None, context);
        Ok((results.music, results.shown))
    }

    fn attend_to(
        &mut self,
        pending: Rc<Pending>,
        mut answer: Option<Receiver<Result<Results, Diagnostic>>>,
        context: &mut Context,
    ) {
        self.queue.retain(|waiting| waiting.strong_count() > 0);
        if answer.is_none() && self.queue.front().is_some_and(|first| first.as_ptr() == Rc::as_ptr(&pending)) {
            answer = Some(self.begin(&pending));
        }
        let is_live = context.scheduler.clock().is_running();
        // In a replay, the text takes effect when it did in the run.
        if !is_live
            && !pending.has_waited.get()
            && let Some(time) = context.delay(None)
        {
            return put_off(pending, answer, time, context);
        }
        let patience = if is_live && !context.is_resuming { GLANCE } else { Duration::MAX };
        let results = match answer.as_ref().map(|answer| answer.recv_timeout(patience)) {
            Some(Ok(results)) => results,
            Some(Err(RecvTimeoutError::Disconnected)) => Err(failure()),
            None | Some(Err(RecvTimeoutError::Timeout)) => {
                let time = context.scheduler.horizon() + context.rate().samples(BETWEEN_GLANCES);
                return put_off(pending, answer, time, context);
            }
        };
        if is_live {
            context.delay(pending.has_waited.get().then_some(context.scheduler.now()));
        }
        match results {
            Ok(results) => {
                let shown = self.accept(results, &pending.program, context);
                context.conclude(pending.evaluation, Outcome::Done(shown));
            }
            Err(error) => {
                let help = self.looping().map(|_| "The music goes on as it was.".into());
                context.abandon(pending.evaluation, error.with_optional_help(help));
            }
        }
    }

    fn begin(&self, pending: &Pending) -> Receiver<Result<Results, Diagnostic>> {
        let (program, (sender, receiver)) = (&pending.program, mpsc::channel());
        let request = Request {
            is_file: program.file.is_some(),
            known: self.definitions.clone(),
            looping: self.file_loops.looping(program.file.as_deref()),
            is_abandoned: pending.is_abandoned.clone(),
            ..Request::typed(program.source.clone())
        };
        // If there is no thread to be had, the sender is dropped, and that is told.
        let thread = std::thread::Builder::new().name("hmusic".into()).stack_size(STACK_SIZE);
        drop(thread.spawn(move || drop(sender.send(haskell::work_out(request)))));
        receiver
    }

    fn accept(&mut self, mut results: Results, program: &Program, context: &mut Context) -> Option<String> {
        if context.is_resuming && program.file.is_none() {
            results.actions.retain(|action| matches!(action, Action::Loop(_) | Action::Silence));
        }
        self.definitions = results.definitions;
        results.notes.into_iter().for_each(|note| context.report(note));
        context.keep_up();
        self.file_loops.perform(results.actions, program.file.as_deref(), context);
        results.shown
    }
}

fn put_off(
    pending: Rc<Pending>,
    answer: Option<Receiver<Result<Results, Diagnostic>>>,
    time: dacapo_time::Samples,
    context: &mut Context,
) {
    let Some(recursion) = context.scheduler.running() else { return };
    pending.has_waited.set(true);
    let job = Work::of(Box::new(Job::Evaluate(pending, answer)));
    context.scheduler.schedule(Task::new(time, recursion, job).essential());
}

/// What a file does when nothing else is playing, and the warnings for that.
fn actions_of(source: &Arc<Source>, context: &mut Context) -> Result<(Vec<Action>, Vec<Diagnostic>), Diagnostic> {
    let request = Request { is_file: true, ..Request::typed(source.clone()) };
    let Results { actions, notes, .. } = on_a_deep_stack(|| haskell::work_out(request))?;
    let warnings = instruments::doubts(&actions, context).into_iter().chain(notes).collect();
    Ok((actions, warnings))
}

/// Where a loop is asked for, and the seconds of its pass.
type Length = (Place, f64);

/// Of the loop that a file leaves playing.
pub fn length_of_loop(
    source: &Arc<Source>,
    context: &mut Context,
) -> Result<(Option<Length>, Vec<Diagnostic>), Diagnostic> {
    let (actions, warnings) = actions_of(source, context)?;
    let length = match actions.iter().rfind(|action| matches!(action, Action::Loop(_) | Action::Silence)) {
        Some(Action::Loop(song)) => Some((song.place.clone(), song.seconds_of(song.track.steps()))),
        _ => None,
    };
    Ok((length, warnings))
}

fn failure() -> Diagnostic {
    Diagnostic::error("this could not be worked out")
}
