//! Spaces: tuples that are written, read and taken by pattern, across processes and machines.
//!
//! A tuple lives in the [`Store`] of the member that wrote it, and only that store can give it away, so no partition
//! can make two takers get it. A member's [`Searches`] ask all stores. They speak in [`Note`]s, any of which may be
//! lost, doubled or overtaken, and neither does any input or output.
//!
//! ```text
//! searcher          store
//!   Want   ───────>          to all, and again every second
//!          <─────── Have     nothing is set aside yet, so a searcher that is cut off while it waits holds nothing up
//!   Claim  ───────>
//!          <─────── Grant    the tuple is set aside, and this is repeated until there is a verdict
//!   Verdict ──────>          kept: it is gone; not kept, or the searcher is known to be dead: it is back
//! ```

mod pattern;
mod searches;
mod store;
#[cfg(test)]
mod tests;

use dacapo_time::Steady;
use serde::{Deserialize, Serialize};

pub use self::pattern::{Comparison, Pattern, Test};
use self::searches::Searches;
pub(crate) use self::searches::{Find, Receipt};
use self::store::Store;
use crate::Data;
use crate::member::MemberId;

/// Seconds after which what has had no answer is said again.
const REPEAT: f64 = 1.0;

/// What stores and searches tell each other.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Note {
    Want {
        search: u64,
        pattern: Pattern,
        takes: bool,
    },
    /// The answer to one who only reads.
    Copy {
        search: u64,
        tuple: Data,
    },
    Have {
        search: u64,
    },
    Claim {
        search: u64,
        pattern: Pattern,
    },
    /// Another was quicker.
    Gone {
        search: u64,
    },
    /// Every grant to this searcher with a number below `floor` has had its verdict.
    Grant {
        search: u64,
        grant: u64,
        floor: u64,
        tuple: Data,
    },
    Verdict {
        grant: u64,
        is_kept: bool,
    },
}

impl Note {
    pub(crate) fn is_want_of(&self, search: u64) -> bool {
        matches!(self, Self::Want { search: wanted, .. } if *wanted == search)
    }
}

/// What is to be done next. A note for nobody in particular is for every member, this one too.
#[derive(Default)]
pub(crate) struct Effects {
    pub notes: Vec<(Option<MemberId>, Note)>,
    pub finds: Vec<Find>,
}

#[derive(Default)]
pub(crate) struct Space {
    pub store: Store,
    pub searches: Searches,
}

impl Space {
    pub fn hear(&mut self, from: MemberId, note: Note, now: Steady, effects: &mut Effects) {
        match note {
            Note::Want { search, pattern, takes } => self.store.want(from, search, pattern, takes, now, effects),
            Note::Claim { search, pattern } => self.store.claim(from, search, pattern, now, effects),
            Note::Verdict { grant, is_kept } => self.store.settle(from, grant, is_kept, effects),
            Note::Copy { search, tuple } => self.searches.copy(search, tuple, effects),
            Note::Have { search } => self.searches.have(from, search, now, effects),
            Note::Gone { search } => self.searches.gone(from, search, now, effects),
            Note::Grant { search, grant, floor, tuple } => {
                self.searches.grant(search, Receipt { store: from, grant }, floor, tuple, effects);
            }
        }
    }

    /// Repeats what may have been lost.
    pub fn tick(&mut self, now: Steady, effects: &mut Effects) {
        self.store.tick(now, effects);
        self.searches.tick(now, effects);
    }
}

/// A tuple for the one who searched. If it was taken, dropping this puts it back, unless it has been kept.
pub struct Delivery {
    tuple: Data,
    verdict: Option<Box<dyn FnOnce(bool) + Send>>,
}

impl Delivery {
    pub(crate) fn new(tuple: Data, verdict: impl FnOnce(bool) + Send + 'static) -> Self {
        Self { tuple, verdict: Some(Box::new(verdict)) }
    }

    /// A [`Data::List`].
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn tuple(&self) -> &Data {
        &self.tuple
    }

    /// Says that the taker has it, and so takes it out of the space for good.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn keep(mut self) {
        self.verdict.take().into_iter().for_each(|verdict| verdict(true));
    }
}

impl Drop for Delivery {
    fn drop(&mut self) {
        self.verdict.take().into_iter().for_each(|verdict| verdict(false));
    }
}
