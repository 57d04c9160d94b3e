//! The thread that writes the songs, and notices what other programs do to them.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use super::folder::Folder;

const BETWEEN_LOOKS: Duration = Duration::from_millis(400);

pub enum DiskJob {
    /// The song has been read, and had this text.
    Watch {
        song: String,
        text: String,
    },
    Save {
        song: String,
        text: String,
    },
}

pub enum DiskNews {
    Saved {
        song: String,
        text: String,
        outcome: Result<(), String>,
    },
    /// Another program has saved the song.
    Changed {
        song: String,
        text: String,
    },
    /// Another program had saved the song just before we did, and its version now has this name.
    Kept {
        song: String,
        copy: String,
    },
    Listed(Vec<String>),
}

#[derive(Default)]
struct Watched {
    text: String,
    /// When `text` was read or written, and at the last look.
    stamps: [Option<(SystemTime, u64)>; 2],
}

/// Returns when the jobs are done and no more can come.
pub fn work(folder: &Folder, jobs: &Receiver<DiskJob>, tell: impl Fn(DiskNews)) {
    let (mut watched, mut names, mut due) = (HashMap::<String, Watched>::new(), folder.names(), Instant::now());
    loop {
        match jobs.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(DiskJob::Watch { song, text }) => _ = watched.insert(song, Watched { text, ..Watched::default() }),
            Ok(DiskJob::Save { song, text }) => {
                let outcome = watched.entry(song.clone()).or_default().save(folder, &song, &text, &tell);
                tell(DiskNews::Saved { song, text, outcome });
            }
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                due = Instant::now() + BETWEEN_LOOKS;
                for (song, watched) in &mut watched {
                    watched.look(folder, song).into_iter().for_each(&tell);
                }
                if std::mem::replace(&mut names, folder.names()) != names {
                    tell(DiskNews::Listed(names.clone()));
                }
            }
        }
    }
}

impl Watched {
    fn save(&mut self, folder: &Folder, song: &str, text: &str, tell: &impl Fn(DiskNews)) -> Result<(), String> {
        if let Some(theirs) = folder.read(song).ok().filter(|theirs| *theirs != self.text && theirs != text) {
            tell(DiskNews::Kept { song: song.into(), copy: folder.create(song, &theirs, true)? });
            self.text = theirs;
        }
        folder.write(song, text).map_err(|error| error.to_string())?;
        *self = Self { text: text.into(), ..Self::default() };
        Ok(())
    }

    /// A file is read once it has stayed the same from one look to the next, and so is not in the middle of a save.
    fn look(&mut self, folder: &Folder, song: &str) -> Option<DiskNews> {
        let ([read, seen], present) = (self.stamps, folder.stamp(song));
        self.stamps = [if present == seen { present } else { read }, present];
        let text = (present == seen && present != read).then(|| folder.read(song).ok())??;
        (std::mem::replace(&mut self.text, text.clone()) != text).then(|| DiskNews::Changed { song: song.into(), text })
    }
}
