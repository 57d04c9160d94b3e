//! The words of a language and of a text: what could stand at the cursor, and what the word there means.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use dacapo_core::syntax::Expectation;
use dacapo_lang::{Entry, Notation, SampleFolders};

use crate::manual::Manual;

pub struct Vocabulary {
    manuals: HashMap<Notation, Manual>,
    samples: Vec<String>,
}

pub struct Completion<'a> {
    /// Where the word begins that is to be replaced, up to the cursor.
    pub start: usize,
    /// Each with its help, if it is built in. It is for the editor to match them with what has been typed.
    pub words: BTreeMap<String, Option<&'a Entry>>,
}

impl Vocabulary {
    pub fn new(samples: &SampleFolders) -> Self {
        Self {
            manuals: Notation::all().map(|notation| (notation, Manual::of(Some(notation)))).collect(),
            samples: samples.files().iter().filter_map(|file| Some(file.file_stem()?.to_str()?.into())).collect(),
        }
    }

    fn entries(&self, notation: Notation) -> &[Entry] {
        self.manuals[&notation].entries()
    }

    /// The word at `cursor`, and the built-ins of that name, the likeliest first.
    pub fn explain(&self, text: &str, cursor: usize, notation: Notation) -> (Range<usize>, Vec<&Entry>) {
        let word = Some(word_at(text, cursor, notation)).filter(|word| !word.is_empty());
        let word = word.unwrap_or_else(|| run_at(text, cursor, |c| "!#$%&*+./<=>?@^|-~:".contains(c)));
        let (written, expected) = (&text[word.clone()], notation.syntax().expectation(&text[..word.start]));
        let is_it =
            |name: &str| name == written || expected == Expectation::Playable && name.eq_ignore_ascii_case(written);
        let mut entries: Vec<_> = self.entries(notation).iter().filter(|entry| names_of(entry).any(is_it)).collect();
        let is_symbol = text[..word.start].ends_with([':', '\'']);
        entries.sort_by_key(|entry| (!expected.is_met_by(entry), entry.is_sound() != is_symbol, entry.page == "dsp"));
        (word, entries)
    }

    pub fn complete(&self, text: &str, cursor: usize, notation: Notation) -> Completion<'_> {
        let (syntax, word) = (notation.syntax(), word_at(text, cursor, notation));
        let before = &text[..word.start];
        let expected = syntax.expectation(before);
        let plain: Vec<&str> = match expected {
            Expectation::Anything | Expectation::Code | Expectation::OwnName => {
                let own = syntax.words(before).chain(syntax.words(&text[word.end..]));
                own.filter(|word| word.contains(char::is_alphabetic)).collect()
            }
            Expectation::Sample | Expectation::Playable => self.samples.iter().map(String::as_str).collect(),
            Expectation::Choice(words) => words.into(),
            _ => Vec::new(),
        };
        let mut found: BTreeMap<_, _> = plain.into_iter().map(|word| (word.to_owned(), None)).collect();
        let built_in = self.entries(notation).iter().filter(|entry| expected.is_met_by(entry));
        found.extend(syntax.options(before, self.entries(notation)).into_iter().map(|option| (option, None)));
        // Where the DSP language has a word too, it is the other meaning that is shown.
        let (dsp, others): (Vec<_>, Vec<_>) = built_in.partition(|entry| entry.page == "dsp");
        for entry in dsp.into_iter().chain(others) {
            found.extend(names_of(entry).map(|name| (name.to_owned(), Some(entry))));
        }
        Completion { start: word.start, words: found }
    }
}

/// The signature of an instrument or a scale is the list of its names.
fn names_of(entry: &Entry) -> impl Iterator<Item = &str> {
    let others = entry.signature.strip_prefix(&*entry.name).and_then(|rest| rest.strip_prefix(", "));
    std::iter::once(&*entry.name).chain(others.into_iter().flat_map(|others| others.split(", ")))
}

fn word_at(text: &str, cursor: usize, notation: Notation) -> Range<usize> {
    let syntax = notation.syntax();
    run_at(text, cursor, |c| syntax.is_in_a_name(c))
}

fn run_at(text: &str, cursor: usize, is_in_it: impl Fn(char) -> bool + Copy) -> Range<usize> {
    text[..cursor].trim_end_matches(is_in_it).len()..text.len() - text[cursor..].trim_start_matches(is_in_it).len()
}
