//! Builds, copies and reads strings of any length a piece at a time, so that the work can be paused.

use std::ops::Range;

use crate::machine::Ruby;
use crate::values::{Outcome, Text, Value, check_length};

/// In bytes.
const PIECE: usize = 1 << 14;
const MOST_REALLOCATED: usize = 1 << 20;
/// So many are copied, counted or searched in a unit of work.
pub(super) const BYTES_IN_A_UNIT: usize = 32;

pub(super) fn string(value: &Value) -> Outcome<&Text> {
    if let Value::String(text) = value { Ok(text) } else { Err(value.is_not("a string")) }
}

impl Ruby<'_> {
    /// Shows `see` the pieces of a `part`, each with its start, until it gives something. They end early if the string
    /// is changed meanwhile.
    pub(super) fn find_in_pieces<T>(
        &mut self,
        text: &Text,
        Range { mut start, end }: Range<usize>,
        mut see: impl FnMut(usize, &str) -> Option<T>,
    ) -> Outcome<Option<T>> {
        while start < end {
            self.spend(1 + PIECE.min(end - start) / BYTES_IN_A_UNIT)?;
            let text = text.get();
            let piece = text.get(start..text.floor_char_boundary(end.min(start + PIECE)));
            let Some(piece) = piece.filter(|piece| !piece.is_empty()) else { break };
            if let found @ Some(_) = see(start, piece) {
                return Ok(found);
            }
            start += piece.len();
        }
        Ok(None)
    }

    pub(super) fn bytes_of(&mut self, text: &Text, part: Range<usize>) -> Outcome<String> {
        let mut copy = String::with_capacity(part.len());
        self.add_bytes(&mut copy, text, part).map(|()| copy)
    }

    /// For a `copy` that has room for them.
    pub(super) fn add_bytes(&mut self, copy: &mut String, text: &Text, part: Range<usize>) -> Outcome<()> {
        let add = |_, piece: &str| {
            *copy += piece;
            None::<()>
        };
        self.find_in_pieces(text, part, add).map(drop)
    }

    /// As [`Value::text`], for any length.
    pub(super) fn text_of(&mut self, value: &Value) -> Outcome<String> {
        let Value::String(text) = value else { return value.text() };
        let length = text.get().len();
        self.bytes_of(text, 0..length)
    }

    pub(super) fn count_characters(&mut self, text: &Text) -> Outcome<usize> {
        let (length, mut count) = (text.get().len(), 0);
        self.find_in_pieces(text, 0..length, |_, piece| {
            count += piece.chars().count();
            None::<()>
        })?;
        Ok(count)
    }

    pub(super) fn add_text(&mut self, text: &mut String, more: &str) -> Outcome<()> {
        let needed = check_length(text.len() + more.len())?;
        if needed > text.capacity() && text.len() > MOST_REALLOCATED {
            let mut larger = String::with_capacity(2 * needed);
            self.add_text(&mut larger, text)?;
            *text = larger;
        }
        text.reserve(more.len());
        pieces(more).try_for_each(|piece| self.spend(1 + piece.len() / BYTES_IN_A_UNIT).map(|()| *text += piece))
    }

    /// On the thread's own stack, `more` must be one piece.
    pub(super) fn append_text(&mut self, text: &Text, more: &str) -> Outcome<()> {
        let (length, capacity) = (text.get().len(), text.get().capacity());
        let needed = check_length(length + more.len())?;
        if needed > capacity && length > MOST_REALLOCATED {
            self.commit(usize::MAX)?;
            let mut larger = String::with_capacity(2 * needed);
            self.add_bytes(&mut larger, text, 0..length)?;
            // Another thread may have changed it meanwhile.
            if *text.get() == larger {
                *text.change()? = larger;
            }
        }
        text.change()?.reserve(more.len());
        pieces(more).try_for_each(|piece| {
            self.spend(piece.len() / BYTES_IN_A_UNIT)?;
            text.change().map(|mut text| *text += piece)
        })
    }

    /// Gives what `read` makes of a string, which is a unit of work for each so many of its bytes.
    pub(super) fn read_whole<T: Send + 'static>(
        &mut self,
        value: &Value,
        bytes_in_a_unit: usize,
        read: impl FnOnce(&str) -> T + Send + 'static,
    ) -> Outcome<T> {
        let length = string(value)?.get().len();
        if length <= PIECE {
            self.spend(length / bytes_in_a_unit)?;
            return Ok(read(&string(value)?.get()));
        }
        let copy = self.text_of(value)?;
        self.in_one_piece(length / bytes_in_a_unit, move || read(&copy))
    }
}

fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(PIECE));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}
