//! HMusic: patterns of hits and rests, tracks made of them, and enough Haskell to compute with both.
//!
//! `haskell` works a text out to a list of actions. It does so on a thread of its own, so that no computation holds
//! up the music. `decks` turns the actions into a `score`, which a `player` plays.

mod decks;
mod effect;
mod export;
mod grid;
mod haskell;
mod instruments;
mod pace;
mod pattern;
mod player;
mod score;
#[cfg(test)]
mod tests;
mod track;

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use dacapo_runtime::{Metronome, Task};

use self::decks::Decks;
pub(crate) use self::decks::LOOP_NAME;
pub(crate) use self::effect::Effect;
pub(crate) use self::export::export;
use self::haskell::{Definitions, Request, Results};
pub(crate) use self::haskell::{forms, is_unfinished, on_a_deep_stack};
pub(crate) use self::pattern::Pattern;
pub(crate) use self::score::{Action, Song};
pub(crate) use self::track::{Lane, Layout, Master, Track};
use crate::session::{Performance, Work};
use crate::{Diagnostic, Entry, Evaluation, Outcome, Place, Program, STACK_SIZE, Source};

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
    decks: Decks,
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

impl Job {
    pub fn evaluation(&self) -> Option<Evaluation> {
        if let Self::Evaluate(pending, _) = self { Some(pending.evaluation) } else { None }
    }
}

impl Hmusic {
    pub fn evaluate(&mut self, evaluation: Evaluation, program: Program, performance: &mut Performance) {
        let pending = Rc::new(Pending { evaluation, program, is_abandoned: Arc::default(), has_waited: false.into() });
        self.queue.push_back(Rc::downgrade(&pending));
        self.run(Job::Evaluate(pending, None), performance);
    }

    pub fn run(&mut self, job: Job, performance: &mut Performance) {
        match job {
            Job::Evaluate(pending, answer) => self.attend_to(pending, answer, performance),
            Job::Play(turn) => player::take_turn(turn, performance),
            Job::Print(text) => decks::print(text, performance),
        }
    }

    #[inline]
    pub fn is_timed_by_other_than(&self, metronome: &Metronome) -> bool {
        self.timed_by.as_ref() != Some(metronome)
    }

    pub fn follow_the_metronome(&mut self, performance: &mut Performance) {
        self.timed_by = Some(performance.metronome.clone());
        if !self.decks.is_empty() {
            player::reschedule_all(performance);
        }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        self.definitions.names()
    }

    /// The loop that what is typed acts on.
    pub fn looping(&self) -> Option<Song> {
        self.decks.looping(None)
    }

    pub fn perform(&mut self, action: Action, performance: &mut Performance) {
        self.decks.perform(vec![action], None, performance);
    }

    /// As if it were typed. Gives its value, if that is music, and how that is shown.
    pub fn evaluate_at_once(
        &mut self,
        source: Arc<Source>,
        performance: &mut Performance,
    ) -> Result<(Option<Music>, Option<String>), Diagnostic> {
        let (known, looping) = (self.definitions.clone(), self.looping());
        let results =
            haskell::work_out(Request { known, looping, most_work: MOST_WORK_AT_ONCE, ..Request::typed(source) })?;
        self.definitions = results.definitions;
        self.decks.perform(results.actions, None, performance);
        Ok((results.music, results.shown))
    }

