//! The operational log: what dacapo itself has to say, as `tracing` events.

use std::error::Error;

use dacapo_lang::{Diagnostic, Severity};

/// Of the events that are meant for the user. Each has the field `diagnostic`, which downcasts to a [`Diagnostic`].
pub const LOG_TARGET: &str = "dacapo::log";

/// The subscriber may wait for a terminal, so this is not for the scheduler's thread while the clock runs.
pub fn log(diagnostic: &Diagnostic) {
    let (help, error) = (diagnostic.help(), diagnostic as &dyn Error);
    match diagnostic.severity() {
        Severity::Error => tracing::error!(target: LOG_TARGET, diagnostic = error, help),
        Severity::Warning => tracing::warn!(target: LOG_TARGET, diagnostic = error, help),
        _ => tracing::info!(target: LOG_TARGET, diagnostic = error, help),
    }
}
