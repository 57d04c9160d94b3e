//! Text in Scheme syntax to data, each with its place. Scheme and the DSP language share it.
//!
//! Nesting is bounded, so whatever walks a [`Datum`] may recurse.

mod datum;
mod number;
mod parser;
mod tokens;

pub(crate) use datum::{Datum, Kind, Symbol};
pub(crate) use number::Number;
pub(crate) use parser::{MAX_DEPTH, read};
pub use tokens::{Token, tokens};
pub(crate) use tokens::{is_unfinished, write_char, write_string};
