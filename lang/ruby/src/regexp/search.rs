//! Looks for the first match by backtracking, so many steps at a time.
//!
//! A search that backtracks much notes the forks that it has taken at each position, and takes none twice. So its time
//! grows with the text's length and no faster, unless the pattern looks around or refers to its groups.

use std::cmp::Ordering;
use std::collections::HashMap;

use fancy_regex::Assertion;
use regex_syntax::hir::ClassUnicodeRange;
use rustc_hash::FxBuildHasher;

use super::{Instruction, Pattern};
use crate::pages::Pages;

const UNSET: u32 = u32::MAX;
/// Notes are taken once so many forks have failed, on so many sheets at most, each for so many positions of one fork.
const FAILURES_WITHOUT_NOTES: usize = 1000;
const MOST_SHEETS: usize = 1 << 15;
const POSITIONS_ON_A_SHEET: usize = 4096;

type Sheet = [u64; POSITIONS_ON_A_SHEET / 64];

pub(crate) struct Search<'p> {
    pattern: &'p Pattern,
    /// Where the search began, where the present attempt did, and where that is now.
    from: usize,
    start: usize,
    at: usize,
    /// The next instruction. None while it backtracks.
    next: Option<u32>,
    registers: Vec<u32>,
    /// Each with the value that it had before.
    changed_registers: Pages<(u32, u32)>,
    forks: Pages<Fork>,
    failures: usize,
    taken: HashMap<(u32, u32), Box<Sheet>, FxBuildHasher>,
}

/// A way that has yet to be tried.
#[derive(Clone, Copy)]
struct Fork {
    next: u32,
    at: u32,
    changes: u32,
}

impl<'p> Search<'p> {
    pub fn new(pattern: &'p Pattern, from: usize) -> Self {
        let (changed_registers, forks, failures, taken) = Default::default();
        let registers = vec![UNSET; pattern.registers];
        Self {
            pattern,
            from,
            start: from,
            at: from,
            next: Some(0),
            registers,
            changed_registers,
            forks,
            failures,
            taken,
        }
    }

    /// Takes about `most` steps. Gives their number and, if the search has ended, whether it has found a match. The text
    /// may have changed since the last call.
    pub fn go_on(&mut self, text: &str, most: usize) -> (usize, Option<bool>) {
        let mut steps = 0;
        while steps < most {
            steps += 1;
            let Some(next) = self.next else {
                if self.backtrack(text).is_none() {
                    return (steps, Some(false));
                }
                continue;
            };
            match self.pattern.instructions[next as usize] {
                Instruction::Succeed => return (steps, Some(text.is_char_boundary(self.at))),
                instruction => self.next = self.step(instruction, next, text, &mut steps),
            }
        }
        (steps, None)
    }

    /// The start and the end of each group of the match.
    pub fn groups(&self) -> impl Iterator<Item = Option<[usize; 2]>> {
        (0..self.pattern.group_names.len()).map(|group| self.group(group))
    }

    fn group(&self, number: usize) -> Option<[usize; 2]> {
        let (start, end) = (self.registers[2 * number], self.registers[2 * number + 1]);
        (start != UNSET && end != UNSET).then_some([start.min(end) as usize, end as usize])
    }

    /// Takes one step back. None if nothing is left to try.
    fn backtrack(&mut self, text: &str) -> Option<()> {
        let fork = self.forks.len().checked_sub(1).map(|last| self.forks[last]);
        if self.changed_registers.len() > fork.map_or(0, |fork| fork.changes as usize) {
            let (register, value) = self.changed_registers.pop()?;
            self.registers[register as usize] = value;
        } else if let Some(fork) = self.forks.pop() {
            (self.next, self.at, self.failures) = (Some(fork.next), fork.at as usize, self.failures + 1);
        } else if matches!(self.pattern.instructions[1], Instruction::Assert(Assertion::StartText)) {
            return None;
        } else {
            self.start += text.get(self.start..)?.chars().next()?.len_utf8();
            (self.next, self.at) = (Some(0), self.start);
        }
        Some(())
    }

