//! Tells a member that has died from one that is only cut off, which the network cannot.
//!
//! Each member holds a lock on a file of its own. The system lets go of it however the member ends, so any member on
//! the same machine, then or after a restart, can be certain.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use dacapo_post::relay::MemberId;

/// The file of a dead member is kept for this long.
const MEMORY: Duration = Duration::from_secs(30 * 86_400);

pub(super) struct LockFiles {
    folder: PathBuf,
    own: Option<(PathBuf, File)>,
}

impl LockFiles {
    /// If the folder cannot be written to, nobody will be certain of this member.
    pub fn new(folder: &Path, id: MemberId) -> Self {
        let mut files = Self { folder: folder.into(), own: None };
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let age = entry.metadata().and_then(|facts| facts.modified()).ok().and_then(|time| time.elapsed().ok());
            if entry.path().extension().is_some_and(|it| it == "member") && age > Some(MEMORY) && is_free(&entry.path())
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        let path = files.path(id);
        match fs::create_dir_all(folder).and_then(|()| File::create(&path)) {
            Ok(file) if file.try_lock().is_ok() => files.own = Some((path, file)),
            _ => _ = fs::remove_file(path),
        }
        files
    }

    pub fn knows_to_be_dead(&self, id: MemberId) -> bool {
        is_free(&self.path(id))
    }

    fn path(&self, id: MemberId) -> PathBuf {
        self.folder.join(format!("{:016x}.member", id.0))
    }
}

fn is_free(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| file.try_lock_shared().is_ok())
}

impl Drop for LockFiles {
    fn drop(&mut self) {
        self.own.iter().for_each(|(path, _)| _ = fs::remove_file(path));
    }
}
