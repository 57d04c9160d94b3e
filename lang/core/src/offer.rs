//! Functions that one notation offers to the others, which know nothing else of it.

use std::any::Any;
use std::fmt::Display;
use std::rc::Rc;

use crate::context::Context;
use crate::{Diagnostic, Place};

pub type Answer<T = Given> = Result<T, Diagnostic>;

/// Its signature and example are written in Scheme.
pub struct Offer {
    pub signature: &'static str,
    pub help: &'static str,
    pub example: &'static str,
    /// It is given as many arguments as the signature allows.
    pub call: fn(&mut Call, &[Argument]) -> Answer,
}

pub struct Call<'a> {
    pub context: &'a mut Context,
    /// The code that makes the call.
    pub place: Place,
    /// Draws from the caller's random numbers.
    pub draw: &'a mut dyn FnMut() -> u32,
}

/// A value that a language holds and shows without looking inside.
pub trait Opaque: Any + Display {}

pub type Argument = Box<dyn Datum>;

/// A value of the calling language, which also puts into words what is wrong with it.
pub trait Datum {
    fn finite(&self) -> Answer<f64>;
    /// A whole number from 0 up.
    fn count(&self) -> Answer<usize>;
    fn text(&self) -> Answer<&str>;
    /// A symbol or a string.
    fn name(&self) -> Answer<&str>;
    /// The name of the synth or effect that it is.
    fn sound(&self) -> Option<std::sync::Arc<str>>;
    /// Whether it is false, or a whole 0.
    fn is_off(&self) -> bool;
    /// Whether it begins like a list that has an item.
    fn has_items(&self) -> bool;
    fn items(&self) -> Answer<Vec<Argument>>;
    fn opaque(&self) -> Option<Rc<dyn Opaque>>;
    /// The error for it where `what` was expected.
    fn expected(&self, what: &str) -> Diagnostic;
}

/// What an offered function gives back.
pub enum Given {
    Nothing,
    Bool(bool),
    Integer(u64),
    Real(f64),
    /// Whole if it can be.
    Number(f64),
    Text(String),
    Symbol(String),
    List(Vec<Given>),
    Opaque(Rc<dyn Opaque>),
}

/// Declares `OFFERS`: for each a signature, its help, an example, and `|call, arguments| body`.
#[macro_export]
macro_rules! offers {
    ($($signature:literal $help:literal $example:literal => $call:expr;)*) => {
        pub(super) static OFFERS: &[$crate::offer::Offer] =
            &[$($crate::offer::Offer { signature: $signature, help: $help, example: $example, call: $call }),*];
    };
}

/// An error in a string of another notation, to be shown at the call that holds the string.
pub fn quoted_error(error: Diagnostic) -> Diagnostic {
    let words = error.place().map(|place| format!(" at `{}`", place.text().lines().next().unwrap_or_default()));
    let quoted = Diagnostic::error(format!("cannot go on{}: {}", words.unwrap_or_default(), error.message()));
    quoted.with_optional_help(error.help().map(Into::into))
}

/// A string in another notation. It is read at once, so it must be short.
pub fn quoted_text(value: &Argument) -> Answer<&str> {
    const LONGEST: usize = 16_000;
    let too_long = || value.expected(&format!("at most {LONGEST} bytes")).with_help("A file of its own can be longer.");
    Some(value.text()?).filter(|text| text.len() <= LONGEST).ok_or_else(too_long)
}
