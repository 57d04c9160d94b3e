//! A file that appears only when it is whole.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use dacapo_host::internal::{Failure, is_device, log};
use dacapo_lang::Diagnostic;
use tempfile::TempPath;

use crate::signals;

/// What a signal must not leave behind.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Dropping it removes what was written.
pub struct Draft {
    target: PathBuf,
    /// Where the file grows. None if the target is a device.
    place: Option<TempPath>,
}

impl Draft {
    pub fn open(target: &Path) -> Result<(Self, File), Failure> {
        static HANDLER: OnceLock<io::Result<()>> = OnceLock::new();
        HANDLER.get_or_init(|| {
            signals::handle(|_| {
                let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
                unfinished.iter().for_each(|draft| drop(std::fs::remove_file(draft)));
                std::process::exit(130);
            })
        });
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let (file, place) = create(target).map_err(|error| Failure::writing(target, error))?;
        unfinished.extend(place.as_deref().map(Path::to_owned));
        Ok((Self { target: target.to_owned(), place }, file))
    }

    pub fn failure(&self, error: io::Error) -> Failure {
        Failure::writing(&self.target, error)
    }

    /// Puts the file in its place. That of a piece that `has_failed` never replaces another.
    pub fn publish(self, has_failed: bool) -> Result<(), Failure> {
        let Some(place) = self.place else { return Ok(()) };
        let mut target = through_links(&self.target);
        if has_failed && target.exists() {
            target.set_extension(format!("failed.{}", self.target.extension().unwrap_or_default().display()));
            let (old, new) = (self.target.display(), target.display());
            log(&Diagnostic::note(format!("{old} is left as it was; what was rendered is in {new}")));
        }
        place.persist(&target).map_err(|error| Failure::writing(&target, error.error))
    }
}

fn through_links(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn create(target: &Path) -> io::Result<(File, Option<TempPath>)> {
    if is_device(target) || target.is_dir() {
        return Ok((File::create(target)?, None));
    }
    let target = through_links(target);
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let (file, path) = tempfile::Builder::new().prefix(".dacapo-").make_in(folder, create)?.into_parts();
    if let Ok(facts) = target.metadata() {
        file.set_permissions(facts.permissions())?;
    }
    Ok((file, Some(path)))
}