    /// Gives the next instruction, or None if this one fails.
    #[inline]
    fn step(&mut self, instruction: Instruction, place: u32, text: &str, steps: &mut usize) -> Option<u32> {
        let (before, rest) = text.split_at_checked(self.at)?;
        let position = self.at as u32;
        match instruction {
            Instruction::Character(wanted) => self.at += rest.chars().next().filter(|&next| next == wanted)?.len_utf8(),
            Instruction::Class(class) => {
                let (next, ranges) = (rest.chars().next()?, self.pattern.classes[class as usize].ranges());
                ranges.binary_search_by(|range| place_against(range, next)).ok()?;
                self.at += next.len_utf8();
            }
            Instruction::Assert(assertion) => holds(assertion, before, rest, steps).then_some(())?,
            Instruction::AtStartOfSearch => (self.at == self.from).then_some(())?,
            Instruction::Again { group, ignores_case } => {
                let [start, end] = self.group(group as usize)?;
                let (earlier, here) = (text.get(start..end)?, rest.get(..end - start)?);
                *steps += earlier.len() / 16;
                (earlier == here || ignores_case && are_alike(earlier, here)).then(|| self.at += here.len())?;
            }
            Instruction::HasMatched { group } => self.group(group as usize).map(drop)?,
            Instruction::Back => self.at -= before.chars().next_back()?.len_utf8(),
            Instruction::Jump(to) => return Some(to),
            Instruction::Fork { is_free: true, .. } if self.has_taken(place) => return None,
            Instruction::Fork { first, second, .. } => {
                self.forks.push(Fork { next: second, at: position, changes: self.changed_registers.len() as u32 });
                return Some(first);
            }
            Instruction::SavePosition(register) => self.set(register, position),
            Instruction::CloseGroup { group, start } => {
                self.set(2 * group, self.registers[start as usize]);
                self.set(2 * group + 1, position);
            }
            Instruction::RestorePosition(register) => self.at = self.registers[register as usize] as usize,
            Instruction::AtPosition(register) => (self.registers[register as usize] == position).then_some(())?,
            Instruction::JumpIfAt { register, to } if self.registers[register as usize] == position => return Some(to),
            Instruction::JumpIfAt { .. } => {}
            Instruction::SaveForks(register) => self.set(register, self.forks.len() as u32),
            Instruction::Cut(register) => self.forks.truncate(self.registers[register as usize] as usize),
            Instruction::Fail | Instruction::Succeed => return None,
        }
        Some(place + 1)
    }

    fn set(&mut self, register: u32, value: u32) {
        self.changed_registers.push((register, std::mem::replace(&mut self.registers[register as usize], value)));
    }

    /// Whether the search has come to this fork at this position before, and so knows that it leads nowhere.
    fn has_taken(&mut self, fork: u32) -> bool {
        if self.failures < FAILURES_WITHOUT_NOTES || self.pattern.looks_at_groups || self.taken.len() >= MOST_SHEETS {
            return false;
        }
        let (sheet, position) = (self.at / POSITIONS_ON_A_SHEET, self.at % POSITIONS_ON_A_SHEET);
        let word = &mut self.taken.entry((fork, sheet as u32)).or_insert_with(|| Box::new([0; _]))[position / 64];
        let (before, bit) = (*word, 1 << (position % 64));
        *word |= bit;
        before & bit != 0
    }
}

fn place_against(range: &ClassUnicodeRange, character: char) -> Ordering {
    if range.end() < character { Ordering::Less } else { range.start().cmp(&character).max(Ordering::Equal) }
}

/// Only the case of ASCII is ignored in a long text, since that of other letters takes long to look up.
fn are_alike(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || a.len() < 1024 && a.to_lowercase() == b.to_lowercase()
}

fn holds(assertion: Assertion, before: &str, rest: &str, steps: &mut usize) -> bool {
    let (last, next) = (before.chars().next_back(), rest.chars().next());
    let is_word = |character: Option<char>| character.is_some_and(regex_syntax::is_word_character);
    match assertion {
        Assertion::StartText => last.is_none(),
        Assertion::EndText => next.is_none(),
        Assertion::EndTextIgnoreTrailingNewlines { crlf } => {
            let ending = rest.bytes().take_while(|&byte| byte == b'\n' || crlf && byte == b'\r').count();
            *steps += ending / 4;
            ending == rest.len()
        }
        Assertion::StartLine { crlf } | Assertion::StartLineOniguruma { crlf } => {
            last.is_none_or(|last| last == '\n' || crlf && last == '\r' && next != Some('\n'))
        }
        Assertion::EndLine { crlf: false } => next.is_none_or(|next| next == '\n'),
        Assertion::EndLine { crlf: true } => next.is_none_or(|next| next == '\r' || next == '\n' && last != Some('\r')),
        Assertion::LeftWordBoundary => !is_word(last) && is_word(next),
        Assertion::RightWordBoundary => is_word(last) && !is_word(next),
        Assertion::LeftWordHalfBoundary => !is_word(last),
        Assertion::RightWordHalfBoundary => !is_word(next),
        Assertion::WordBoundary => is_word(last) != is_word(next),
        Assertion::NotWordBoundary => is_word(last) == is_word(next),
    }
}
