//! What programs mean: Scheme, the DSP language and its sounds, and music theory.

mod reader;
mod text;

pub use text::{Diagnostic, Place, Severity, Source};
