//! Whether the files that a run has read are still what they were.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::Path;

use dacapo_lang::{Diagnostic, JournalEntry};
use sha3::{Digest, Sha3_256};

/// SHA3-256, in hexadecimal.
pub(crate) fn digest_of(path: &Path) -> io::Result<String> {
    // A pipe would give its bytes to this, and not to the piece.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let mut hasher = Sha3_256::new();
    io::copy(&mut File::open(path)?, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// A warning for each file that has changed or gone.
pub fn changed_files(entries: &[JournalEntry]) -> Vec<Diagnostic> {
    let mut told = HashSet::new();
    let warning = |(path, then): (&Path, &str)| {
        let fault = match digest_of(path) {
            Ok(now) if now == then => return None,
            Ok(_) => "has changed since it was played".to_owned(),
            Err(error) => format!("was played, and cannot be read now: {error}"),
        };
        let warning =
            Diagnostic::warning(format!("{} {fault}", path.display())).with_help("The replay may differ from the run.");
        told.insert(path.to_owned()).then_some(warning)
    };
    entries.iter().filter_map(JournalEntry::as_file).filter_map(warning).collect()
}
