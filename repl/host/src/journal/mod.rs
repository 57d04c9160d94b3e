//! Journal files, and the folder that they are kept in. `docs/installations.md` describes them.

mod digests;
mod file;
mod folder;
mod writer;

pub use self::digests::changed_files;
pub(crate) use self::digests::digest_of;
pub use self::file::{Header, Journal, Mark};
pub use self::folder::latest_journal;
pub use self::writer::JournalWriter;
