//! The help of a built-in, which stands where that is declared.
//!
//! Completion, `dacapo doc` and the reference pages are all made from this, and the examples run as tests.

use std::borrow::Cow;

use crate::NotationId;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The language that the example is written in.
    pub notation: NotationId,
    /// The reference page that it is on, such as `scheme`.
    pub page: &'static str,
    /// Its heading there, such as `Time`.
    pub subject: &'static str,
    pub name: Cow<'static, str>,
    pub signature: Cow<'static, str>,
    pub help: Cow<'static, str>,
    pub example: Cow<'static, str>,
    /// The definition of a sound, for a user to copy and change.
    pub source: Option<Cow<'static, str>>,
    #[doc(hidden)]
    pub kind: EntryKind,
}

/// What an entry is the help of, which says where completion offers it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A function, a form or another word of a language.
    Code,
    /// Punctuation, which is explained but is not worth offering.
    Sign,
    Synth,
    Effect,
    /// A notation's own name for something to play on.
    Instrument,
}

impl Entry {
    /// `words` are its name, signature, help and example.
    pub fn new(notation: NotationId, page: &'static str, subject: &'static str, words: [Cow<'static, str>; 4]) -> Self {
        let [name, signature, help, example] = words;
        Self { notation, page, subject, name, signature, help, example, source: None, kind: EntryKind::Code }
    }

    pub fn with_source(self, source: impl Into<Cow<'static, str>>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    #[doc(hidden)]
    pub fn of_kind(self, kind: EntryKind) -> Self {
        Self { kind, ..self }
    }

    /// Whether it is one of the sounds that all languages share.
    #[doc(hidden)]
    pub fn is_sound(&self) -> bool {
        matches!(self.kind, EntryKind::Synth | EntryKind::Effect)
    }
}
