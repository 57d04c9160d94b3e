//! What is known of each named chain of tasks.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::time::Duration;

use crate::Samples;

/// Stands for a name, in the scheduler that gave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecursionId(u32);

impl RecursionId {
    /// A scheduler counts its recursions from 0, without gaps, so this can index a table.
    ///
    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The tasks that share a name: every running copy of one temporal recursion or loop.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recursion {
    pub name: Arc<str>,
    pub calls: u64,
    pub late: u64,
    pub overruns: u64,
    /// The longest run time of a call.
    pub worst: Duration,
    /// The run time of the last call.
    pub latest: Duration,
    /// How far ahead the last call scheduled the next.
    pub period: Option<Samples>,
    /// How long before its deadline the last call began, on a running clock. Negative if it was late.
    pub slack: Option<Samples>,
    /// Tasks that are queued, parked or suspended.
    pub pending: usize,
    pub(crate) awaited: Option<Arc<str>>,
    pub(crate) is_late: bool,
    /// Its last call took longer than its period, or than the others can wait.
    pub(crate) is_heavy: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    pub dispatched: u64,
    pub late: u64,
    pub overruns: u64,
    /// How often a task was set aside in mid-run.
    pub gave_way: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Recursions {
    all: Vec<Recursion>,
    by_name: HashMap<Arc<str>, RecursionId>,
}

impl Recursions {
    pub fn find(&self, name: &str) -> Option<RecursionId> {
        self.by_name.get(name).copied()
    }

    pub fn find_or_add(&mut self, name: &str) -> RecursionId {
        self.find(name).unwrap_or_else(|| {
            let (id, name) = (RecursionId(self.all.len() as u32), Arc::<str>::from(name));
            self.by_name.insert(name.clone(), id);
            self.all.push(Recursion { name, ..Recursion::default() });
            id
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = RecursionId> + use<> {
        (0..self.all.len() as u32).map(RecursionId)
    }

    pub fn iter(&self) -> impl Iterator<Item = (RecursionId, &Recursion)> {
        (0..).map(RecursionId).zip(&self.all)
    }
}

impl Index<RecursionId> for Recursions {
    type Output = Recursion;

    #[inline]
    fn index(&self, id: RecursionId) -> &Recursion {
        &self.all[id.index()]
    }
}

impl IndexMut<RecursionId> for Recursions {
    #[inline]
    fn index_mut(&mut self, id: RecursionId) -> &mut Recursion {
        &mut self.all[id.index()]
    }
}
