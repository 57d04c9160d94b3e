//! The tuples that one member has written, and those that wait for one.

use std::collections::{BTreeMap, BTreeSet};

use dacapo_time::Steady;

use super::{Effects, Note, Pattern, REPEAT};
use crate::Data;
use crate::member::MemberId;

const MOST_TUPLES: usize = 100_000;
const MOST_BYTES: usize = 64 << 20;
const MOST_WANTS: usize = 4096;

#[derive(Default)]
pub(crate) struct Store {
    /// By the order in which they were written.
    tuples: BTreeMap<u64, Data>,
    /// By searcher and number.
    grants: BTreeMap<(MemberId, u64), Grant>,
    /// By searcher and search. One is forgotten when it is answered, and one that finds no room is heard when it is repeated.
    wants: BTreeMap<(MemberId, u64), Want>,
    /// Nothing more is granted to them, whatever is still on its way.
    dead: BTreeSet<MemberId>,
    numbers: u64,
    bytes: usize,
}

struct Grant {
    search: u64,
    place: u64,
    tuple: Data,
    sent: Steady,
}

struct Want {
    pattern: Pattern,
    takes: bool,
    heard: Steady,
}

impl Store {
    pub fn write(&mut self, tuple: Data, effects: &mut Effects) -> Result<(), String> {
        let weight = tuple.checked_weight()?;
        if self.tuples.len() + self.grants.len() >= MOST_TUPLES || self.bytes + weight > MOST_BYTES {
            return Err(format!("cannot write more: {MOST_TUPLES} tuples or 64 MiB are waiting to be taken"));
        }
        (self.numbers, self.bytes) = (self.numbers + 1, self.bytes + weight);
        self.put(self.numbers, tuple, effects);
        Ok(())
    }

    /// The tuples that are free, and those that are set aside.
    pub fn counts(&self) -> (usize, usize) {
        (self.tuples.len(), self.grants.len())
    }

    /// Those for whom a tuple is set aside.
    pub fn takers(&self) -> BTreeSet<MemberId> {
        self.grants.keys().map(|(searcher, _)| *searcher).collect()
    }

    /// Gives up the tuples that are free.
    pub fn empty(&mut self) -> Vec<Data> {
        let tuples: Vec<_> = std::mem::take(&mut self.tuples).into_values().collect();
        self.bytes -= tuples.iter().map(Data::weight).sum::<usize>();
        tuples
    }

    /// Takes back what was set aside for a member that is certain to have ended.
    pub fn reclaim_from(&mut self, searcher: MemberId, effects: &mut Effects) {
        self.wants.retain(|(member, _), _| *member != searcher);
        let grants: Vec<_> = self.grants.extract_if((searcher, 0)..=(searcher, u64::MAX), |_, _| true).collect();
        if self.dead.len() >= MOST_WANTS {
            self.dead.pop_first();
        }
        self.dead.insert(searcher);
        grants.into_iter().for_each(|(_, grant)| self.put(grant.place, grant.tuple, effects));
    }

    /// For a search of this member's own that has ended.
    pub fn forget(&mut self, searcher: MemberId, search: u64) {
        self.wants.remove(&(searcher, search));
    }

    fn put(&mut self, place: u64, tuple: Data, effects: &mut Effects) {
        for ((searcher, search), want) in self.wants.extract_if(.., |_, want| want.pattern.matches(&tuple)) {
            effects.notes.push((Some(searcher), offer(search, want.takes, &tuple)));
        }
        self.tuples.insert(place, tuple);
    }

    fn find(&self, pattern: &Pattern) -> Option<(&u64, &Data)> {
        self.tuples.iter().find(|(_, tuple)| pattern.matches(tuple))
    }

    pub(super) fn want(
        &mut self,
        searcher: MemberId,
        search: u64,
        pattern: Pattern,
        takes: bool,
        now: Steady,
        effects: &mut Effects,
    ) {
        // Nothing can match one that is still here, or it would have been answered.
        if let Some(want) = self.wants.get_mut(&(searcher, search)) {
            want.heard = now;
        } else if let Some((_, tuple)) = self.find(&pattern) {
            effects.notes.push((Some(searcher), offer(search, takes, tuple)));
        } else if self.wants.len() < MOST_WANTS || searcher == MemberId::HERE {
            self.wants.insert((searcher, search), Want { pattern, takes, heard: now });
        }
    }

    pub(super) fn claim(
        &mut self,
        searcher: MemberId,
        search: u64,
        pattern: Pattern,
        now: Steady,
        effects: &mut Effects,
    ) {
        let place = self.find(&pattern).map(|(place, _)| *place).filter(|_| !self.dead.contains(&searcher));
        let Some((place, tuple)) = place.and_then(|place| self.tuples.remove_entry(&place)) else {
            effects.notes.push((Some(searcher), Note::Gone { search }));
            return self.want(searcher, search, pattern, true, now, &mut Effects::default());
        };
        self.numbers += 1;
        self.grants.insert((searcher, self.numbers), Grant { search, place, tuple, sent: now });
        effects.notes.push(self.grant_note((searcher, self.numbers)));
    }

    fn grant_note(&self, key @ (searcher, grant): (MemberId, u64)) -> (Option<MemberId>, Note) {
        let floor = self.grants.range((searcher, 0)..).next().map_or(grant, |((_, first), _)| *first);
        let Grant { search, tuple, .. } = &self.grants[&key];
        (Some(searcher), Note::Grant { search: *search, grant, floor, tuple: tuple.clone() })
    }

    pub(super) fn settle(&mut self, searcher: MemberId, grant: u64, is_kept: bool, effects: &mut Effects) {
        match self.grants.remove(&(searcher, grant)) {
            Some(grant) if is_kept => self.bytes -= grant.tuple.weight(),
            Some(grant) => self.put(grant.place, grant.tuple, effects),
            None => {}
        }
    }

    pub(super) fn tick(&mut self, now: Steady, effects: &mut Effects) {
        self.wants.retain(|(searcher, _), want| *searcher == MemberId::HERE || now.since(want.heard) < 3.0 * REPEAT);
        let mut unanswered = Vec::new();
        for (key, grant) in self.grants.iter_mut().filter(|(_, grant)| now.since(grant.sent) >= REPEAT) {
            grant.sent = now;
            unanswered.push(*key);
        }
        effects.notes.extend(unanswered.into_iter().map(|key| self.grant_note(key)));
    }
}

fn offer(search: u64, takes: bool, tuple: &Data) -> Note {
    if takes { Note::Have { search } } else { Note::Copy { search, tuple: tuple.clone() } }
}

#[cfg(test)]
impl Store {
    pub(super) fn owed_by(&self, searcher: MemberId) -> usize {
        self.grants.range((searcher, 0)..=(searcher, u64::MAX)).count()
    }
}
