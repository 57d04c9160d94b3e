//! Musical time's unit.

/// A position or a length in beats.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
pub struct Beats(pub f64);
