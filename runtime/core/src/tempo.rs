//! How fast beats pass.

use crate::Beats;

/// Above zero, and at most 60,000 beats a minute: a beat is a millisecond or longer.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "f64")]
pub struct Tempo(f64);

impl TryFrom<f64> for Tempo {
    type Error = &'static str;

    fn try_from(bpm: f64) -> Result<Self, Self::Error> {
        Self::from_bpm(bpm).ok_or("a tempo is above 0 and at most 60000")
    }
}

impl Default for Tempo {
    fn default() -> Self {
        Self(120.0)
    }
}

impl Tempo {
    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn from_bpm(bpm: f64) -> Option<Self> {
        (bpm.is_normal() && bpm > 0.0 && bpm <= 60_000.0).then_some(Self(bpm))
    }

    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn bpm(self) -> f64 {
        self.0
    }

    /// How many seconds `beats` last.
    ///
    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn seconds(self, beats: Beats) -> f64 {
        beats.0 * 60.0 / self.0
    }

    /// How many beats pass in `seconds`.
    ///
    /// Thread: any. Real-time safe: yes.
    #[inline]
    pub fn beats(self, seconds: f64) -> Beats {
        Beats(seconds * self.0 / 60.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tempo_is_positive_and_bounded() {
        assert!([0.0, -1.0, 60_001.0, f64::NAN, f64::INFINITY].into_iter().all(|bpm| Tempo::from_bpm(bpm).is_none()));
    }

    #[test]
    fn a_tempo_turns_beats_into_seconds_and_back() {
        let tempo = Tempo::from_bpm(90.0).unwrap();
        assert_eq!((tempo.seconds(Beats(3.0)), tempo.beats(2.0)), (2.0, Beats(3.0)));
    }
}
