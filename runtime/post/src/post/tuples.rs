//! The processes' way to the space.

use dacapo_time::{Samples, Steady};

use super::{Letter, Post, Postbox};
use crate::member::MemberId;
use crate::spaces::{Effects, Find, Space};
use crate::{Data, Delivery, Pattern, lock};

/// A search that goes on until it has found a tuple, or this is dropped.
pub struct Search {
    post: Post,
    number: u64,
}

impl Search {
    /// What its [`Letter::Tuple`] goes by.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether that letter has been sent.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn is_over(&self) -> bool {
        !lock(&self.post.0.searchers).contains_key(&self.number)
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        lock(&self.post.0.searchers).remove(&self.number);
        let space = &mut lock(&self.post.0.space);
        space.searches.give_up(self.number);
        space.store.forget(MemberId::HERE, self.number);
    }
}

impl Postbox {
    /// `time` is the writer's logical time.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn write(&self, fields: Vec<Data>, time: Samples) -> Result<(), String> {
        self.post.in_space(time, |space, effects| space.store.write(Data::List(fields), effects))
    }

    /// Looks for a tuple to read or to take. `time` is the searcher's logical time.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn search(&self, pattern: Pattern, takes: bool, time: Samples) -> Result<Search, String> {
        let search = Search { post: self.post.clone(), number: self.post.new_number() };
        lock(&self.post.0.searchers).insert(search.number, self.name.clone());
        self.post.in_space(time, |space, effects| {
            space.searches.begin(search.number, pattern, takes, Steady::now(), effects)
        })?;
        Ok(search)
    }
}

impl Post {
    /// Acts on the space, and sees to all that follows from it.
    pub(super) fn in_space<T>(&self, time: Samples, act: impl FnOnce(&mut Space, &mut Effects) -> T) -> T {
        let (mut effects, mut for_others) = (Effects::default(), Vec::new());
        let mut space = lock(&self.0.space);
        let result = act(&mut space, &mut effects);
        while !effects.notes.is_empty() {
            for (to, note) in std::mem::take(&mut effects.notes) {
                if to.is_none_or(|to| to == MemberId::HERE) {
                    space.hear(MemberId::HERE, note.clone(), Steady::now(), &mut effects);
                }
                if to != Some(MemberId::HERE) {
                    for_others.push((to, note));
                }
            }
        }
        // A search that has been met here is of no concern to the others.
        for_others.retain(|(_, note)| !effects.finds.iter().any(|find| note.is_want_of(find.search)));
        // Still under the lock, so that notes leave in the order in which they were made.
        if let Some(ensemble) = self.ensemble() {
            for_others.into_iter().for_each(|(to, note)| ensemble.send_note(to, note));
        }
        drop(space);
        effects.finds.into_iter().for_each(|find| self.hand_over(find, time));
        result
    }

    fn hand_over(&self, Find { search, tuple, receipt }: Find, time: Samples) {
        let post = self.clone();
        let delivery = Delivery::new(tuple, move |is_kept| {
            if let Some(receipt) = receipt {
                post.in_space(time, |space, effects| space.searches.verdict(receipt, is_kept, effects));
            }
        });
        let searcher = lock(&self.0.searchers).remove(&search);
        if let Some(searcher) = searcher {
            self.deliver(&searcher, Letter::Tuple { number: search, delivery, time });
        }
    }
}
