//! The help of every built-in, gathered from where each is declared.
//!
//! Completion, `dacapo doc` and the reference pages are all made from this, and the examples run as tests.

use std::borrow::Cow;

use crate::Notation;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The language that the example is written in.
    pub notation: Notation,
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
}

/// In the order of the reference pages. Several entries may share a name.
pub fn reference() -> Vec<Entry> {
    [
        crate::scheme::reference().collect(),
        crate::dsp::entries(),
        crate::sonic_pi::reference(),
        crate::phad::reference(),
        crate::hmusic::reference(),
    ]
    .concat()
}
