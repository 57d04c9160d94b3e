//! How a run has gone, in the form that `--report` writes.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub dispatched: u64,
    pub late: u64,
    pub overruns: u64,
    pub underruns: u64,
    pub errors: u64,
    pub recursions: Vec<RecursionReport>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecursionReport {
    pub name: String,
    pub calls: u64,
    pub late: u64,
    /// The longest run time of a call.
    pub worst_ms: f64,
    /// How many of its tasks wait; 0 once it has ended.
    pub pending: usize,
}
