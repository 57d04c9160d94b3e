//! A straight line from beats to samples, which a change of tempo bends without a jump.
//!
//! Positions on the sample clock are not rounded here, so that nothing drifts.

use crate::{Beats, Rate, Samples, Tempo};

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Metronome {
    /// Samples in one of the tempo's seconds.
    #[serde(deserialize_with = "sample_rate")]
    hz: f64,
    tempo: Tempo,
    anchor_sample: f64,
    anchor_beat: Beats,
    /// Changes of tempo that are still to come, in order.
    bends: Vec<(Beats, Tempo)>,
    nudge: Samples,
}

/// A far lower one would do what too high a tempo does.
fn sample_rate<'a, D: serde::Deserializer<'a>>(stored: D) -> Result<f64, D::Error> {
    let hz = <f64 as serde::Deserialize>::deserialize(stored)?;
    if hz >= 500.0 { Ok(hz) } else { Err(serde::de::Error::custom("this is no sample rate")) }
}

impl Metronome {
    /// Beat 0 is at sample 0.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn new(rate: Rate, tempo: Tempo) -> Self {
        Self::counting(rate.hz(), tempo)
    }

    /// For samples that do not pass at quite their nominal rate: `hz` of them in a second.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn counting(hz: f64, tempo: Tempo) -> Self {
        Self { hz, tempo, anchor_sample: 0.0, anchor_beat: Beats(0.0), bends: Vec::new(), nudge: Samples::ZERO }
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn tempo(&self) -> Tempo {
        self.tempo
    }

    /// Thread: any. Real-time safe: yes.
    pub fn tempo_at(&self, beat: Beats) -> Tempo {
        self.stretch_before(|_, start| start > beat).2
    }

    /// A sample and the beat that falls on it.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn anchor(&self) -> (f64, Beats) {
        (self.anchor_sample, self.anchor_beat)
    }

    /// Thread: any. Real-time safe: yes.
    pub fn set_anchor(&mut self, sample: f64, beat: Beats) {
        (self.anchor_sample, self.anchor_beat) = (sample, beat);
    }

    /// The beat at `sample` stays where it is.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn set_tempo(&mut self, tempo: Tempo, sample: f64) {
        self.set_anchor(sample, self.beat_at(sample));
        self.tempo = tempo;
        self.bends.clear();
    }

    /// Changes the tempo from `beat` on, in place of any later change. The beats before it stay where they are.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn bend(&mut self, beat: Beats, tempo: Tempo) {
        self.bends.retain(|(earlier, _)| *earlier < beat);
        self.bends.push((beat, tempo));
    }

    /// The changes of tempo that are to come.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn bends(&self) -> &[(Beats, Tempo)] {
        &self.bends
    }

    /// Makes the changes up to `sample` part of the straight line, so that [`tempo`](Self::tempo) is the one there.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn settle(&mut self, sample: f64) {
        let beat = self.beat_at(sample);
        (self.anchor_sample, self.anchor_beat, self.tempo) = self.stretch_before(|_, start| start > beat);
        self.bends.retain(|(start, _)| *start > beat);
    }

    /// Becomes `other`, `lag` samples behind it and counting `shift` beats fewer. Keeps its own nudge.
    pub(crate) fn copy(&mut self, other: &Self, shift: Beats, lag: f64) {
        let counted = |beat: Beats| Beats(beat.0 - shift.0);
        (self.hz, self.tempo) = (other.hz, other.tempo);
        self.set_anchor(other.anchor_sample + lag, counted(other.anchor_beat));
        self.bends = other.bends.iter().map(|&(beat, tempo)| (counted(beat), tempo)).collect();
    }

    /// The sample, beat and tempo with which the last straight stretch begins before one that `is_too_late`.
    fn stretch_before(&self, is_too_late: impl Fn(f64, Beats) -> bool) -> (f64, Beats, Tempo) {
        let mut stretch = (self.anchor_sample, self.anchor_beat, self.tempo);
        for &(beat, tempo) in &self.bends {
            let sample = stretch.0 + (beat.0 - stretch.1.0) * self.beat_length(stretch.2);
            if is_too_late(sample, beat) {
                break;
            }
            stretch = (sample, beat, tempo);
        }
        stretch
    }

    fn beat_length(&self, tempo: Tempo) -> f64 {
        60.0 * self.hz / tempo.bpm()
    }

    /// Shifts the times of all beats, as a player does who leans ahead or behind.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn nudge(&mut self, by: Samples) {
        self.nudge = self.nudge + by;
    }

    /// How many samples `beats` last.
    ///
    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn length_of(&self, beats: Beats) -> f64 {
        beats.0 * self.beat_length(self.tempo)
    }

    /// Thread: any. Real-time safe: yes.
    pub fn sample_of(&self, beat: Beats) -> f64 {
        let (sample, start, tempo) = self.stretch_before(|_, start| start > beat);
        sample + (beat.0 - start.0) * self.beat_length(tempo) + self.nudge.0 as f64
    }

    /// Thread: any. Real-time safe: yes.
    pub fn beat_at(&self, sample: f64) -> Beats {
        let (start, beat, tempo) = self.stretch_before(|start, _| start > sample);
        Beats(beat.0 + (sample - start) / self.beat_length(tempo))
    }

    /// How many whole `quantum`s lie before the first multiple of it that is strictly after `now`.
    ///
    /// A beat that rounds to the sample `now` is not after it, so a task on a bar line always gets the next bar.
    ///
    /// Thread: any. Real-time safe: yes.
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
    fn a_bend_leaves_the_beats_before_it_where_they_were() {
        let mut metronome = at(120.0);
        metronome.bend(Beats(4.0), Tempo::from_bpm(60.0).unwrap());
        assert_eq!([3.0, 5.0].map(|beat| metronome.sample_of(Beats(beat))), [72_000.0, 144_000.0]);
        assert_eq!((metronome.beat_at(144_000.0), metronome.tempo().bpm()), (Beats(5.0), 120.0));
        metronome.settle(100_000.0);
        assert_eq!((metronome.beat_at(144_000.0), metronome.tempo().bpm()), (Beats(5.0), 60.0));
    }

    #[test]
    fn the_next_bar_is_strictly_later_even_when_the_bar_line_was_rounded_down() {
        let metronome = at(133.0);
        for bar in 0..1000 {
            let line = Samples::nearest(metronome.sample_of(Beats(4.0 * f64::from(bar))));
            assert_eq!(metronome.quanta_until_after(line, Beats(4.0)), f64::from(bar + 1));
        }
    }
}
