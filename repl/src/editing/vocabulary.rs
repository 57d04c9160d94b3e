//! The words of a language and of a text: what could stand at the cursor, and what the word there means.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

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
            manuals: Notation::ALL.iter().map(|&notation| (notation, Manual::of(Some(notation)))).collect(),
            samples: samples.files().iter().filter_map(|file| Some(file.file_stem()?.to_str()?.into())).collect(),
        }
    }

    fn entries(&self, notation: Notation) -> impl DoubleEndedIterator<Item = &Entry> {
        self.manuals[&notation].entries().iter()
    }

    /// The word at `cursor`, and the built-ins of that name, the likeliest first.
    pub fn explain(&self, text: &str, cursor: usize, notation: Notation) -> (Range<usize>, Vec<&Entry>) {
        let word = word_at(text, cursor, notation);
        let mut entries: Vec<_> = self.entries(notation).filter(|entry| entry.name == text[word.clone()]).collect();
        let is_symbol = text[..word.start].ends_with([':', '\'']);
        entries.sort_by_key(|entry| (is_sound(entry) != is_symbol, entry.page == "dsp"));
        (word, entries)
    }

    pub fn complete(&self, text: &str, cursor: usize, notation: Notation) -> Completion<'_> {
        let word = word_at(text, cursor, notation);
        let before = &text[..word.start];
        let line = before.rsplit('\n').next().unwrap_or_default();
        let is_symbol = notation == Notation::SonicPi && line.ends_with(':');
        let call = words(line, notation).next_back().unwrap_or_default();
        if is_symbol && call.contains("sample") {
            return Completion {
                start: word.start,
                words: self.samples.iter().map(|name| (name.clone(), None)).collect(),
            };
        }
        let suits = |entry: &&Entry| match (notation, is_symbol, call) {
            (Notation::SonicPi, true, "with_fx") => is_sound(entry) && entry.subject == "Effects",
            (Notation::SonicPi, true, "use_synth" | "with_synth" | "synth") => {
                is_sound(entry) && entry.subject != "Effects"
            }
            (Notation::SonicPi, true, _) => false,
            (Notation::SonicPi, false, _) => !is_sound(entry),
            _ => true,
        };
        let built_in: Vec<_> = self.entries(notation).filter(suits).collect();
        let mut found = BTreeMap::new();
        if !is_symbol || built_in.is_empty() {
            let own = words(before, notation).chain(words(&text[word.end..], notation));
            found.extend(own.filter(|word| word.contains(char::is_alphabetic)).map(|word| (word.to_owned(), None)));
        }
        if notation == Notation::SonicPi && line.trim_end().ends_with(',') {
            found.extend(self.options(before, line).map(|option| (format!("{option}:"), None)));
        }
        // Where the DSP language has a word too, it is the other meaning that is shown.
        let (dsp, others): (Vec<_>, Vec<_>) = built_in.into_iter().partition(|entry| entry.page == "dsp");
        found.extend(dsp.into_iter().chain(others).map(|entry| (entry.name.to_string(), Some(entry))));
        Completion { start: word.start, words: found }
    }

    /// Those of the sound that the line names, or else of the synth that was chosen last.
    fn options(&self, before: &str, line: &str) -> impl Iterator<Item = &str> {
        let sound = |name: &str| self.entries(Notation::SonicPi).find(|entry| is_sound(entry) && entry.name == name);
        let first_word = |text| words(text, Notation::SonicPi).next();
        let named = line.split_once(':').and_then(|(_, rest)| sound(first_word(rest)?));
        let chosen = || sound(before.rsplit_once("_synth").and_then(|(_, rest)| first_word(rest)).unwrap_or("beep"));
        let signature = named.or_else(chosen).map_or("", |entry| &entry.signature);
        signature.split('(').skip(1).filter_map(|parameter| parameter.split([' ', ')']).next())
    }
}

fn is_sound(entry: &Entry) -> bool {
    entry.page == "sounds"
}

pub fn is_in_a_name(c: char, notation: Notation) -> bool {
    match notation {
        Notation::Scheme => !c.is_whitespace() && !"()[]'`,\";".contains(c),
        _ => c.is_alphanumeric() || "_?!".contains(c),
    }
}

fn words(text: &str, notation: Notation) -> impl DoubleEndedIterator<Item = &str> {
    text.split(move |c| !is_in_a_name(c, notation)).filter(|word| !word.is_empty())
}

fn word_at(text: &str, cursor: usize, notation: Notation) -> Range<usize> {
    let is_in_it = |c| is_in_a_name(c, notation);
    text[..cursor].trim_end_matches(is_in_it).len()..text.len() - text[cursor..].trim_start_matches(is_in_it).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_offered_depends_on_what_comes_before() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("thud.wav"), "").unwrap();
        let vocabulary = Vocabulary::new(&SampleFolders::only([folder.path().into()]));
        let offers =
            |text: &str, word: &str| vocabulary.complete(text, text.len(), Notation::SonicPi).words.contains_key(word);
        assert!(offers("live_", "live_loop") && offers("tune = 1\nplay tu", "tune") && !offers("play tu", "tu"));
        assert!(offers("use_synth :", "saw") && !offers("use_synth :", "reverb") && !offers("use_synth :", "play"));
        assert!(offers("sample :", "thud") && offers("with_fx :r", "reverb") && !offers("with_fx :", "saw"));
        assert!(offers("with_fx :reverb, ", "room:") && offers("use_synth :saw\nplay :c4, ", "cutoff:"));
    }
}
