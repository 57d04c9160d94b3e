//! When each sample is heard: a sound card's drift and latency against the steady clock.

use std::sync::{Arc, Mutex};

use dacapo_time::{Rate, Steady};

use super::{Exchange, Line, Tracker};
use crate::lock;

/// Seconds between two readings that are used, so that the estimate reaches back about a minute.
const SPACING: f64 = 0.02;
const BATCH: usize = 64;
/// A card whose readings are all this many seconds behind for a second has lost time.
const LOST: f64 = 0.01;

/// Clones show the same card.
#[derive(Clone, Debug)]
pub struct SoundCardClock {
    rate: Rate,
    state: Arc<Mutex<State>>,
}

#[derive(Debug)]
struct State {
    tracker: Tracker,
    /// Seconds that the sound takes from the card to the listener.
    added_latency: f64,
    last_reading: Steady,
    behind_since: Option<Steady>,
}

impl SoundCardClock {
    /// `added_latency` is the seconds that the sound takes after it has left the card.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn new(rate: Rate, added_latency: f64) -> Self {
        let state = State {
            tracker: Tracker::new(BATCH, 0.0),
            added_latency,
            last_reading: Steady(f64::MIN),
            behind_since: None,
        };
        Self { rate, state: Arc::new(Mutex::new(state)) }
    }

    /// Thread: any. Real-time safe: yes.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Notes that `frame` leaves the card at `time`, or somewhat before if whoever saw it was held up. Returns true
    /// if the card turns out to have lost time, so that its samples are now heard later than was thought.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn observe(&self, frame: u64, time: Steady) -> bool {
        let (state, reading) = (&mut *lock(&self.state), frame as f64 / self.rate.hz());
        if time.since(state.last_reading) < SPACING {
            return false;
        }
        state.last_reading = time;
        let is_behind = state.tracker.line().is_some_and(|line| line.read(time) - reading > LOST);
        state.behind_since = is_behind.then(|| state.behind_since.unwrap_or(time));
        let has_lost_time = state.behind_since.take_if(|since| time.since(*since) > 1.0).is_some();
        if has_lost_time {
            state.tracker.restart();
        }
        if has_lost_time || !is_behind {
            state.tracker.add(Exchange::one_way(reading, time));
        }
        has_lost_time
    }

    /// As [`observe`](Self::observe), for a card that is known to have run dry since the last reading.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn start_afresh(&self, frame: u64, time: Steady) {
        let state = &mut *lock(&self.state);
        state.tracker.restart();
        state.tracker.add(Exchange::one_way(frame as f64 / self.rate.hz(), time));
        (state.last_reading, state.behind_since) = (time, None);
    }

    /// Whether there has been a reading. Until then, sample 0 is taken to be heard now.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn is_running(&self) -> bool {
        lock(&self.state).tracker.count() > 0
    }

    /// Seconds that the card gains in a second of the steady clock.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn drift(&self) -> f64 {
        self.line().skew
    }

    /// When a sample is heard.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn time_of(&self, sample: f64) -> Steady {
        self.line().when(sample / self.rate.hz())
    }

    /// The sample that is heard at a time.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn sample_at(&self, time: Steady) -> f64 {
        self.line().read(time) * self.rate.hz()
    }

    fn line(&self) -> Line {
        let state = lock(&self.state);
        let line = state.tracker.line().unwrap_or_else(|| Line::through(Steady::now(), 0.0));
        Line { offset: line.offset - state.added_latency, ..line }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn drift_and_latency_are_found_through_callbacks_that_come_late() {
        let (card, mut random) = (SoundCardClock::new(Rate(48_000), 0.003), Pcg64::seed_from_u64(2));
        let heard = |frame: u64| Steady(5.0 + frame as f64 / 48_000.0 / (1.0 + 80e-6));
        for frame in (0..48_000 * 120).step_by(512) {
            let late = if random.random_bool(0.1) { 0.02 } else { 0.0002 };
            assert!(!card.observe(frame, heard(frame).plus(random.random_range(0.0..late))));
        }
        assert!((card.drift() - 80e-6).abs() < 0.5e-6, "{}", card.drift());
        assert!((card.time_of(48_000.0 * 120.0).since(heard(48_000 * 120)) - 0.003).abs() < 15e-6);
    }

    #[test]
    fn a_card_that_loses_time_without_saying_so_is_found_out() {
        let card = SoundCardClock::new(Rate(1000), 0.0);
        let heard = |frame: u64| Steady(frame as f64 / 1000.0 + if frame > 5000 { 0.3 } else { 0.0 });
        assert_eq!((0..8000).step_by(25).filter(|&frame| card.observe(frame, heard(frame))).count(), 1);
        assert!(card.time_of(8000.0).since(heard(8000)).abs() < 1e-6);
    }
}
