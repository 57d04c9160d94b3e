//! The files of a live run: those that it began with, and those loaded since.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dacapo_lang::{Diagnostic, Notation, Program};

use super::Remote;
use super::watch::{Stamp, watch};
use crate::arguments::read_program;

#[derive(Clone)]
pub struct Files {
    known: Arc<Mutex<Vec<(PathBuf, Notation)>>>,
    are_watched: bool,
    remote: Remote,
}

impl Files {
    pub(super) fn new(are_watched: bool, remote: Remote) -> Self {
        Self { known: Arc::default(), are_watched, remote }
    }

    /// Reads a file, which is from now on one of the run's.
    pub fn add(&self, path: &Path, notation: Option<Notation>) -> Result<Program, Diagnostic> {
        let stamp = Stamp::of(path);
        let program = read_program(path, notation)?;
        let (file, mut known) = ((path.to_owned(), program.notation), self.lock());
        if !known.contains(&file) {
            known.push(file.clone());
            if self.are_watched {
                let remote = self.remote.clone();
                let thread = std::thread::Builder::new().name("watch".into());
                let refuse = |error: io::Error| Diagnostic::error(format!("cannot watch {}: {error}", path.display()));
                thread.spawn(move || watch(file.0, stamp, file.1, remote)).map_err(refuse)?;
            }
        }
        Ok(program)
    }

    pub fn reload_all(&self) {
        for (path, notation) in self.lock().clone() {
            self.remote.reload(read_program(&path, Some(notation)));
        }
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Vec<(PathBuf, Notation)>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Remote {
    pub(super) fn reload(&self, program: Result<Program, Diagnostic>) {
        match program {
            Ok(program) => {
                let note = Diagnostic::note(format!("reloading {}", program.source.name()));
                self.tell(note);
                self.evaluate(program);
            }
            Err(error) => self.tell(error.with_help("What was playing goes on.")),
        }
    }
}
