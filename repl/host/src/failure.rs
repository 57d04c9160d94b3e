//! Why a run or a command did not succeed, which decides the program's exit status.

use std::io;
use std::path::Path;

use dacapo_lang::Diagnostic;

#[derive(Debug)]
pub enum Failure {
    /// What was asked for cannot be done.
    Usage(Diagnostic),
    Error(Diagnostic),
    /// The user has been shown the errors already.
    Told,
}

impl Failure {
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Usage(Diagnostic::error(message).with_help(help))
    }

    pub fn listening(place: impl std::fmt::Display, cause: io::Error) -> Self {
        Self::Usage(Diagnostic::error(format!("cannot listen at {place}: {cause}")))
    }

    pub fn writing(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Error(Diagnostic::error(format!("cannot write {}: {cause}", path.display())))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Error(Diagnostic::error(error.to_string()))
    }
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Usage(diagnostic) | Failure::Error(diagnostic) => diagnostic,
            Failure::Told => Self::error("there were errors"),
        }
    }
}
