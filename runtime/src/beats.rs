//! Musical time's units.

/// A position or a length in beats.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
pub struct Beats(pub f64);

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
    pub fn from_bpm(bpm: f64) -> Option<Self> {
        (bpm.is_normal() && bpm > 0.0 && bpm <= 60_000.0).then_some(Self(bpm))
    }

    pub fn bpm(self) -> f64 {
        self.0
    }
}
