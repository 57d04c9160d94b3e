//! The files of a live run: those that it began with, and those loaded since.

mod watch;
mod writers;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dacapo_lang::{Diagnostic, Notation, Program};

use self::watch::{Stamp, reload, watch};
use crate::programs::read_program;
use crate::remote::Remote;
use crate::threads::{lock, named};

#[derive(Clone)]
pub struct Files {
    known: Arc<Mutex<Vec<(PathBuf, Notation)>>>,
    are_watched: bool,
    remote: Remote,
}

impl Files {
    pub(crate) fn new(are_watched: bool, remote: Remote) -> Self {
        Self { known: Arc::default(), are_watched, remote }
    }

    /// Reads a file, which is from now on one of the run's.
    pub fn add(&self, path: &Path, notation: Option<Notation>) -> Result<Program, Diagnostic> {
        let stamp = Stamp::of(path);
        let program = read_program(path, notation)?;
        let (file, mut known) = ((path.to_owned(), program.notation), lock(&self.known));
        if !known.contains(&file) {
            known.push(file.clone());
            if self.are_watched {
                let remote = self.remote.clone();
                let refuse = |error: io::Error| Diagnostic::error(format!("cannot watch {}: {error}", path.display()));
                named("watch").spawn(move || watch(file.0, stamp, file.1, remote)).map_err(refuse)?;
            }
        }
        Ok(program)
    }

    pub fn reload_all(&self) {
        for (path, notation) in lock(&self.known).clone() {
            reload(read_program(&path, Some(notation)), &self.remote);
        }
    }
}
