//! The folder in which journals are kept unless the user names a file. The oldest make room for the new.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use dacapo_lang::{Diagnostic, resumption};

use super::file::Journal;
use crate::folders::state_folder;

/// Bytes of entries after which a run goes on in a new file, and the most that it carries over into that.
pub(super) const FULL: u64 = 16 << 20;
/// What the other files may take up when one is begun. With that one, the folder stays under 128 MB.
const ROOM: u64 = 72 << 20;
const MOST_FILES: usize = 500;

pub(super) fn path() -> io::Result<PathBuf> {
    let folder = state_folder()?.join("journals");
    fs::create_dir_all(&folder).map(|()| folder)
}

/// Each with its size, the one that was last written to first.
fn journals(folder: &Path) -> io::Result<Vec<(PathBuf, u64)>> {
    let describe = |entry: fs::DirEntry| {
        let (path, facts) = (entry.path(), entry.metadata().ok()?);
        (path.extension()? == "jsonl").then_some((facts.modified().ok()?, path, facts.len()))
    };
    let mut journals: Vec<_> = folder.read_dir()?.flatten().filter_map(describe).collect();
    journals.sort();
    Ok(journals.into_iter().rev().map(|(_, path, size)| (path, size)).collect())
}

/// `part` counts the files of this run.
pub(super) fn create(folder: &Path, part: u32) -> io::Result<(PathBuf, File)> {
    let mut taken = 0;
    for (index, (path, size)) in journals(folder)?.into_iter().enumerate() {
        taken += size;
        if index > 0 && taken > ROOM || index + 1 >= MOST_FILES {
            let _ = fs::remove_file(path);
        }
    }
    let moment = jiff::ZonedDateTime::now().strftime("%Y-%m-%d-%H%M%S");
    let path = folder.join(format!("{moment}-{}-{part}.jsonl", std::process::id()));
    File::create_new(&path).map(|file| (path, file))
}

/// The newest journal in which something was evaluated.
pub fn latest_journal() -> Result<PathBuf, Diagnostic> {
    let journals = path().and_then(|folder| journals(&folder));
    let journals = journals.map_err(|error| Diagnostic::error(format!("cannot look for journals: {error}")))?;
    let has_code = |path: &PathBuf| Journal::read(path).is_ok_and(|journal| resumption(&journal.entries).is_some());
    let nothing = || Diagnostic::error("there is no journal of an earlier run");
    journals.into_iter().map(|(path, _)| path).find(has_code).ok_or_else(nothing)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_journals_make_room_and_other_files_are_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        for (age, name) in ["c.jsonl", "b.jsonl", "a.jsonl", "notes.txt"].into_iter().enumerate() {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_len(30 << 20).unwrap();
            file.set_modified(std::time::SystemTime::now() - std::time::Duration::from_secs(age as u64 + 1)).unwrap();
        }
        let (new, _) = create(folder.path(), 1).unwrap();
        let exists = |name| folder.path().join(name).exists();
        assert!(new.exists() && exists("c.jsonl") && exists("b.jsonl") && !exists("a.jsonl") && exists("notes.txt"));
    }
}
