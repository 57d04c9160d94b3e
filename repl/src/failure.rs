//! Why a command did not succeed, which decides the exit status.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use dacapo_lang::Diagnostic;

use crate::console;

#[derive(Debug)]
pub enum Failure {
    /// The command line asks for something that cannot be done.
    Usage(Diagnostic),
    Error(Diagnostic),
    /// The user has been shown the errors already.
    Told,
}

impl Failure {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage(Diagnostic::error(message).with_help(help))
    }

    pub fn writing(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Error(Diagnostic::error(format!("cannot write {}: {cause}", path.display())))
    }

    pub fn tell(self) -> ExitCode {
        if let Self::Usage(diagnostic) | Self::Error(diagnostic) = &self {
            console::log(diagnostic);
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Error(Diagnostic::error(error.to_string()))
    }
}
