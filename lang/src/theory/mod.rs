//! Music theory, for every notation.

pub(crate) mod chord_table;
pub(crate) mod scale_table;
pub(crate) mod tuning;
