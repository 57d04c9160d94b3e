//! A message about a program: the place, the cause and the way on.

use std::fmt;

use super::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// Boxed, so that a `Result` that carries one stays small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    message: String,
    place: Option<Place>,
    labels: Vec<(Place, String)>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Parts { severity, message, place: None, labels: Vec::new(), help: None }))
    }

    /// Sets the place, unless a closer one is known already.
    pub fn at(mut self, place: &Place) -> Self {
        self.0.place.get_or_insert_with(|| place.clone());
        self
    }

    /// Marks a further place that has a part in the fault.
    pub fn with_label(mut self, place: &Place, label: impl Into<String>) -> Self {
        self.0.labels.push((place.clone(), label.into()));
        self
    }

    /// Adds a sentence of advice after any that is there.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        let help = help.into();
        self.0.help = Some(match self.0.help.take() {
            Some(earlier) if earlier.ends_with(['.', '?']) => format!("{earlier} {help}"),
            // It ends in an example, which the next sentence is no part of.
            Some(earlier) => format!("{earlier}\n{help}"),
            None => help,
        });
        self
    }

    pub fn with_optional_help(self, help: Option<String>) -> Self {
        help.into_iter().fold(self, Self::with_help)
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    pub fn labels(&self) -> &[(Place, String)] {
        &self.0.labels
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(self.message())?;
        self.help().map_or(Ok(()), |help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Diagnostic {}
