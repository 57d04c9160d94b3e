//! What the controller knows of the voices, effects and buses that it has sent, until they come back.

use rustc_hash::FxHashMap;

use super::{BusId, Group, NodeId, Patch};

#[derive(Default)]
pub(super) struct Records {
    pub nodes: FxHashMap<NodeId, NodeRecord>,
    /// All but the master.
    pub buses: FxHashMap<BusId, BusRecord>,
}

pub(super) struct NodeRecord {
    pub patch: Patch,
    pub bus: BusId,
    pub group: Group,
    pub starts: u64,
    pub is_shed: bool,
}

pub(super) struct BusRecord {
    pub target: BusId,
    pub group: Group,
    pub starts: u64,
    /// The frame of the last thing that was sent to it.
    pub last_used: u64,
    pub is_retired: bool,
    pub is_shed: bool,
}
