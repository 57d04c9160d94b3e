//! The metronome that all notations share. An ensemble or a MIDI clock may lead it.

use dacapo_time::{Beats, Metronome, Rate, Samples, Tempo};

use super::{Context, Notice};

/// Seconds of warning that the others get of a new tempo.
const NOTICE: f64 = 0.25;

pub(super) struct SharedBeat {
    metronome: Metronome,
    /// Whether the players have yet to hear of a change.
    pub has_changed: bool,
    is_led: bool,
    /// What the leader has yet to be asked for.
    tempo_changes: Vec<(Beats, Tempo)>,
}

impl SharedBeat {
    pub fn new(rate: Rate) -> Self {
        let metronome = Metronome::new(rate, Tempo::default());
        Self { metronome, has_changed: false, is_led: false, tempo_changes: Vec::new() }
    }
}

impl Context {
    #[inline]
    pub fn metronome(&self) -> &Metronome {
        &self.beat.metronome
    }

    /// Changes the shared tempo at `sample`; or, if that leaves others no time to hear of it, at the next whole beat
    /// that does.
    pub fn set_tempo(&mut self, tempo: Tempo, sample: f64) {
        if !self.is_led() {
            return self.metronome_mut().set_tempo(tempo, sample);
        }
        let earliest = self.scheduler.now().max(self.scheduler.horizon()).0 as f64 + NOTICE * self.rate().hz();
        let beat = self.metronome().beat_at(sample.max(earliest));
        self.bend(if sample < earliest { Beats(beat.0.ceil()) } else { beat }, tempo);
    }
}

#[doc(hidden)]
impl Context {
    pub fn metronome_mut(&mut self) -> &mut Metronome {
        self.beat.has_changed = true;
        &mut self.beat.metronome
    }

    /// Whether the beat is an ensemble's, or a MIDI clock's.
    #[inline]
    pub fn is_led(&self) -> bool {
        self.beat.is_led
    }

    /// Takes a metronome from outside, between tasks. It says nothing true of the time before `now`, so the loops
    /// must not be timed afresh from the last task's.
    pub fn adopt_metronome(&mut self, metronome: Metronome, is_led: bool, now: Samples) {
        self.scheduler.move_on_to(self.scheduler.next_time().map_or(now, |next| next.min(now)));
        *self.metronome_mut() = metronome;
        self.beat.is_led = is_led;
    }

    pub fn bend(&mut self, beat: Beats, tempo: Tempo) {
        self.metronome_mut().bend(beat, tempo);
        self.beat.tempo_changes.retain(|(earlier, _)| *earlier < beat);
        self.beat.tempo_changes.push((beat, tempo));
    }

    pub fn take_tempo_changes(&mut self) -> Vec<(Beats, Tempo)> {
        std::mem::take(&mut self.beat.tempo_changes)
    }

    /// To be called between tasks, after anything that may have changed the tempo.
    #[inline]
    pub fn keep_parts_in_time(&mut self) {
        if std::mem::take(&mut self.beat.has_changed) {
            self.tell_players(&Notice::Beat);
        }
    }
}
