//! A live run as the program has it: with the editors' ports, the log, and the system's signals.

use std::io;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use dacapo_host::internal::{Failure, Files, Opened, Remote, Run, spare};

use crate::arguments::LiveArguments;
use crate::log::LiveLog;
use crate::signals::{self, Signal};

/// How long a run that has been told to end may take over it.
const GRACE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It ends with its piece, unless it watches files. Ctrl-C ends it.
    Player,
    /// It stays until it is told to go. Ctrl-C interrupts an evaluation or fades the music.
    Prompt,
    /// It stays until it is told to go. Ctrl-C ends it.
    Stage,
}

/// Nothing runs, and the clock stands at 0, until the run plays.
pub fn open(arguments: &LiveArguments, files: &[PathBuf], role: Role) -> Result<Opened, Failure> {
    spare(files, arguments.piece.report.as_deref())?;
    let mut setup = arguments.setup(files)?;
    setup.ends_with_the_piece = role == Role::Player && !setup.watch;
    let opened = Opened::open(setup, |remote| arguments.editor_ports.open(remote))?;
    obey_signals(role, opened.remote.clone(), opened.files.clone())?;
    Ok(opened)
}

/// Writes the run's messages from now on, on a thread of their own.
pub fn write_the_log(run: &mut Run, remote: &Remote) -> io::Result<()> {
    let log = LiveLog::new(remote);
    run.spawn("log", || log.write_all())
}

fn obey_signals(role: Role, remote: Remote, files: Files) -> io::Result<()> {
    let had_a_terminal = has_a_terminal();
    let mut is_ending = false;
    signals::handle(move |signal| match signal {
        Signal::Hangup if has_a_terminal() || !had_a_terminal => files.reload_all(),
        Signal::Interrupt if role == Role::Prompt && io::IsTerminal::is_terminal(&io::stdin()) => {
            remote.send(Run::interrupt);
        }
        Signal::Interrupt if is_ending => std::process::exit(130),
        _ => {
            is_ending = true;
            remote.send(Run::quit);
            let _ = thread::Builder::new().name("grace".into()).spawn(|| {
                thread::sleep(GRACE);
                std::process::exit(1);
            });
        }
    })
}

/// A terminal that has hung up is no longer one. Under `nohup` there never was one.
fn has_a_terminal() -> bool {
    io::IsTerminal::is_terminal(&io::stdout()) || io::IsTerminal::is_terminal(&io::stderr())
}
