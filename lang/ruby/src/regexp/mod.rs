//! Regular expressions whose searches can be paused after any step, which no library's can.
//!
//! `fancy-regex` parses them. `compiler` makes instructions of its tree, and `search` runs those by backtracking.

mod compiler;
mod search;
#[cfg(test)]
mod tests;

use fancy_regex::Assertion;
use regex_syntax::hir::ClassUnicode;

pub(crate) use search::Search;

pub(crate) struct Pattern {
    instructions: Vec<Instruction>,
    classes: Vec<ClassUnicode>,
    /// The first is for the whole match.
    pub group_names: Vec<Option<String>>,
    /// Two for each group, and then those that the instructions keep their own notes in.
    registers: usize,
    /// Whether what a group has matched can decide if the rest does.
    looks_at_groups: bool,
}

/// Numbers index the instructions, the classes or the registers.
#[derive(Clone, Copy)]
enum Instruction {
    Character(char),
    Class(u32),
    Assert(Assertion),
    /// `\G`
    AtStartOfSearch,
    /// What a group has matched, once more.
    Again {
        group: u32,
        ignores_case: bool,
    },
    HasMatched {
        group: u32,
    },
    /// Goes back by a character.
    Back,
    Jump(u32),
    /// Tries `first`, and if that fails, `second`. If it `is_free`, nothing but the position bears on what follows.
    Fork {
        first: u32,
        second: u32,
        is_free: bool,
    },
    SavePosition(u32),
    /// The group has matched from the position in the register `start`.
    CloseGroup {
        group: u32,
        start: u32,
    },
    RestorePosition(u32),
    AtPosition(u32),
    /// Leaves a loop whose pass has matched nothing.
    JumpIfAt {
        register: u32,
        to: u32,
    },
    /// Notes how many forks are open, for `Cut`, which closes those that have been opened since.
    SaveForks(u32),
    Cut(u32),
    Fail,
    Succeed,
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        compiler::compile(source)
    }

    /// At most. To ignore the case of a large class takes long, and a count makes copies.
    pub fn work_of_compiling(source: &str) -> usize {
        let count = |sign: char| source.matches(sign).count();
        let may_ignore_case = source.split("(?").skip(1).any(|rest| {
            rest.chars().take_while(|flag| flag.is_ascii_alphabetic() || *flag == '-').any(|flag| flag == 'i')
        });
        let classes = count('[') + source.matches("\\p").count() + source.matches("\\P").count();
        let copies = if source.contains(['{']) || source.contains("\\g") { 30_000 } else { 0 };
        50 * source.len() + 200 * count('\\') + classes * if may_ignore_case { 25_000 } else { 500 } + copies
    }
}
