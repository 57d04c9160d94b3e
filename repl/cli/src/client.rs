//! Finds a running dacapo, and asks it one thing.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use dacapo_host::internal::{
    Envelope, Failure, LONGEST_REQUEST, Reply, Request, SOCKET_PREFIX, Status, VERSION, connect, log, socket_folder,
};
use dacapo_lang::Diagnostic;
use interprocess::local_socket::prelude::*;

use crate::log::Line;

/// Well beyond an evaluation's budget.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Args, Clone, Debug)]
pub struct Address {
    /// The socket of the dacapo to talk to [default: the one that was started last]
    #[arg(long, value_name = "PATH", env = "DACAPO_SOCKET")]
    socket: Option<PathBuf>,
}

impl Address {
    /// Stays with one dacapo, whichever others start later.
    pub fn settled(&self) -> Result<Self, Failure> {
        Ok(Self { socket: Some(self.path()?) })
    }

    fn path(&self) -> Result<PathBuf, Failure> {
        if let Some(path) = &self.socket {
            return Ok(path.clone());
        }
        let mut running = running()?;
        let nobody = Diagnostic::error("no dacapo is running").with_help("Start one with `dacapo` or `dacapo play`.");
        let latest = running.pop().ok_or(Failure::Error(nobody))?;
        if !running.is_empty() {
            let others: Vec<_> = running.iter().map(|path| path.display().to_string()).collect();
            let note = Diagnostic::note(format!("{} are running; this goes to the newest", running.len() + 1));
            log(&note.with_help(format!("Reach another with --socket {}", others.join(" or "))));
        }
        Ok(latest)
    }

    /// Shows the replies as they come.
    pub fn ask(&self, request: &Request) -> Result<Option<Status>, Failure> {
        self.ask_and_hear(request, Line::write)
    }

    pub fn ask_and_hear(&self, request: &Request, mut hear: impl FnMut(Line)) -> Result<Option<Status>, Failure> {
        let line = serde_json::to_string(&Envelope { version: VERSION, request }).map_err(io::Error::from)? + "\n";
        if line.len() as u64 > LONGEST_REQUEST {
            let message = format!("a request may have at most {} MB", LONGEST_REQUEST >> 20);
            return Err(Failure::Usage(Diagnostic::error(message)));
        }
        let path = self.path()?;
        let fail = |error: io::Error| {
            let message = match error.kind() {
                ErrorKind::NotFound | ErrorKind::ConnectionRefused => "no dacapo is running at".into(),
                ErrorKind::WouldBlock | ErrorKind::TimedOut => "no answer has come from".into(),
                ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => "dacapo has ended at".into(),
                _ => format!("{error}, talking to"),
            };
            Failure::Error(Diagnostic::error(format!("{message} {}", path.display())))
        };
        let mut stream = connect(&path).map_err(fail)?;
        // Not every system has time-outs.
        let _ = (stream.set_recv_timeout(Some(PATIENCE)), stream.set_send_timeout(Some(PATIENCE)));
        stream.write_all(line.as_bytes()).map_err(fail)?;
        for line in BufReader::new(stream).lines() {
            match line.and_then(|line| Ok(serde_json::from_str(&line)?)).map_err(fail)? {
                Reply::Result(text) => hear(Line::Result(text)),
                Reply::Log(text) => hear(Line::Log(text)),
                Reply::Status(status) => return Ok(Some(*status)),
                Reply::Done => return Ok(None),
                Reply::Failed => return Err(Failure::Told),
            }
        }
        Err(fail(ErrorKind::UnexpectedEof.into()))
    }
}

/// The sockets that answer, oldest first.
fn running() -> io::Result<Vec<PathBuf>> {
    let mut sockets = Vec::new();
    for entry in socket_folder()?.read_dir()?.flatten() {
        if !entry.file_name().to_string_lossy().starts_with(SOCKET_PREFIX) {
            continue;
        }
        match connect(&entry.path()) {
            Ok(_) => sockets.push((entry.metadata().and_then(|facts| facts.modified()).ok(), entry.path())),
            // One that was killed has left it behind. One that is new may only not be listening yet.
            Err(error) if error.kind() == ErrorKind::ConnectionRefused => {
                let age = entry.metadata().and_then(|facts| facts.modified()).ok().and_then(|at| at.elapsed().ok());
                if age > Some(Duration::from_secs(5)) {
                    let _ = std::fs::remove_file(entry.path());
                }
            }
            Err(_) => {}
        }
    }
    sockets.sort();
    Ok(sockets.into_iter().map(|(_, path)| path).collect())
}
