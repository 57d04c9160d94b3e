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

use std::sync::Arc;

use dacapo_core::{NotationId, on_a_deep_stack};
use dacapo_time::Metronome;

pub(crate) use self::effect::Effect;
use self::file_loops::FileLoops;
pub use self::file_loops::LOOP_NAME;
use self::haskell::{Definitions, Request, Results};
pub use self::notation::HmusicNotation;
pub(crate) use self::pattern::Pattern;
pub(crate) use self::score::{Action, Song};
pub(crate) use self::track::{Lane, Layout, Master, Track};
use dacapo_core::{Context, Reading, Readings};
use dacapo_core::{Diagnostic, Evaluation, Outcome, Place, Program, Source};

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
    readings: Readings,
    /// The metronome that the waiting tasks were timed by, where another leads it.
    timed_by: Option<Metronome>,
}

pub(crate) enum Job {
    Play(player::Turn),
    Print(String),
}

impl dacapo_core::Job for Job {
    fn notation(&self) -> NotationId {
        NotationId::Hmusic
    }

    fn cues_its_name(&self) -> bool {
        matches!(self, Self::Play(_))
    }

    fn waits_for_resumption(&self) -> bool {
        true
    }
}

impl Hmusic {
    fn enqueue(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        let reading = self.readings.enqueue(evaluation, program);
        self.attend_to(reading, context);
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

    fn attend_to(&mut self, reading: Reading<Results>, context: &mut Context) {
        let read = self.readings.attend_to(reading, context, |program, is_abandoned| {
            let request = Request {
                is_file: program.file.is_some(),
                known: self.definitions.clone(),
                looping: self.file_loops.looping(program.file.as_deref()),
                is_abandoned,
                ..Request::typed(program.source.clone())
            };
            move || haskell::work_out(request)
        });
        match read {
            Some((evaluation, program, Ok(results))) => {
                let shown = self.accept(results, &program, context);
                context.conclude(evaluation, Outcome::Done(shown));
            }
            Some((evaluation, _, Err(error))) => {
                let help = self.looping().map(|_| "The music goes on as it was.".into());
                context.abandon(evaluation, error.with_optional_help(help));
            }
            None => {}
        }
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
