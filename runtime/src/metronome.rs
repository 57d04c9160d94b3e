//! A straight line from beats to samples, which a change of tempo bends without a jump.
//!
//! Positions on the sample clock are not rounded here, so that nothing drifts.

use crate::{Beats, Rate, Samples, Tempo};

#[derive(Clone, Debug, PartialEq)]
pub struct Metronome {
    rate: Rate,
    tempo: Tempo,
    anchor_sample: f64,
    anchor_beat: Beats,
    nudge: Samples,
}

impl Metronome {
    /// Beat 0 is at sample 0.
    pub fn new(rate: Rate, tempo: Tempo) -> Self {
        Self { rate, tempo, anchor_sample: 0.0, anchor_beat: Beats(0.0), nudge: Samples::ZERO }
    }

    pub fn tempo(&self) -> Tempo {
        self.tempo
    }

    /// A sample and the beat that falls on it.
    pub fn anchor(&self) -> (f64, Beats) {
        (self.anchor_sample, self.anchor_beat)
    }

    pub fn set_anchor(&mut self, sample: f64, beat: Beats) {
        (self.anchor_sample, self.anchor_beat) = (sample, beat);
    }

    /// The beat at `sample` stays where it is.
    pub fn set_tempo(&mut self, tempo: Tempo, sample: f64) {
        self.set_anchor(sample, self.beat_at(sample));
        self.tempo = tempo;
    }

    /// Shifts the times of all beats, as a player does who leans ahead or behind.
    pub fn nudge(&mut self, by: Samples) {
        self.nudge = self.nudge + by;
    }

    /// How many samples `beats` last.
    pub fn length_of(&self, beats: Beats) -> f64 {
        beats.0 * (60.0 * self.rate.hz() / self.tempo.bpm())
    }

    pub fn sample_of(&self, beat: Beats) -> f64 {
        self.anchor_sample + self.length_of(Beats(beat.0 - self.anchor_beat.0)) + self.nudge.0 as f64
    }

    pub fn beat_at(&self, sample: f64) -> Beats {
        Beats(self.anchor_beat.0 + (sample - self.anchor_sample) / self.length_of(Beats(1.0)))
    }

    /// How many whole `quantum`s lie before the first multiple of it that is strictly after `now`.
    ///
    /// A beat that rounds to the sample `now` is not after it, so a task on a bar line always gets the next bar.
    pub fn quanta_until_after(&self, now: Samples, quantum: Beats) -> f64 {
        (self.beat_at(now.0 as f64 + 0.5).0 / quantum.0).floor() + 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(bpm: f64) -> Metronome {
        Metronome::new(Rate(48_000), Tempo::from_bpm(bpm).unwrap())
    }

    #[test]
    fn a_change_of_tempo_keeps_the_present_beat() {
        let mut metronome = at(120.0);
        metronome.set_tempo(Tempo::from_bpm(60.0).unwrap(), 48_000.0);
        assert_eq!(metronome.sample_of(Beats(2.0)), 48_000.0);
        assert_eq!(metronome.sample_of(Beats(3.0)), 96_000.0);
    }

    #[test]
    fn the_next_bar_is_strictly_later_even_when_the_bar_line_was_rounded_down() {
        let metronome = at(133.0);
        for bar in 0..1000 {
            let line = Samples::nearest(metronome.sample_of(Beats(4.0 * f64::from(bar))));
            assert_eq!(metronome.quanta_until_after(line, Beats(4.0)), f64::from(bar + 1));
        }
    }

    #[test]
    fn a_tempo_is_positive_and_finite() {
        assert!([0.0, -1.0, f64::NAN, f64::INFINITY].into_iter().all(|bpm| Tempo::from_bpm(bpm).is_none()));
    }
}
