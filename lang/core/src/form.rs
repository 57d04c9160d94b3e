//! The parts of a text that an editor evaluates one at a time. They are found even in text that is half typed.

use std::ops::Range;

/// A top-level form or statement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Form {
    pub bytes: Range<usize>,
    /// The names under which what it defines or starts would be running, each with the bytes that go with it.
    /// There are none where they depend on what else is playing.
    pub names: Vec<(String, Range<usize>)>,
    /// Set for one that is heard only through another, which uses it.
    pub is_definition: bool,
}

impl Form {
    pub fn of(bytes: Range<usize>) -> Self {
        Self { bytes, names: Vec::new(), is_definition: false }
    }

    pub fn with_names(self, names: Vec<(String, Range<usize>)>) -> Self {
        Self { names, ..self }
    }

    pub fn defining(self, is_definition: bool) -> Self {
        Self { is_definition, ..self }
    }
}
