//! Ways to tune the twelve notes of an octave.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    Equal,
    Just,
    Pythagorean,
    /// Quarter-comma, with ratios to four places, as tables give them.
    Meantone,
}

impl Tuning {
    pub const NAMES: [&str; 4] = ["equal", "just", "pythagorean", "meantone"];

    pub fn named(name: &str) -> Option<Self> {
        let index = Self::NAMES.iter().position(|known| *known == name)?;
        Some([Self::Equal, Self::Just, Self::Pythagorean, Self::Meantone][index])
    }

    /// The frequency of the note so many semitones, up to 11, above a fundamental of frequency 1.
    fn ratio(self, semitones: usize) -> f64 {
        const JUST: [(u8, u8); 12] =
            [(1, 1), (16, 15), (9, 8), (6, 5), (5, 4), (4, 3), (45, 32), (3, 2), (8, 5), (5, 3), (9, 5), (15, 8)];
        // Stacks fifths on the note that lies `flats` fifths below the fundamental.
        let by_fifths = |fifth: f64, flats: usize| {
            let stacked = fifth.powi(((7 * semitones + flats) % 12) as i32 - flats as i32);
            stacked / stacked.log2().floor().exp2()
        };
        match self {
            Self::Equal => (semitones as f64 / 12.0).exp2(),
            Self::Just => f64::from(JUST[semitones].0) / f64::from(JUST[semitones].1),
            Self::Pythagorean => by_fifths(1.5, 1),
            Self::Meantone => (by_fifths(5f64.powf(0.25), 3) * 1e4).round() / 1e4,
        }
    }

    /// The pitch, as a MIDI note, that `note` has in this tuning. Between two keys the frequency runs straight.
    pub fn retune(self, note: f64, fundamental: i64) -> f64 {
        if self == Self::Equal {
            return note;
        }
        let frequency = |key: f64| {
            let semitones = (key - fundamental as f64).rem_euclid(12.0);
            ((key - semitones) / 12.0).exp2() * self.ratio(semitones as usize % 12)
        };
        let (below, above) = (frequency(note.floor()), frequency(note.ceil()));
        12.0 * (below + (above - below) * (note - note.floor())).log2()
    }
}

#[cfg(test)]
mod tests {
    use super::Tuning;

    #[test]
    fn fifths_and_thirds_are_pure_where_a_tuning_makes_them_so() {
        let cents = |tuning: Tuning, note| ((tuning.retune(note, 62) - 62.0) * 100.0).round();
        assert_eq!(
            [cents(Tuning::Just, 69.0), cents(Tuning::Pythagorean, 69.0), cents(Tuning::Meantone, 69.0)],
            [702.0, 702.0, 697.0]
        );
        assert_eq!(
            [cents(Tuning::Just, 66.0), cents(Tuning::Pythagorean, 66.0), cents(Tuning::Meantone, 66.0)],
            [386.0, 408.0, 386.0]
        );
    }
}
