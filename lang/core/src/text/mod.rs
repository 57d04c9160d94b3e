//! Program text, places in it, and what is said about them. Common to every notation.

mod diagnostic;
mod file;
mod quotes;
mod source;
mod spelling;

pub use diagnostic::{Diagnostic, Severity};
pub use file::decode;
pub use quotes::{CURLY_QUOTES, curly_quote};
pub use source::{Place, Source};
pub use spelling::{closest_spelling, did_you_mean, name_offered_in};
