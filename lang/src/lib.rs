//! What programs mean: Scheme, the DSP language and its sounds, and music theory.

mod reader;
#[allow(dead_code, unused_imports)]
mod ruby;
mod text;

pub use text::{Diagnostic, Place, Severity, Source};
