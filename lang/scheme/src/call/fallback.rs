//! When an edit makes a running recursion fail, finds the versions to try instead, newest first.
//!
//! Only that recursion goes back. Everything else, and the prompt, keeps seeing the new definitions.

use std::collections::BTreeMap;

use super::Lineage;
use crate::data::Val;
use crate::globals::{GlobalId, Globals};
use dacapo_core::Diagnostic;

pub(crate) type Pins = Vec<(GlobalId, Val)>;

pub(crate) struct Fallback {
    /// The error of the newest version, which is the one to show.
    pub error: Diagnostic,
    /// The next to try is last.
    pub untried: Vec<Pins>,
}

/// For each edit since the chain began, of anything that it uses: the values from before that edit.
pub(crate) fn earlier_versions(globals: &Globals, lineage: &Lineage, callee: Option<GlobalId>) -> Vec<Pins> {
    let used = globals.reached_from(lineage.opening.uses.iter().copied().chain(callee).collect());
    let mut edits = BTreeMap::new();
    for earlier in used.iter().flat_map(|id| &globals[*id].earlier).filter(|it| it.replaced_by > lineage.born) {
        let first: &mut u64 = edits.entry(earlier.replaced_in).or_insert(earlier.replaced_by);
        *first = earlier.replaced_by.min(*first);
    }
    let before = |first: u64| {
        let version =
            |id: &GlobalId| Some((*id, globals[*id].earlier.iter().find(|it| it.replaced_by >= first)?.value.clone()));
        used.iter().filter_map(version).collect()
    };
    edits.into_values().map(before).collect()
}

/// The names of the definitions that have been set aside.
pub(crate) fn set_aside(globals: &Globals, pins: &Pins) -> String {
    let mut names: Vec<_> = pins.iter().filter_map(|(id, _)| globals[*id].name.split(' ').next()).collect();
    names.sort_unstable();
    names.dedup();
    names.join(" and ")
}
