//! Music theory, for every notation.

pub(crate) mod chord_table;
pub(crate) mod makam_table;
mod pitch;
pub(crate) mod pitch_classes;
pub(crate) mod scale_table;
pub(crate) mod tuning;

pub(crate) use pitch::{amplitude, frequency, pitch, pitch_named};
