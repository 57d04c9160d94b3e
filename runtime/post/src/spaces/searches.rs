//! One member's searches, and what it has done with each tuple that it was granted.

use std::collections::{BTreeMap, HashMap, VecDeque};

use dacapo_time::Steady;

use super::{Effects, Note, Pattern, REPEAT};
use crate::Data;
use crate::member::MemberId;

const MOST_SEARCHES: usize = 4096;

/// Names a grant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Receipt {
    pub(super) store: MemberId,
    pub(super) grant: u64,
}

pub(crate) struct Find {
    pub search: u64,
    pub tuple: Data,
    /// For a tuple that is taken. It must have its [`verdict`](Searches::verdict).
    pub receipt: Option<Receipt>,
}

#[derive(Default)]
pub(crate) struct Searches {
    open: BTreeMap<u64, Search>,
    ledgers: HashMap<MemberId, Ledger>,
}

struct Search {
    pattern: Pattern,
    takes: bool,
    asked: Steady,
    /// The stores that have a match. The first has been sent a claim.
    offers: VecDeque<MemberId>,
}

/// A grant may come again at any time, and must then get the same verdict.
#[derive(Default)]
struct Ledger {
    floor: u64,
    /// `None` while the tuple is on its way to its task.
    verdicts: BTreeMap<u64, Option<bool>>,
}

impl Searches {
    pub fn begin(
        &mut self,
        search: u64,
        pattern: Pattern,
        takes: bool,
        now: Steady,
        effects: &mut Effects,
    ) -> Result<(), String> {
        if self.open.len() >= MOST_SEARCHES {
            return Err(format!("cannot wait: {MOST_SEARCHES} tasks are waiting for tuples already"));
        }
        effects.notes.push((None, Note::Want { search, pattern: pattern.clone(), takes }));
        self.open.insert(search, Search { pattern, takes, asked: now, offers: VecDeque::new() });
        Ok(())
    }

    pub fn give_up(&mut self, search: u64) {
        self.open.remove(&search);
    }

    pub fn verdict(&mut self, Receipt { store, grant }: Receipt, is_kept: bool, effects: &mut Effects) {
        self.ledgers.entry(store).or_default().verdicts.insert(grant, Some(is_kept));
        effects.notes.push((Some(store), Note::Verdict { grant, is_kept }));
    }

    pub(super) fn copy(&mut self, search: u64, tuple: Data, effects: &mut Effects) {
        if self.open.get(&search).is_some_and(|wanted| !wanted.takes && wanted.pattern.matches(&tuple)) {
            self.open.remove(&search);
            effects.finds.push(Find { search, tuple, receipt: None });
        }
    }

    pub(super) fn have(&mut self, store: MemberId, search: u64, now: Steady, effects: &mut Effects) {
        let Some(wanted) = self.open.get_mut(&search).filter(|it| it.takes && !it.offers.contains(&store)) else {
            return;
        };
        wanted.offers.push_back(store);
        if wanted.offers.len() == 1 {
            wanted.claim(search, now, effects);
        }
    }

    pub(super) fn gone(&mut self, store: MemberId, search: u64, now: Steady, effects: &mut Effects) {
        if let Some(wanted) = self.open.get_mut(&search).filter(|it| it.offers.front() == Some(&store)) {
            wanted.offers.pop_front();
            wanted.claim(search, now, effects);
        }
    }

    pub(super) fn grant(&mut self, search: u64, receipt: Receipt, floor: u64, tuple: Data, effects: &mut Effects) {
        let ledger = self.ledgers.entry(receipt.store).or_default();
        ledger.floor = ledger.floor.max(floor);
        ledger.verdicts = ledger.verdicts.split_off(&ledger.floor);
        match ledger.verdicts.get(&receipt.grant) {
            _ if receipt.grant < ledger.floor => {}
            Some(None) => {}
            Some(&Some(is_kept)) => self.verdict(receipt, is_kept, effects),
            None if self.open.get(&search).is_some_and(|it| it.takes && it.pattern.matches(&tuple)) => {
                self.open.remove(&search);
                ledger.verdicts.insert(receipt.grant, None);
                effects.finds.push(Find { search, tuple, receipt: Some(receipt) });
            }
            None => self.verdict(receipt, false, effects),
        }
    }

    pub(super) fn tick(&mut self, now: Steady, effects: &mut Effects) {
        for (&search, wanted) in self.open.iter_mut().filter(|(_, wanted)| now.since(wanted.asked) >= REPEAT) {
            wanted.asked = now;
            wanted.offers.clear();
            effects.notes.push((None, Note::Want { search, pattern: wanted.pattern.clone(), takes: wanted.takes }));
        }
    }
}

impl Search {
    fn claim(&mut self, search: u64, now: Steady, effects: &mut Effects) {
        if let Some(&store) = self.offers.front() {
            self.asked = now;
            effects.notes.push((Some(store), Note::Claim { search, pattern: self.pattern.clone() }));
        }
    }
}