    fn attend_to(
        &mut self,
        pending: Rc<Pending>,
        mut answer: Option<Receiver<Result<Results, Diagnostic>>>,
        performance: &mut Performance,
    ) {
        self.queue.retain(|waiting| waiting.strong_count() > 0);
        if answer.is_none() && self.queue.front().is_some_and(|first| first.as_ptr() == Rc::as_ptr(&pending)) {
            answer = Some(self.begin(&pending));
        }
        let is_live = performance.scheduler.clock().is_running();
        // In a replay, the text takes effect when it did in the run.
        if !is_live
            && !pending.has_waited.get()
            && let Some(time) = performance.delay(None)
        {
            return put_off(pending, answer, time, performance);
        }
        let patience = if is_live && !performance.is_resuming() { GLANCE } else { Duration::MAX };
        let results = match answer.as_ref().map(|answer| answer.recv_timeout(patience)) {
            Some(Ok(results)) => results,
            Some(Err(RecvTimeoutError::Disconnected)) => Err(failure()),
            None | Some(Err(RecvTimeoutError::Timeout)) => {
                let time = performance.scheduler.horizon() + performance.rate().samples(BETWEEN_GLANCES);
                return put_off(pending, answer, time, performance);
            }
        };
        if is_live {
            performance.delay(pending.has_waited.get().then_some(performance.scheduler.now()));
        }
        match results {
            Ok(results) => {
                let shown = self.accept(results, &pending.program, performance);
                performance.conclude(pending.evaluation, Outcome::Done(shown));
            }
            Err(error) => {
                let help = self.looping().map(|_| "The music goes on as it was.".into());
                performance.abandon(pending.evaluation, error.with_optional_help(help));
            }
        }
    }

    fn begin(&self, pending: &Pending) -> Receiver<Result<Results, Diagnostic>> {
        let (program, (sender, receiver)) = (&pending.program, mpsc::channel());
        let request = Request {
            is_file: program.file.is_some(),
            known: self.definitions.clone(),
            looping: self.decks.looping(program.file.as_deref()),
            is_abandoned: pending.is_abandoned.clone(),
            ..Request::typed(program.source.clone())
        };
        // If there is no thread to be had, the sender is dropped, and that is told.
        let thread = std::thread::Builder::new().name("hmusic".into()).stack_size(STACK_SIZE);
        drop(thread.spawn(move || drop(sender.send(haskell::work_out(request)))));
        receiver
    }

    fn accept(&mut self, mut results: Results, program: &Program, performance: &mut Performance) -> Option<String> {
        if performance.is_resuming() && program.file.is_none() {
            results.actions.retain(|action| matches!(action, Action::Loop(_) | Action::Silence));
        }
        self.definitions = results.definitions;
        results.notes.into_iter().for_each(|note| performance.report(note));
        performance.keep_up();
        self.decks.perform(results.actions, program.file.as_deref(), performance);
        results.shown
    }
}

pub(crate) fn reference() -> Vec<Entry> {
    haskell::reference().into_iter().chain(instruments::reference()).collect()
}

fn put_off(
    pending: Rc<Pending>,
    answer: Option<Receiver<Result<Results, Diagnostic>>>,
    time: dacapo_runtime::Samples,
    performance: &mut Performance,
) {
    let Some(recursion) = performance.scheduler.running() else { return };
    pending.has_waited.set(true);
    let job = Work::Hmusic(Box::new(Job::Evaluate(pending, answer)));
    performance.scheduler.schedule(Task::new(time, recursion, job).essential());
}

/// What a file does when nothing else is playing, and the warnings for that.
fn actions_of(
    source: &Arc<Source>,
    performance: &mut Performance,
) -> Result<(Vec<Action>, Vec<Diagnostic>), Diagnostic> {
    let request = Request { is_file: true, ..Request::typed(source.clone()) };
    let Results { actions, notes, .. } =
        on_a_deep_stack(|| haskell::work_out(request)).unwrap_or_else(|| Err(failure()))?;
    let warnings = instruments::doubts(&actions, performance).into_iter().chain(notes).collect();
    Ok((actions, warnings))
}

/// Where a loop is asked for, and the seconds of its pass.
type Length = (Place, f64);

/// Of the loop that a file leaves playing.
pub(crate) fn length_of_loop(
    source: &Arc<Source>,
    performance: &mut Performance,
) -> Result<(Option<Length>, Vec<Diagnostic>), Diagnostic> {
    let (actions, warnings) = actions_of(source, performance)?;
    let length = match actions.iter().rfind(|action| matches!(action, Action::Loop(_) | Action::Silence)) {
        Some(Action::Loop(song)) => Some((song.place.clone(), song.seconds_of(song.track.steps()))),
        _ => None,
    };
    Ok((length, warnings))
}

fn failure() -> Diagnostic {
    Diagnostic::error("this could not be worked out")
}
