//! A part: a phrase, the instrument that loops it, and the filters that it sounds through.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::filters::Effect;
use super::instruments::Voice;
use super::phrase::{Form, Phrase};
use super::shape::Tone;
use crate::loops::borrowed;
use dacapo_core::{Diagnostic, Place};

/// In beats. A shorter note is no longer heard as one, and a longer part cannot be counted exactly.
const SHORTEST_NOTE: f64 = 1.0 / 1024.0;
const LONGEST_PART: f64 = 1e15;

const MOST_NOTES_AT_ONCE: f64 = 256.0;

/// How much of a phrase is looked through for notes that will not sound as meant.
const MOST_LOOKED_AT: usize = 4096;

#[derive(Debug)]
pub(super) struct Part {
    /// The name that it would like: its phrase's, or else its instrument's.
    pub name: String,
    pub phrase: Phrase,
    pub voice: Voice,
    pub amp: f64,
    /// Each a chain of effects, from the instrument outwards.
    pub routes: Vec<Vec<Effect>>,
    /// From the opening quote to the last step.
    pub line: Place,
    pub line_number: usize,
    /// The instrument with its filters.
    pub place: Place,
}

impl Part {
    /// The same for parts that sound the same, wherever they are written.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&self.phrase, format!("{:?}", (&self.voice, self.amp, &self.routes))).hash(&mut hasher);
        hasher.finish()
    }

    /// Whether both are the same words on the same line, of one text or of two.
    pub fn is_written_as(&self, other: &Self) -> bool {
        self.line_number == other.line_number && self.place.text() == other.place.text()
    }

    /// The beats from one pass to the next.
    pub fn length(&self) -> f64 {
        self.phrase.beats()
    }

    /// Words among which are the names of its synth and its effects.
    pub fn sounds(&self) -> String {
        let synth = self
            .voice
            .synth()
            .map(|(name, options)| (name, Vec::from_iter(options)))
            .into_iter()
            .chain(self.routes[0].iter().map(|effect| (&*effect.name, borrowed(&effect.options).collect())));
        let words = synth.flat_map(|(name, options)| options.into_iter().map(|(option, _)| option).chain([name]));
        words.flat_map(|word| [if word == "program" { "dls" } else { word }, " "]).collect()
    }

    /// The first thing in it that will not sound as it was probably meant to.
    pub fn doubt(&self) -> Option<Diagnostic> {
        if self.length() == 0.0 {
            let warning = Diagnostic::warning("this part has nothing to play, since it is repeated 0 times");
            return Some(warning.at(&self.line));
        }
        self.phrase.outline().take(MOST_LOOKED_AT).find_map(|phrase| {
            let Form::Sound(tone, place) = phrase.form() else { return None };
            let warning = match tone {
                Tone::Drum(drum) if !matches!(self.voice, Voice::Drums(_)) => Diagnostic::warning(format!(
                    "{} is the {}, and this instrument has no drums",
                    drum.name, drum.long_name
                ))
                .with_help("It plays a low note in its place. To hear the drum, use >> drums."),
                _ if phrase.shape().pitch_of(*tone).is_none() => {
                    Diagnostic::warning("this note is too high or too low to be played, so it is left out")
                        .with_help("Notes go from octave 0 to octave 8, and a little further.")
                }
                _ => return None,
            };
            Some(warning.at(place).with_label(&self.place, "played by this"))
        })
    }
}

/// Refuses a phrase that cannot be a part.
pub(super) fn vet(phrase: &Phrase) -> Result<(), Diagnostic> {
    let measures = phrase.measures();
    let passes_at_once = (measures.longest / measures.length - 1e-9).ceil().max(1.0);
    let (message, help) = if measures.longest > LONGEST_PART || measures.longest.is_nan() {
        ("this part is too long to count", "Every part repeats by itself, so it needs no large number of repeats.")
    } else if measures.shortest < SHORTEST_NOTE {
        ("these notes are too short to be heard", "Use a larger duration. A note needs at least 1/1024 of a beat.")
    } else if measures.length == 0.0 && measures.longest > 0.0 {
        (
            "this part would start again at once",
            "It is as long as the first choice of each rand, so put a longer one first.",
        )
    } else if measures.length > 0.0 && measures.width.max(1) as f64 * passes_at_once > MOST_NOTES_AT_ONCE {
        let help = match passes_at_once > 1.0 {
            true => "A part starts again after the first choice of each rand, so put the longest choice first.",
            false => "Use smaller chords, or fewer copies.",
        };
        ("this part would play more than 256 notes at once", help)
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(message).with_help(help))
}
