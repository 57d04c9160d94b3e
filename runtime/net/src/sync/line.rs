//! Another clock, as a straight line over the steady one.

use dacapo_time::Steady;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub at: Steady,
    /// Seconds that the other clock is ahead by, at that moment.
    pub offset: f64,
    /// Seconds that it gains in a second.
    pub skew: f64,
}

impl Line {
    /// A clock that shows `reading` at a moment, and does not drift.
    pub fn through(at: Steady, reading: f64) -> Self {
        Self { at, offset: reading - at.0, skew: 0.0 }
    }

    pub fn offset_at(&self, time: Steady) -> f64 {
        self.offset + self.skew * time.since(self.at)
    }

    /// What the other clock shows.
    pub fn read(&self, time: Steady) -> f64 {
        time.0 + self.offset_at(time)
    }

    /// When the other clock shows `reading`.
    pub fn when(&self, reading: f64) -> Steady {
        self.at.plus((reading - self.read(self.at)) / (1.0 + self.skew))
    }
}
