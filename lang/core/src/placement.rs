//! Where something stands among a metronome's beats, so that a change of tempo can move it.

use dacapo_time::{Beats, Metronome};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MetronomeId(pub(crate) u32);

impl MetronomeId {
    /// The one that all notations share.
    pub const SHARED: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub metronome: MetronomeId,
    pub beat: Beats,
    /// Samples after the beat, which no tempo changes.
    pub offset: f32,
    /// For a note whose `dur` was given in beats.
    pub length: Option<Beats>,
}

impl Placement {
    pub fn on(metronome: MetronomeId, beat: Beats) -> Self {
        Self { metronome, beat, offset: 0.0, length: None }
    }

    /// Not rounded.
    pub fn sample(&self, metronome: &Metronome) -> f64 {
        metronome.sample_of(self.beat) + f64::from(self.offset)
    }
}
