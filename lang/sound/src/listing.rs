//! A sound's `(in-sonic-pi ...)`: what Sonic Pi's notation has to know of it, beyond its options' defaults.

use std::sync::Arc;

use dacapo_core::Diagnostic;
use dacapo_core::reader::Datum;

use crate::range::Range;

#[derive(Default)]
pub(crate) struct Listing {
    /// Whether it came with a release after 3.2.2.
    pub is_later: bool,
    pub other_name: Option<Arc<str>>,
    /// Those that do not mean what they usually do.
    pub options: Vec<(Arc<str>, Meaning)>,
}

/// What an option means.
#[derive(Clone, Default)]
pub struct Meaning {
    pub range: Range,
    pub is_in_beats: bool,
    /// Whether a note's name will do for a number.
    pub is_note: bool,
    /// Whether it cannot change once the sound has started.
    pub is_fixed: bool,
    pub(crate) slide: Option<SlideTime>,
    /// The default that Sonic Pi reckons with, where that is not the sound's.
    pub(crate) preset: Option<Preset>,
    /// Whether only dacapo's sound has it.
    pub(crate) is_unlisted: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SlideTime {
    InBeats,
    InSeconds,
}

/// What an option is unless it is given.
#[derive(Clone)]
pub enum Preset {
    Number(f64),
    /// The same as the option of this name.
    Follows(String),
}

impl Listing {
    /// `items` are all but the head.
    pub fn parse(items: &[Datum]) -> Result<Self, Diagnostic> {
        let (mut listing, mut items) = (Self::default(), items.iter());
        while let Some(item) = items.next() {
            let wrong = || misplaced(item, "later, also and a name, or an option in parentheses");
            match (item.as_name(), item.head().zip(item.as_list())) {
                (Some("later"), _) => listing.is_later = true,
                (Some("also"), _) => {
                    listing.other_name = Some(items.next().and_then(Datum::as_name).ok_or_else(wrong)?.into());
                }
                (_, Some((name, row))) => listing.options.push((name.into(), Meaning::parse(&row[1..])?)),
                _ => return Err(wrong()),
            }
        }
        Ok(listing)
    }

    pub fn meaning_of(&self, option: &str) -> Option<&Meaning> {
        self.options.iter().find(|(name, _)| **name == *option).map(|(_, meaning)| meaning)
    }
}

impl Meaning {
    pub(crate) fn parse(words: &[Datum]) -> Result<Self, Diagnostic> {
        let mut meaning = Self::default();
        for word in words {
            meaning.add(word).ok_or_else(|| {
                let words = "beats, note, fixed, slides, slides-in-seconds, unlisted, (listed 0) or (follows attack)";
                misplaced(word, &format!("a range such as \"[0,1)\", {words}"))
            })?;
        }
        Ok(meaning)
    }

    fn add(&mut self, word: &Datum) -> Option<()> {
        match (word.as_name().or(word.head()), word.as_list().unwrap_or_default()) {
            (Some("beats"), []) => self.is_in_beats = true,
            (Some("note"), []) => self.is_note = true,
            (Some("fixed"), []) => self.is_fixed = true,
            (Some("slides"), []) => self.slide = Some(SlideTime::InBeats),
            (Some("slides-in-seconds"), []) => self.slide = Some(SlideTime::InSeconds),
            (Some("unlisted"), []) => self.is_unlisted = true,
            (Some("listed"), [_, number]) => self.preset = Some(Preset::Number(number.as_f64()?)),
            (Some("follows"), [_, other]) => self.preset = Some(Preset::Follows(other.as_name()?.into())),
            _ => self.range = Range::parse(word.as_str()?)?,
        }
        Some(())
    }
}

fn misplaced(found: &Datum, wanted: &str) -> Diagnostic {
    Diagnostic::error(format!("{found} has no meaning in in-sonic-pi"))
        .at(&found.place)
        .with_help(format!("Write {wanted}."))
}
