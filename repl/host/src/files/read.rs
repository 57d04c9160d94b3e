//! Follows the files that a piece reads by itself, its samples and what it loads, on a thread of its own.

use std::collections::HashSet;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use dacapo_lang::{Event, JournalEntry, Message, Outlet};
use dacapo_runtime::Samples;

use super::Files;
use crate::journal::digest_of;

enum Read {
    Sample(Arc<Path>, Samples),
    /// With the file that it has become part of.
    Code(PathBuf, Option<PathBuf>),
}

/// The session's end. It never waits.
#[derive(Clone)]
pub(crate) struct Readings {
    sender: Sender<Read>,
    samples: HashSet<Arc<Path>>,
}

pub(crate) struct Follower(Receiver<Read>);

impl Readings {
    pub fn new() -> (Self, Follower) {
        let (sender, receiver) = mpsc::channel();
        (Self { sender, samples: HashSet::new() }, Follower(receiver))
    }

    pub fn hear(&self, message: &Message) {
        if let Message::Loaded { path, into } = message {
            drop(self.sender.send(Read::Code(path.clone(), into.clone())));
        }
    }
}

impl Outlet for Readings {
    fn take(&mut self, event: &Event) {
        if let Some(file) = event.file.as_ref().filter(|file| !self.samples.contains(*file)) {
            self.samples.insert(file.clone());
            drop(self.sender.send(Read::Sample(file.clone(), event.time)));
        }
    }
}

impl Follower {
    /// Has code watched, and the journal told what each file was like. It ends with the session.
    pub fn follow(self, files: &Files, journal: Option<Sender<JournalEntry>>) {
        let mut noted = HashSet::new();
        for read in self.0 {
            let (file, time) = match &read {
                Read::Sample(file, time) => (&**file, *time),
                Read::Code(file, into) => {
                    files.watch_loaded(file, into.as_deref());
                    (&**file, Samples::ZERO)
                }
            };
            if let Some(journal) = &journal
                && let (Ok(file), Ok(digest)) = (path::absolute(file), digest_of(file))
                && noted.insert((file.clone(), digest.clone()))
            {
                drop(journal.send(JournalEntry::of_file(time, &file, digest)));
            }
        }
    }
}
