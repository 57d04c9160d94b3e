//! Where the engine's samples stand on the steady clock and on the wall.

use dacapo_runtime::{Samples, SoundCardClock, Steady, WallClock, WallTime};

/// Clones show the same times.
#[derive(Clone)]
pub struct Clocks {
    pub card: SoundCardClock,
    /// `None` if nothing steers it, and the system's clock holds.
    pub wall: Option<WallClock>,
}

impl Clocks {
    pub fn wall_time_of(&self, sample: Samples) -> WallTime {
        // The card's drift says nothing of the time before it ran.
        let time = self.card.time_of(sample.0.max(0) as f64).plus(self.card.rate().seconds(sample).min(0.0));
        self.wall.as_ref().map_or_else(|| WallTime::now().plus_seconds(time.since(Steady::now())), |wall| wall.at(time))
    }

    pub fn wall_time(&self) -> WallTime {
        self.wall.as_ref().map_or_else(WallTime::now, |wall| wall.at(Steady::now()))
    }

    pub fn sample_of(&self, time: WallTime) -> Samples {
        Samples::nearest(self.card.sample_at(Steady::now().plus(time.seconds_since(self.wall_time()))))
    }
}
