//! Builds, copies and changes lists of any length a piece at a time, so that the work can be paused.

use std::ops::Range;
use std::rc::Rc;

use crate::machine::Ruby;
use crate::values::release::release;
use crate::values::{Array, Items, LONGEST, Outcome, Value, check_length};

const PIECE: usize = 1024;
/// The most items that are left to the allocator to move when a list grows, and that are shifted within a list.
const MOST_REALLOCATED: usize = 1 << 16;
const MOST_SHIFTED: usize = 1 << 20;

fn work_of_copying(count: usize) -> usize {
    count / 4 + 1
}

impl Ruby<'_> {
    /// Each of the `values` must be quick to make.
    pub(super) fn list<T: Into<Value>>(&mut self, mut values: impl Iterator<Item = T>) -> Outcome {
        let mut items = Items::with_room(check_length(values.size_hint().0)?);
        while let Some(first) = values.next() {
            self.reserve(&mut items, 1)?;
            let before = items.0.len();
            let room = (items.0.capacity().min(LONGEST) - before).min(PIECE / 4);
            items.0.push(first.into());
            items.0.extend(values.by_ref().take(room - 1).map(Into::into));
            self.spend(items.0.len() - before)?;
        }
        Ok(items.into())
    }

    pub(super) fn repeated(&mut self, list: &Array, times: usize) -> Outcome<Items> {
        let length = check_length(list.len() * times)?;
        let mut items = Items::with_room(length);
        self.add_part(&mut items, list, 0..list.len().min(length))?;
        let period = items.0.len();
        while period > 0 && items.0.len() < length {
            let start = items.0.len() % period;
            let count = (items.0.len() - start).min(length - items.0.len()).min(PIECE);
            self.spend(work_of_copying(count))?;
            items.0.extend_from_within(start..start + count);
        }
        Ok(items)
    }

    #[inline]
    pub(super) fn push(&mut self, items: &mut Items, value: Value) -> Outcome<()> {
        self.spend(1)?;
        self.reserve(items, 1)?;
        items.0.push(value);
        Ok(())
    }

    #[inline]
    fn reserve(&mut self, items: &mut Items, more: usize) -> Outcome<()> {
        let needed = check_length(items.0.len() + more)?;
        if needed > items.0.capacity() && items.0.len() > MOST_REALLOCATED {
            let mut larger = Items::with_room(2 * needed);
            self.add_values(&mut larger, &items.0)?;
            *items = larger;
        }
        items.0.reserve(more);
        Ok(())
    }

    fn add_values(&mut self, items: &mut Items, values: &[Value]) -> Outcome<()> {
        self.reserve(items, values.len())?;
        values
            .chunks(PIECE)
            .try_for_each(|piece| self.spend(work_of_copying(piece.len())).map(|()| items.0.extend_from_slice(piece)))
    }

    /// If the list shrinks meanwhile, the rest of the part is left out.
    pub(super) fn add_part(&mut self, items: &mut Items, list: &Array, part: Range<usize>) -> Outcome<()> {
        self.reserve(items, part.len())?;
        for start in part.clone().step_by(PIECE) {
            let end = part.end.min(start + PIECE);
            self.spend(work_of_copying(end - start))?;
            items.0.extend_from_slice(list.items().get(start..end).unwrap_or_default());
        }
        Ok(())
    }

    pub(super) fn part_of(&mut self, list: &Array, part: Range<usize>) -> Outcome<Items> {
        let mut items = Items::with_room(part.len());
        self.add_part(&mut items, list, part).map(|()| items)
    }

    /// As [`Value::items`], for any number of them.
    pub fn items_of(&mut self, list: &Value) -> Outcome<Items> {
        let list = list.array()?;
        self.part_of(list, 0..list.len())
    }

    /// Puts `added` in the place of a `part`. One that starts beyond the end is reached by way of nils.
    #[inline]
    pub(super) fn splice(&mut self, list: &Rc<Array>, part: Range<usize>, added: &[Value]) -> Outcome<()> {
        let (length, capacity) = (list.len(), list.items().capacity());
        let (end, gap) = (part.end.min(length).max(part.start), part.start.saturating_sub(length));
        let (shifted, needed) = (length.saturating_sub(end), check_length(length + gap + added.len())?);
        let is_even = end - part.start == added.len();
        if gap + added.len() + (end - part.start) > 4 * PIECE
            || !is_even && shifted > MOST_SHIFTED
            || (!is_even || gap > 0) && needed > capacity && length > MOST_REALLOCATED
        {
            return self.splice_in_pieces(list, part.start..end, added);
        }
        self.count(work_of_copying(gap + added.len()) + if is_even { 0 } else { shifted / 32 });
        let mut items = list.change(added)?;
        if part.start >= length {
            items.resize(part.start, Value::Nil);
            items.extend_from_slice(added);
        } else if is_even {
            items[part.start..end].clone_from_slice(added);
        } else {
            release(items.splice(part.start..end, added.iter().cloned()).collect());
        }
        Ok(())
    }

    #[cold]
    fn splice_in_pieces(&mut self, list: &Rc<Array>, part: Range<usize>, added: &[Value]) -> Outcome<()> {
        self.commit(usize::MAX)?;
        let (length, edition) = (list.len(), list.edition.get());
        if part.start == length && length + added.len() <= list.items().capacity() {
            return added.chunks(PIECE).try_for_each(|piece| {
                self.splice(list, list.len()..list.len(), piece)?;
                self.spend(0)
            });
        }
        let needed = length.max(part.start) + added.len();
        let mut items = Items::with_room(needed + needed / 2);
        self.add_part(&mut items, list, 0..part.start.min(length))?;
        (length..part.start).try_for_each(|_| self.push(&mut items, Value::Nil))?;
        self.add_values(&mut items, added)?;
        self.add_part(&mut items, list, part.end.min(length)..length)?;
        if list.edition.get() == edition {
            return list.replace(items);
        }
        // Another thread has changed the list meanwhile. What was meant for its end still is.
        self.splice(list, if part.start == length { list.len()..list.len() } else { part }, added)
    }
}
