//! Program text, places in it, and what is said about them. Common to every notation.

mod diagnostic;
mod source;
mod spelling;

pub use diagnostic::{Diagnostic, Severity};
pub use source::{Place, Source};
pub(crate) use spelling::did_you_mean;
