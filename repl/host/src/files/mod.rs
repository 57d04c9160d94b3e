//! The files of a live run: those that it began with, and those loaded since.

mod read;
mod watch;
mod writers;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use dacapo_lang::{Diagnostic, Notation, Program};

pub(crate) use self::read::Readings;
use self::watch::{Stamp, reload, watch};
use crate::programs::read_program;
use crate::remote::Remote;
use crate::threads::{lock, named};

/// Each takes a thread.
const MOST_LOADED: usize = 256;

#[derive(Clone)]
pub struct Files {
    known: Arc<Mutex<Vec<(PathBuf, Notation)>>>,
    /// Those that programs have loaded, each with the file that its saving evaluates.
    loaded: Arc<Mutex<Vec<(PathBuf, PathBuf)>>>,
    are_watched: bool,
    remote: Remote,
}

impl Files {
    pub(crate) fn new(are_watched: bool, remote: Remote) -> Self {
        Self { known: Arc::default(), loaded: Arc::default(), are_watched, remote }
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
                named("watch").spawn(move || watch((file.0.clone(), file.1), stamp, file, remote)).map_err(refuse)?;
            }
        }
        Ok(program)
    }

    /// When it is saved, the file that it has become part of is evaluated again; or without one, it by itself.
    fn watch_loaded(&self, path: &Path, into: Option<&Path>) {
        let known = lock(&self.known).clone();
        let find = |wanted: &Path| {
            let wanted = wanted.canonicalize().ok()?;
            known.iter().find(|(file, _)| file.canonicalize().is_ok_and(|file| file == wanted)).cloned()
        };
        let (parent, mut loaded) = (into.and_then(find), lock(&self.loaded));
        let notation = parent.as_ref().map(|parent| parent.1).or(Notation::of_file(path)).unwrap_or_default();
        let own = (path.to_owned(), notation);
        let target = parent.unwrap_or(own.clone());
        let pair = (own.0.clone(), target.0.clone());
        if self.are_watched && loaded.len() < MOST_LOADED && find(path).is_none() && !loaded.contains(&pair) {
            loaded.push(pair);
            let (stamp, remote) = (Stamp::of(path), self.remote.clone());
            if let Err(error) = named("watch").spawn(move || watch(own, stamp, target, remote)) {
                self.remote.tell(Diagnostic::warning(format!("cannot watch {}: {error}", path.display())));
            }
        }
    }

    pub fn reload_all(&self) {
        for (path, notation) in lock(&self.known).clone() {
            reload(read_program(&path, Some(notation)), &self.remote);
        }
    }
}
