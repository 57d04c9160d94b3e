//! A stretch of an editor's text, and the programs that can be made of it.

use std::ops::Range;

use crate::{Form, Program, Source};

pub struct Passage<'a> {
    pub file: &'a Program,
    /// All of the file's.
    pub forms: &'a [Form],
    pub bytes: &'a Range<usize>,
}

impl Passage<'_> {
    pub fn text(&self) -> &str {
        self.text_of(self.bytes)
    }

    pub fn text_of(&self, bytes: &Range<usize>) -> &str {
        &self.file.source.text()[bytes.clone()]
    }

    /// A program that is typed in the file. What it starts plays beside what the file has started.
    pub fn program(&self, text: String) -> Program {
        let mut program = Program::typed(Source::new(self.file.source.name(), text), self.file.notation);
        program.whole = Some(self.file.source.clone());
        program
    }

    /// A program that takes the place of what the file has started.
    pub fn program_as_the_file(&self, text: String) -> Program {
        Program { file: self.file.file.clone(), ..self.program(text) }
    }

    /// These stretches, with blanks in the stead of all before them, so that every place is where the editor has it.
    pub fn in_place(&self, stretches: &[&Range<usize>]) -> String {
        self.in_place_keeping(stretches, &[])
    }

    /// [`in_place`](Self::in_place), for a language in which these `signs` part one statement from the next.
    pub fn in_place_keeping(&self, stretches: &[&Range<usize>], signs: &[char]) -> String {
        let is_kept = |c| c == '\n' || c == '\t' || signs.contains(&c);
        let blank = |c: char| std::iter::repeat_n(if is_kept(c) { c } else { ' ' }, c.len_utf16());
        let (whole, mut text, mut done) = (self.file.source.text(), String::new(), 0);
        for &bytes in stretches {
            text.extend(whole[done..bytes.start].chars().flat_map(blank));
            text += &whole[bytes.clone()];
            done = bytes.end;
        }
        text
    }
}
