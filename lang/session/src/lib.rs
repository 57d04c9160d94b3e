//! One run of dacapo: every notation, on one scheduler, sending events to the same outlets. Knows no notation.

mod session;

pub use session::{Awaited, JournalEntry, Outlook, RecursionReport, Report, Session, resumption};
