//! Which machine of an ensemble something comes from or goes to.

use serde::{Deserialize, Serialize};

/// Drawn at random for each run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MemberId(pub u64);

impl MemberId {
    /// How a member speaks of itself. It is nobody's on the network.
    pub const HERE: Self = Self(0);
}
