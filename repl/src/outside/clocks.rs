//! Where the engine's samples stand on the steady clock and on the wall.

use dacapo_audio::Status;
use dacapo_runtime::{Card, Samples, Steady, WallClock, WallTime};

/// Clones show the same times.
#[derive(Clone)]
pub(super) struct Clocks {
    pub card: Card,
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

/// Keeps a card up with its engine.
pub(super) struct CardWatch {
    engine: Status,
    underruns: u64,
    /// The frame at which the output was last seen to have run dry.
    dry_at: Option<u64>,
}

impl CardWatch {
    pub fn new(engine: Status) -> Self {
        Self { engine, underruns: 0, dry_at: None }
    }

    /// Whether the card has lost time, so that the sound has had a gap.
    pub fn look(&mut self, card: &Card) -> bool {
        let (underruns, Some((frame, time))) = (self.engine.underruns(), self.engine.heard()) else { return false };
        if std::mem::replace(&mut self.underruns, underruns) != underruns {
            // This reading may still be from before.
            self.dry_at = Some(frame);
        }
        match self.dry_at {
            Some(dry_at) if frame > dry_at => {
                card.start_afresh(frame, time.into());
                self.dry_at.take().is_some()
            }
            Some(_) => false,
            None => card.observe(frame, time.into()),
        }
    }

    /// Seconds from the making of a sample to its being heard.
    pub fn latency(&self) -> f64 {
        self.engine.latency().as_secs_f64()
    }
}
