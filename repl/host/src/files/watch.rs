//! Evaluates a file again when it has been saved, and not while it is being saved.
//!
//! It is the path that is watched, by looking at it, so it does not matter how an editor saves or where the file is.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use dacapo_lang::{Diagnostic, Notation, Program};

use super::writers::Writers;
use crate::notify::Notify;
use crate::programs::read_program;
use crate::remote::Remote;

const PERIOD: Duration = Duration::from_millis(25);
/// How long a file has to stay as it is.
const SETTLING: Duration = Duration::from_millis(50);
/// The same, if it is missing, is empty or breaks off, as it might in the middle of a slow save.
const SETTLING_IN_DOUBT: Duration = Duration::from_millis(1500);
/// The same, if a program that has written to it still has it open.
const SETTLING_WHILE_OPEN: Duration = Duration::from_secs(10);

/// What changes when a file is saved.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp(Option<(SystemTime, u64, u64)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(path.metadata().ok().and_then(|facts| {
            #[cfg(unix)]
            let identity = std::os::unix::fs::MetadataExt::ino(&facts);
            #[cfg(not(unix))]
            let identity = 0;
            Some((facts.modified().ok()?, facts.len(), identity))
        }))
    }
}

/// Watches for as long as the run lasts, and evaluates `target`. `stamp` is from before the file was first read.
pub(super) fn watch(
    (path, notation): (PathBuf, Notation),
    mut stamp: Stamp,
    target: (PathBuf, Notation),
    remote: Remote,
) {
    let mut writers = Writers::of(&path);
    let mut changed: Option<(Instant, Duration)> = None;
    while !remote.has_ended() {
        std::thread::sleep(PERIOD);
        let (present, is_open) = (Stamp::of(&path), writers.have_it_open());
        if present != stamp {
            (stamp, changed) = (present, Some((Instant::now(), SETTLING)));
        }
        let is_settled =
            |&(at, wait): &(Instant, Duration)| at.elapsed() >= if is_open { SETTLING_WHILE_OPEN } else { wait };
        let Some((at, _)) = changed.filter(is_settled) else { continue };
        let program = read_program(&path, Some(notation));
        let is_whole = |text: &str| !text.trim().is_empty() && !notation.is_unfinished(text);
        if at.elapsed() < SETTLING_IN_DOUBT && !program.as_ref().is_ok_and(|it| is_whole(it.source.text())) {
            changed = Some((at, SETTLING_IN_DOUBT));
        } else if Stamp::of(&path) == stamp {
            changed = None;
            reload(
                if target.0 == path { program } else { program.and(read_program(&target.0, Some(target.1))) },
                &remote,
            );
        }
    }
}

pub(super) fn reload(program: Result<Program, Diagnostic>, remote: &Remote) {
    match program {
        Ok(program) => {
            remote.tell(Diagnostic::note(format!("reloading {}", program.source.name())));
            remote.evaluate(program);
        }
        Err(error) => remote.tell(error.with_help("What was playing goes on.")),
    }
}
