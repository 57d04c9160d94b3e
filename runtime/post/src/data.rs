//! Values on their way between processes and machines. They share nothing with the heap that they came from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Data {
    Nothing,
    Bool(bool),
    Integer(i64),
    Real(#[serde(with = "bits")] f64),
    Text(Arc<str>),
    Symbol(Arc<str>),
    List(Vec<Data>),
    /// What only a language knows the meaning of: its word for the kind, and the parts.
    Other(Arc<str>, Vec<Data>),
}

impl Data {
    /// Lists may lie this deep in one another.
    pub const DEEPEST: usize = 32;
    /// The most that one message may [`weigh`](Self::weight).
    pub const HEAVIEST: usize = 1 << 20;

    /// A rational is `Other("exact", [its nearest real, its text])`.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Real(number) => Some(*number),
            Self::Other(kind, parts) if &**kind == "exact" => parts.first()?.as_f64(),
            _ => None,
        }
    }

    /// About the bytes that it takes in memory. What is nested too deeply weighs more than is allowed.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn weight(&self) -> usize {
        self.weight_at(0)
    }

    fn weight_at(&self, depth: usize) -> usize {
        let all = |items: &[Self]| items.iter().map(|item| item.weight_at(depth + 1)).sum::<usize>();
        size_of::<Self>()
            + match self {
                _ if depth > Self::DEEPEST => Self::HEAVIEST,
                Self::Text(text) | Self::Symbol(text) => text.len(),
                Self::List(items) => all(items),
                Self::Other(kind, parts) => kind.len() + all(parts),
                _ => 0,
            }
    }

    /// Its weight, unless that is too much to send.
    pub(crate) fn checked_weight(&self) -> Result<usize, String> {
        let refusal = || format!("cannot send more than 1 MiB at once, or lists more than {} deep", Self::DEEPEST);
        Some(self.weight()).filter(|weight| *weight <= Self::HEAVIEST).ok_or_else(refusal)
    }
}

/// JSON has no infinity, and may be off in the last digit.
mod bits {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(number.to_bits())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        u64::deserialize(deserializer).map(f64::from_bits)
    }
}
