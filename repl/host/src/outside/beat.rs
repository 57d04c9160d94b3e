//! Keeps the session's metronome on the beat of an ensemble or of a MIDI clock.

use dacapo_lang::Session;
use dacapo_runtime::{Follower, Metronome, Rate, Samples};

/// Seconds between two corrections, at the least.
const SPACING: f64 = 0.02;
/// Seconds by which the coming beats are let be off, since each correction is a line in the journal.
const TOLERANCE: f64 = 5e-6;

#[derive(Default)]
pub(super) struct Beat {
    pub follower: Follower,
    steered_at: Option<Samples>,
    /// The sound has had a gap since the last correction.
    pub may_skip: bool,
}

impl Beat {
    pub fn is_due(&self, now: Samples, rate: Rate) -> bool {
        self.may_skip || self.steered_at.is_none_or(|then| rate.seconds(now - then) >= SPACING)
    }

    /// Gives the session's next metronome, if it needs another.
    pub fn follow(&mut self, leader: &Metronome, session: &Session, rate: Rate, may_jump: bool) -> Option<Metronome> {
        let (old, now, may_skip) = (session.metronome(), session.now(), std::mem::take(&mut self.may_skip));
        let (mut new, sample, is_first) = (old.clone(), now.0 as f64, self.steered_at.replace(now).is_none());
        match may_jump {
            true => self.follower.jump(&mut new, leader, sample),
            false => self.follower.steer(&mut new, leader, sample, may_skip),
        }
        let is_off = |ahead: f64| {
            let beat = old.beat_at(sample + ahead * rate.hz());
            (new.sample_of(beat) - old.sample_of(beat)).abs() > TOLERANCE * rate.hz()
        };
        let has_other_tempo = new.tempo() != old.tempo() || new.bends() != old.bends();
        (is_first || has_other_tempo || is_off(0.0) || is_off(1.0)).then_some(new)
    }
}
