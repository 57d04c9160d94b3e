//! What modifiers do to a phrase. A shape is kept beside the phrase, so no modifier ever visits its notes.

use std::hash::{Hash, Hasher};

use super::drums::Drum;

pub(super) const USUAL_OCTAVE: i64 = 4;

/// What is written for one note.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) enum Tone {
    /// `semitones` count from the C of its octave, so `cb` has -1.
    Letter {
        semitones: i64,
        octave: i64,
    },
    Degree(i64),
    Drum(&'static Drum),
}

#[derive(Debug, Hash)]
pub(super) struct Scale {
    pub names: &'static [&'static str],
    /// In semitones above the key.
    pub degrees: &'static [i64],
}

pub(super) static SCALES: [Scale; 6] = [
    Scale { names: &["major", "maj", "M"], degrees: &[0, 2, 4, 5, 7, 9, 11] },
    Scale { names: &["naturalminor", "minor", "min", "nm", "m"], degrees: &[0, 2, 3, 5, 7, 8, 10] },
    Scale { names: &["harmonicminor", "hm"], degrees: &[0, 2, 3, 5, 7, 8, 11] },
    Scale { names: &["chromatic", "ch"], degrees: &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11] },
    Scale { names: &["majortriad", "Mtriad", "Mt", "M3"], degrees: &[0, 4, 7] },
    Scale { names: &["minortriad", "mtriad", "mt", "m3"], degrees: &[0, 3, 7] },
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// Takes the place of every note's own octave.
    pub octave: Option<i64>,
    pub octaves_up: i64,
    /// Semitones for letters, and degrees for numbers.
    pub steps_up: i64,
    pub stretch: f64,
    /// In semitones above C.
    pub key: Option<i64>,
    pub scale: Option<&'static Scale>,
}

impl Shape {
    pub const PLAIN: Self = Self { octave: None, octaves_up: 0, steps_up: 0, stretch: 1.0, key: None, scale: None };

    /// This shape and then a `later` one, as one.
    pub fn then(self, later: Self) -> Self {
        let kept = if later.octave.is_some() { 0 } else { self.octaves_up };
        Self {
            octave: later.octave.or(self.octave),
            octaves_up: kept.saturating_add(later.octaves_up),
            steps_up: self.steps_up.saturating_add(later.steps_up),
            stretch: self.stretch * later.stretch,
            key: later.key.or(self.key),
            scale: later.scale.or(self.scale),
        }
    }

    /// The MIDI note, or `None` if it is beyond MIDI's range.
    pub fn pitch_of(&self, tone: Tone) -> Option<u8> {
        let steps_up = i128::from(self.steps_up);
        let (semitones, octave) = match tone {
            Tone::Drum(drum) => return Some(drum.key),
            Tone::Letter { semitones, octave } => (i128::from(semitones) + steps_up, octave),
            Tone::Degree(degree) => {
                let degrees = self.scale.unwrap_or(&SCALES[0]).degrees;
                let (index, count) = (i128::from(degree) + steps_up - 1, degrees.len() as i128);
                let within = self.key.unwrap_or(0) + degrees[index.rem_euclid(count) as usize];
                (i128::from(within) + 12 * index.div_euclid(count), USUAL_OCTAVE)
            }
        };
        let octave = i128::from(self.octave.unwrap_or(octave)) + i128::from(self.octaves_up);
        u8::try_from(12 * (octave + 1) + semitones).ok().filter(|pitch| *pitch < 128)
    }
}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.octave, self.octaves_up, self.steps_up, self.stretch.to_bits(), self.key, self.scale).hash(state);
    }
}
