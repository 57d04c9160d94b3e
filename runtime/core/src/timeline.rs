//! Things in order of time, earliest first.
//!
//! Equal times keep the order in which they came, which makes a piece repeatable. Music puts many things on the
//! same sample, so those share one bucket, where adding and taking cost the same however many there are.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};

use crate::Samples;

/// An empty bucket keeps room for this many items. Only a few keep more.
const SMALL_BUCKET: usize = 4;
const MOST_ROOMY_SPARES: usize = 16;
const LARGEST_SPARE_BUCKET: usize = 1 << 14;

/// A time, and the index of its bucket.
type Slot = (Samples, usize);

#[derive(Debug)]
pub struct Timeline<T> {
    buckets: Vec<VecDeque<T>>,
    order: BTreeMap<Samples, usize>,
    /// The buckets that are empty.
    spare: Vec<usize>,
    /// The earliest, and the one that was added to last. They save most searches of `order`.
    first: Option<Slot>,
    recent: Option<Slot>,
    len: usize,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self { buckets: Vec::new(), order: BTreeMap::new(), spare: Vec::new(), first: None, recent: None, len: 0 }
    }
}

impl<T> Timeline<T> {
    /// Thread: any. Real-time safe: yes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Thread: any. Real-time safe: yes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Thread: any. Real-time safe: no.
    pub fn push(&mut self, time: Samples, item: T) {
        self.push_ranked(time, item, |_, _| Ordering::Equal);
    }

    /// Among equal times, `item` goes before those that `rank` puts after it.
    ///
    /// Thread: any. Real-time safe: no.
    #[inline]
    pub fn push_ranked(&mut self, time: Samples, item: T, rank: impl Fn(&T, &T) -> Ordering) {
        let index = match self.recent {
            Some((recent, index)) if recent == time => index,
            _ => self.open(time),
        };
        let bucket = &mut self.buckets[index];
        if bucket.back().is_none_or(|last| rank(last, &item).is_le()) {
            bucket.push_back(item);
        } else {
            insert_ranked(bucket, item, rank);
        }
        self.len += 1;
    }

    /// The bucket of a time, which is made if it is new.
    #[inline(never)]
    fn open(&mut self, time: Samples) -> usize {
        let index = *self.order.entry(time).or_insert_with(|| {
            self.spare.pop().unwrap_or_else(|| {
                self.buckets.push(VecDeque::with_capacity(1));
                self.buckets.len() - 1
            })
        });
        self.recent = Some((time, index));
        if self.first.is_none_or(|(first, _)| time < first) {
            self.first = self.recent;
        }
        index
    }

    /// Forgets a bucket that has been emptied.
    #[inline(never)]
    fn close(&mut self, (time, index): Slot) {
        self.order.remove(&time);
        let bucket = &mut self.buckets[index];
        let room = if self.spare.len() < MOST_ROOMY_SPARES { LARGEST_SPARE_BUCKET } else { SMALL_BUCKET };
        if bucket.capacity() > room {
            *bucket = VecDeque::new();
        }
        self.spare.push(index);
        self.first = self.order.first_key_value().map(|(&time, &index)| (time, index));
        self.recent.take_if(|&mut (recent, _)| recent == time);
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn first(&self) -> Option<(Samples, &T)> {
        self.first.and_then(|(time, index)| Some((time, self.buckets[index].front()?)))
    }

    /// Takes the first item, if its time is not after `latest`.
    ///
    /// Thread: any. Real-time safe: no.
    #[inline]
    pub fn pop_through(&mut self, latest: Samples) -> Option<(Samples, T)> {
        let (time, index) = self.first.filter(|&(time, _)| time <= latest)?;
        let item = self.buckets[index].pop_front()?;
        self.len -= 1;
        if self.buckets[index].is_empty() {
            self.close((time, index));
        }
        Some((time, item))
    }

    /// Thread: any. Real-time safe: yes.
    pub fn iter(&self) -> impl Iterator<Item = (Samples, &T)> {
        self.order.iter().flat_map(|(time, &index)| self.buckets[index].iter().map(|item| (*time, item)))
    }

    /// Takes out the items to which `pick` gives something, in their order and each with that.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn extract<U>(&mut self, mut pick: impl FnMut(Samples, &mut T) -> Option<U>) -> Vec<(U, T)> {
        let (mut picked, mut emptied) = (Vec::new(), Vec::new());
        for (&time, &index) in &self.order {
            let bucket = &mut self.buckets[index];
            for _ in 0..bucket.len() {
                let Some(mut item) = bucket.pop_front() else { break };
                match pick(time, &mut item) {
                    Some(given) => picked.push((given, item)),
                    None => bucket.push_back(item),
                }
            }
            emptied.extend(bucket.is_empty().then_some((time, index)));
        }
        emptied.into_iter().for_each(|slot| self.close(slot));
        self.len -= picked.len();
        picked
    }

    /// Thread: any. Real-time safe: no.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let mut emptied = Vec::new();
        for (&time, &index) in &self.order {
            self.buckets[index].retain(&mut keep);
            emptied.extend(self.buckets[index].is_empty().then_some((time, index)));
        }
        emptied.into_iter().for_each(|slot| self.close(slot));
        self.len = self.order.values().map(|&index| self.buckets[index].len()).sum();
    }
}

#[inline(never)]
fn insert_ranked<T>(bucket: &mut VecDeque<T>, item: T, rank: impl Fn(&T, &T) -> Ordering) {
    bucket.insert(bucket.partition_point(|other| rank(other, &item).is_le()), item);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_stably_sorted_list() {
        let mut seed = 1_u64;
        let mut draw = |below: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            ((seed >> 33) % below) as i64
        };
        let (mut timeline, mut model) = (Timeline::default(), Vec::new());
        for serial in 0..20_000 {
            match draw(100) {
                0 => {
                    timeline.retain(|&(_, serial): &(i64, i32)| serial % 3 != 0);
                    model.retain(|&(_, (_, serial))| serial % 3 != 0);
                }
                1..50 => {
                    let latest = Samples(draw(20));
                    let expected = model.first().is_some_and(|&(time, _)| time <= latest).then(|| model.remove(0));
                    assert_eq!(timeline.pop_through(latest), expected);
                }
                _ => {
                    let (time, item) = (Samples(draw(20)), (draw(3), serial));
                    timeline.push_ranked(time, item, |a, b| a.0.cmp(&b.0));
                    model.push((time, item));
                    model.sort_by_key(|&(time, (rank, _))| (time, rank));
                }
            }
            assert_eq!(timeline.len(), model.len());
        }
    }
}
