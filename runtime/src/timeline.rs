//! Things in order of time, earliest first.
//!
//! Equal times keep the order in which they came, which makes a piece repeatable. Music puts many things on the
//! same sample, so those share one bucket, where adding and taking cost the same however many there are.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};

use crate::Samples;

const MOST_SPARE_BUCKETS: usize = 16;
const LARGEST_SPARE_BUCKET: usize = 1 << 14;

#[derive(Debug)]
pub struct Timeline<T> {
    buckets: BTreeMap<Samples, VecDeque<T>>,
    spare: Vec<VecDeque<T>>,
    len: usize,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self { buckets: BTreeMap::new(), spare: Vec::new(), len: 0 }
    }
}

impl<T> Timeline<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn push(&mut self, time: Samples, item: T) {
        self.push_ranked(time, item, |_, _| Ordering::Equal);
    }

    /// Among equal times, `item` goes before those that `rank` puts after it.
    pub fn push_ranked(&mut self, time: Samples, item: T, rank: impl Fn(&T, &T) -> Ordering) {
        let spare = &mut self.spare;
        let bucket = self.buckets.entry(time).or_insert_with(|| spare.pop().unwrap_or(VecDeque::with_capacity(1)));
        if bucket.back().is_none_or(|last| rank(last, &item).is_le()) {
            bucket.push_back(item);
        } else {
            bucket.insert(bucket.partition_point(|other| rank(other, &item).is_le()), item);
        }
        self.len += 1;
    }

    pub fn first(&self) -> Option<(Samples, &T)> {
        self.buckets.first_key_value().and_then(|(time, bucket)| Some((*time, bucket.front()?)))
    }

    /// Takes the first item, if its time is not after `latest`.
    pub fn pop_through(&mut self, latest: Samples) -> Option<(Samples, T)> {
        let mut first = self.buckets.first_entry().filter(|first| *first.key() <= latest)?;
        let (time, item) = (*first.key(), first.get_mut().pop_front()?);
        if first.get().is_empty() {
            let bucket = first.remove();
            if self.spare.len() < MOST_SPARE_BUCKETS && bucket.capacity() <= LARGEST_SPARE_BUCKET {
                self.spare.push(bucket);
            }
        }
        self.len -= 1;
        Some((time, item))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Samples, &T)> {
        self.buckets.iter().flat_map(|(time, bucket)| bucket.iter().map(|item| (*time, item)))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.buckets.retain(|_, bucket| {
            bucket.retain(&mut keep);
            !bucket.is_empty()
        });
        self.len = self.buckets.values().map(VecDeque::len).sum();
    }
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
