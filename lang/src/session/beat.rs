//! The shared metronome while something else leads it: an ensemble, or a MIDI clock.

use dacapo_runtime::{Beats, Metronome, Samples, Tempo};

use super::{Performance, Session};

/// Seconds of warning that the others get of a new tempo.
const NOTICE: f64 = 0.25;

impl Session {
    pub fn metronome(&self) -> Metronome {
        self.performance.borrow().metronome.clone()
    }

    /// Sets the metronome of every process. From the first call on, a piece's changes of tempo are for a beat to come,
    /// and last only if the caller passes on the [`take_tempo_changes`](Self::take_tempo_changes) to the leader.
    pub fn lead(&mut self, metronome: Metronome) {
        self.note_beat(&metronome);
        let (now, performance) = (self.now(), &mut *self.performance.borrow_mut());
        performance.adopt_metronome(metronome, now);
        performance.company.is_led = true;
    }

    pub fn take_tempo_changes(&mut self) -> Vec<(Beats, Tempo)> {
        std::mem::take(&mut self.performance.borrow_mut().company.tempo_changes)
    }
}

impl Performance {
    /// Whether the beat is an ensemble's, or a MIDI clock's.
    pub fn is_led(&self) -> bool {
        self.company.is_led
    }

    /// Takes a metronome from outside, between tasks. It says nothing true of the time before `now`, so the loops
    /// must not be timed afresh from the last task's.
    pub(super) fn adopt_metronome(&mut self, metronome: Metronome, now: Samples) {
        self.scheduler.move_on_to(self.scheduler.next_time().map_or(now, |next| next.min(now)));
        self.metronome = metronome;
    }

    /// Changes the shared tempo at `sample`; or, if that leaves others no time to hear of it, at the next whole beat
    /// that does.
    pub fn set_tempo(&mut self, tempo: Tempo, sample: f64) {
        if !self.is_led() {
            return self.metronome.set_tempo(tempo, sample);
        }
        let earliest = self.scheduler.now().max(self.scheduler.horizon()).0 as f64 + NOTICE * self.rate().hz();
        let beat = self.metronome.beat_at(sample.max(earliest));
        self.bend(if sample < earliest { Beats(beat.0.ceil()) } else { beat }, tempo);
    }

    pub(super) fn bend(&mut self, beat: Beats, tempo: Tempo) {
        self.metronome.bend(beat, tempo);
        self.company.tempo_changes.retain(|(earlier, _)| *earlier < beat);
        self.company.tempo_changes.push((beat, tempo));
    }
}
