//! The curly quotes that come with code from a web page or a word processor, which no notation takes.

use super::{Diagnostic, Place};

pub const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '‚'];

/// The error for a place whose text has one of the [`CURLY_QUOTES`].
pub fn curly_quote(place: &Place) -> Diagnostic {
    let quote = place.text().chars().find(|character| CURLY_QUOTES.contains(character)).unwrap_or('“');
    let straight = if matches!(quote, '“' | '”' | '„') { '"' } else { '\'' };
    Diagnostic::error(format!("{quote} is a curly quote"))
        .at(place)
        .with_help(format!("Write {straight} in its place."))
}
