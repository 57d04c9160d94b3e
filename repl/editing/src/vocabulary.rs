//! The words of a language and of a text: what could stand at the cursor, and what the word there means.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use dacapo_lang::{Entry, Notation, SampleFolders};

use super::expectation::Expectation;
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
        let word = Some(word_at(text, cursor, notation)).filter(|word| !word.is_empty());
        let word = word.unwrap_or_else(|| run_at(text, cursor, |c| "!#$%&*+./<=>?@^|-~:".contains(c)));
        let (written, expected) = (&text[word.clone()], Expectation::after(&text[..word.start], notation));
        // HMusic takes an instrument's name in any case.
        let is_it =
            |name: &str| name == written || expected == Expectation::Instrument && name.eq_ignore_ascii_case(written);
        let mut entries: Vec<_> = self.entries(notation).filter(|entry| names_of(entry).any(is_it)).collect();
        let is_symbol = text[..word.start].ends_with([':', '\'']);
        entries.sort_by_key(|entry| (!expected.is_met_by(entry), is_sound(entry) != is_symbol, entry.page == "dsp"));
        (word, entries)
    }

    pub fn complete(&self, text: &str, cursor: usize, notation: Notation) -> Completion<'_> {
        let word = word_at(text, cursor, notation);
        let before = &text[..word.start];
        let (line, expected) = (before.rsplit('\n').next().unwrap_or_default(), Expectation::after(before, notation));
        let plain: Vec<&str> = match expected {
            Expectation::Anything | Expectation::Code | Expectation::OwnName => {
                let own = words(before, notation).chain(words(&text[word.end..], notation));
                own.filter(|word| word.contains(char::is_alphabetic)).collect()
            }
            Expectation::Sample | Expectation::Instrument => self.samples.iter().map(String::as_str).collect(),
            Expectation::Choice(words) => words.into(),
            _ => Vec::new(),
        };
        let mut found: BTreeMap<_, _> = plain.into_iter().map(|word| (word.to_owned(), None)).collect();
        let built_in = self.entries(notation).filter(|entry| expected.is_met_by(entry));
        if notation == Notation::SonicPi && line.trim_end().ends_with(',') {
            found.extend(self.options(before, line).map(|option| (format!("{option}:"), None)));
        }
        // Where the DSP language has a word too, it is the other meaning that is shown.
        let (dsp, others): (Vec<_>, Vec<_>) = built_in.partition(|entry| entry.page == "dsp");
        for entry in dsp.into_iter().chain(others) {
            found.extend(names_of(entry).map(|name| (name.to_owned(), Some(entry))));
        }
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

/// The signature of an instrument or a scale is the list of its names.
fn names_of(entry: &Entry) -> impl Iterator<Item = &str> {
    let others = entry.signature.strip_prefix(&*entry.name).and_then(|rest| rest.strip_prefix(", "));
    std::iter::once(&*entry.name).chain(others.into_iter().flat_map(|others| others.split(", ")))
}

pub fn is_in_a_name(c: char, notation: Notation) -> bool {
    match notation {
        Notation::Scheme => !c.is_whitespace() && !"()[]'`,\";".contains(c),
        Notation::SonicPi => c.is_alphanumeric() || "_?!".contains(c),
        Notation::Hmusic => c.is_alphanumeric() || "_'".contains(c),
        _ => c.is_alphanumeric() || c == '_',
    }
}

pub(super) fn words(text: &str, notation: Notation) -> impl DoubleEndedIterator<Item = &str> {
    text.split(move |c| !is_in_a_name(c, notation)).filter(|word| !word.is_empty())
}

fn word_at(text: &str, cursor: usize, notation: Notation) -> Range<usize> {
    run_at(text, cursor, |c| is_in_a_name(c, notation))
}

fn run_at(text: &str, cursor: usize, is_in_it: impl Fn(char) -> bool + Copy) -> Range<usize> {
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

        let only = |notation, text: &str, offered: &str, not: &str| {
            let words = vocabulary.complete(text, text.len(), notation).words;
            assert!(offered.split(' ').all(|word| words.contains_key(word)), "{text}: {:?}", words.keys());
            assert!(!not.split(' ').any(|word| words.contains_key(word)), "{text}: {:?}", words.keys());
        };
        only(Notation::Phad, "\"c\" >> saw // \"\n\"c ch", "chord rand sn", "drums saw octave");
        only(Notation::Phad, "\"c\" >> ", "saw drums piano octave", "sn lo minor wave chord");
        only(Notation::Phad, "\"c\" >> saw > ", "lo volume", "saw octave");
        only(Notation::Phad, "\"1\" >> scale a m", "minor major", "saw");
        only(Notation::Phad, "\"c\" >> saw w", "wave volume", "saw");
        only(Notation::Phad, "\"c\" >> save tune\n\"!t", "tune", "chord");
        only(Notation::Phad, "\"c\" >> saw\nst", "start stop", "saw");
        only(Notation::Hmusic, "a = MakeTrack \"k", "kick thud saw", "loop reverb");
        only(Notation::Hmusic, "beat = X\nmain = l", "loop beat MakeTrack", "kick saw");
    }

    #[test]
    fn a_word_or_an_operator_is_explained_by_the_meaning_that_it_has_there() {
        let vocabulary = Vocabulary::new(&SampleFolders::only([]));
        let meaning = |notation, text: &str| {
            let entry = vocabulary.explain(text, text.len() - 1, notation).1[0];
            format!("{} of {}", entry.name, entry.subject)
        };
        assert_eq!(meaning(Notation::Phad, "\"c\" >> saw > volume"), "volume of Filters");
        assert_eq!(meaning(Notation::Phad, "\"c\" >> saw volume"), "volume of Synths");
        assert_eq!(meaning(Notation::Phad, "\"c\" >> frenchhorn"), "horn of Sampled instruments");
        assert_eq!(meaning(Notation::Hmusic, "MakeTrack \"BassDrum"), "kick of Instruments");
        assert!(meaning(Notation::Hmusic, "a :||").starts_with(":|| of"));
    }
}
