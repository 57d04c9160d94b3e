//! Searches, copies and changes hashes of any size, with keys of any size, so that the work can be paused.

use std::rc::Rc;

use indexmap::map::raw_entry_v1::RawEntryApiV1;

use crate::machine::Ruby;
use crate::values::{Class, Entries, Hash, Items, Key, Outcome, Value, alike};

/// The most entries that are left to the table to move when it grows, or when one before them is taken out.
const MOST_REHASHED: usize = 1 << 15;
const MOST_SHIFTED: usize = 1 << 16;
/// That of the digest of a key that is not light.
const WORK_OF_A_DIGEST: usize = 256;

fn work_of_a_key(key: &Value) -> usize {
    if Key::is_light(key) { 4 } else { WORK_OF_A_DIGEST }
}

impl Ruby<'_> {
    /// `eql?`
    pub(super) fn alike(&mut self, a: &Value, b: &Value) -> Outcome<bool> {
        alike(a, b, &mut |work| self.spend(work))
    }

    /// The place of a key among the entries, which holds until more work is spent.
    #[inline]
    pub(super) fn place_of(&mut self, hash: &Hash, key: &Value) -> Outcome<Option<usize>> {
        if Key::is_light(key) { Ok(hash.entries().get_index_of(&Key(key.clone()))) } else { self.search(hash, key) }
    }

    fn search(&mut self, hash: &Hash, key: &Value) -> Outcome<Option<usize>> {
        self.spend(WORK_OF_A_DIGEST / 8)?;
        let (digest, mut candidates) = (Key(key.clone()).digest(), Items::default());
        hash.entries().raw_entry_v1().index_from_hash(digest, |candidate| {
            candidates.0.push(candidate.0.clone());
            false
        });
        for candidate in &candidates.0 {
            self.spend(1)?;
            if self.alike(key, candidate)? {
                let is_it = |known: &Key| match candidate.address() {
                    None => *known == Key(candidate.clone()),
                    address => known.0.address() == address,
                };
                return Ok(hash.entries().raw_entry_v1().index_from_hash(digest, is_it));
            }
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn look_up(&mut self, hash: &Hash, key: &Value) -> Outcome<Option<Value>> {
        if Key::is_light(key) {
            return Ok(hash.get(key));
        }
        Ok(self.search(hash, key)?.map(|place| hash.entries()[place].clone()))
    }

    pub(super) fn store(&mut self, hash: &Rc<Hash>, key: &Value, value: &Value) -> Outcome<()> {
        let (size, capacity) = (hash.entries().len(), hash.entries().capacity());
        if size == capacity && size > MOST_REHASHED {
            while !self.rebuild(hash, 2 * size, None)? {}
        }
        if Key::is_light(key) {
            return hash.insert(key, value);
        }
        let stored = match key {
            Value::String(text) if !text.is_frozen.get() => self.text_of(key)?.into(),
            other => other.clone(),
        };
        match self.search(hash, key)? {
            Some(place) => hash.change_to_hold(key, value).map(|mut entries| entries[place] = value.clone()),
            None => hash.add(Key(stored), value.clone()),
        }
    }

    pub(super) fn delete(&mut self, hash: &Hash, key: &Value) -> Outcome<Option<Value>> {
        loop {
            let Some(place) = self.place_of(hash, key)? else { return hash.change().map(|_| None) };
            let (size, value) = (hash.entries().len(), hash.entries()[place].clone());
            if size - place <= MOST_SHIFTED {
                self.count((size - place) / 4);
                return Ok(hash.change()?.shift_remove_index(place).map(|(_, value)| value));
            }
            if self.rebuild(hash, size, Some(place))? {
                return Ok(Some(value));
            }
        }
    }

    /// With the same entries, and no default.
    pub(super) fn copy_of_hash(&mut self, hash: &Hash, class: Option<Rc<Class>>) -> Outcome<Hash> {
        let size = hash.entries().len();
        if size > MOST_REHASHED {
            return self.entries_in_a_new_table(hash, size, None, class);
        }
        self.spend(size)?;
        Ok(Hash::new(hash.entries().clone(), class))
    }

    /// Gives the hash a new table, unless another thread changes it meanwhile.
    fn rebuild(&mut self, hash: &Hash, capacity: usize, left_out: Option<usize>) -> Outcome<bool> {
        let edition = hash.edition.get();
        let rebuilt = self.entries_in_a_new_table(hash, capacity, left_out, None)?;
        if hash.edition.get() == edition { hash.take_over(rebuilt).map(|()| true) } else { Ok(false) }
    }

    fn entries_in_a_new_table(
        &mut self,
        hash: &Hash,
        capacity: usize,
        left_out: Option<usize>,
        class: Option<Rc<Class>>,
    ) -> Outcome<Hash> {
        self.commit(usize::MAX)?;
        let mut copy = Hash::new(Entries::with_capacity_and_hasher(capacity, Default::default()), class);
        for (key, value) in (0..).filter(|&place| Some(place) != left_out).map_while(|place| hash.entry(place)) {
            self.spend(work_of_a_key(&key.0))?;
            copy.push(key, value);
        }
        Ok(copy)
    }
}
