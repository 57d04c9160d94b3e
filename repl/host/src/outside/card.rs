//! Keeps the estimate of the sound card's clock up with the engine.

use dacapo_audio::Status;
use dacapo_runtime::SoundCardClock;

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
    pub fn look(&mut self, card: &SoundCardClock) -> bool {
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
