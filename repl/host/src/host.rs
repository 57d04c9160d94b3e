//! A live run on a thread of its own, as another program holds it.

use std::path::Path;
use std::sync::mpsc;
use std::thread::JoinHandle;

use dacapo_lang::{Diagnostic, Event, Message, Outcome, Program, Report, Severity};

use crate::channel::Listener;
use crate::config::Config;
use crate::failure::Failure;
use crate::files::Files;
use crate::opening::Opened;
use crate::remote::Remote;
use crate::run::Run;
use crate::threads::session_thread;

/// A session that plays in real time. Dropping it [finishes](Self::finish) it.
///
/// Any thread may call it, and several at once, but not an audio callback: its methods allocate, and wait for the
/// scheduler's thread. That thread never waits for them.
pub struct Host {
    remote: Remote,
    files: Files,
    scheduler: Option<JoinHandle<Result<Report, Failure>>>,
}

impl Host {
    /// Opens the device, the files and the ports of `config`, and starts the clock.
    pub fn start(config: Config) -> Result<Self, Diagnostic> {
        let (opened, handles) = mpsc::channel();
        let play = move || {
            let Opened { run, remote, files } = Opened::open(config.into_setup(), |_| Ok(()))?;
            let _ = opened.send((remote, files));
            run.play()
        };
        let scheduler = session_thread("scheduler").spawn(play).map_err(Failure::from)?;
        match handles.recv() {
            Ok((remote, files)) => Ok(Self { remote, files, scheduler: Some(scheduler) }),
            Err(_) => Err(outcome_of(scheduler).err().unwrap_or_else(own_fault)),
        }
    }

    /// Returns when the program has run to its end, or first sleeps or waits for a cue. What it has started plays on.
    ///
    /// Gives its last value as text, if it has one that is worth showing. If it fails, what was playing goes on.
    pub fn evaluate(&self, program: Program) -> Result<Option<String>, Diagnostic> {
        let mut error = None;
        for message in self.remote.evaluate(program) {
            match message {
                Message::Diagnostic { diagnostic, .. } if diagnostic.severity() == Severity::Error => {
                    error = Some(diagnostic);
                }
                Message::Evaluated { outcome: Outcome::Done(value), .. } => return Ok(value),
                Message::Evaluated { outcome: Outcome::Failed, .. } => break,
                Message::Evaluated { .. } => return Ok(None),
                _ => {}
            }
        }
        Err(error.unwrap_or_else(|| Diagnostic::error("the evaluation was stopped")))
    }

    /// [Evaluates](Self::evaluate) a file, in the language of its extension. Loading it again replaces what it started.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        self.evaluate(self.files.add(path.as_ref(), None)?).map(drop)
    }

    /// Stops one recursion or loop, by its name in the [report](Self::report).
    pub fn stop(&self, name: &str) -> Result<(), Diagnostic> {
        self.remote.stop(name.into())
    }

    /// Stops every task and fades the sound. The host stays ready for more.
    pub fn stop_all(&self) -> Result<(), Diagnostic> {
        self.remote.stop_all()
    }

    /// From now on, all that pieces print, their errors and warnings, and the outcomes of evaluations.
    pub fn messages(&self) -> Listener<Message> {
        self.remote.listen()
    }

    /// Every event from now on, each one lookahead before it is heard.
    pub fn events(&self) -> Listener<Event> {
        self.remote.events()
    }

    /// How the run has gone so far.
    pub fn report(&self) -> Result<Report, Diagnostic> {
        self.remote.ask(|run| run.report())
    }

    /// Fades out, and closes the device, the files and the ports. A file that failed counts among the report's errors.
    pub fn finish(mut self) -> Result<Report, Diagnostic> {
        self.end(Run::quit)
    }

    /// Waits until no task is left and the sound has died, which with an endless loop is never. Then it finishes.
    pub fn play_out(mut self) -> Result<Report, Diagnostic> {
        self.end(Run::play_out)
    }

    fn end(&mut self, request: fn(&mut Run)) -> Result<Report, Diagnostic> {
        self.remote.send(request);
        outcome_of(self.scheduler.take().ok_or_else(own_fault)?)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if self.scheduler.is_some() {
            let _ = self.end(Run::quit);
        }
    }
}

fn outcome_of(scheduler: JoinHandle<Result<Report, Failure>>) -> Result<Report, Diagnostic> {
    Ok(scheduler.join().map_err(|_| own_fault())??)
}

fn own_fault() -> Diagnostic {
    Diagnostic::error("dacapo met a fault of its own")
}
