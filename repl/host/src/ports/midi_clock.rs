//! The beat that another's MIDI clock gives: a line through its latest ticks.

use std::collections::VecDeque;

use dacapo_runtime::{Beats, Metronome, SoundCardClock, Steady, Tempo};
use midly::live::LiveEvent::{self, Common, Realtime};
use midly::live::SystemCommon::SongPosition;
use midly::live::SystemRealtime::{Continue, Start, Stop, TimingClock};

const TICKS_IN_A_BEAT: f64 = 24.0;
/// The ticks that the line is drawn through, and the fewest that will do.
const MOST_TICKS: usize = 48;
const FEWEST_TICKS: usize = 6;
/// Seconds without a tick after which the clock has stopped.
const SILENCE: f64 = 0.5;
const BAR: f64 = 4.0;

#[derive(Default)]
pub struct MidiClock {
    ticks: VecDeque<Steady>,
    /// The number of the next tick.
    next: i64,
    /// Our beat at tick 0, once it is chosen.
    origin: Option<f64>,
    /// Whether tick 0 is the song's beginning, and so a bar line.
    knows_the_bar: bool,
    is_stopped: bool,
    song_position: i64,
}

impl MidiClock {
    pub fn hear(&mut self, message: &[u8], now: Steady) {
        match LiveEvent::parse(message) {
            Ok(Realtime(TimingClock)) => {
                if self.ticks.back().is_some_and(|last| now.since(*last) > SILENCE) {
                    (self.ticks, self.origin) = (VecDeque::new(), None);
                } else if self.ticks.len() == MOST_TICKS {
                    self.ticks.pop_front();
                }
                self.ticks.push_back(now);
                self.next += 1;
                self.song_position += i64::from(!self.is_stopped);
            }
            Ok(Common(SongPosition(sixteenths))) => self.song_position = 6 * i64::from(sixteenths.as_int()),
            Ok(Realtime(Stop)) => self.is_stopped = true,
            Ok(Realtime(order @ (Start | Continue))) => {
                let position = if order == Start { 0 } else { self.song_position };
                *self = Self { next: position, song_position: position, knows_the_bar: true, ..Self::default() };
            }
            _ => {}
        }
    }

    /// The metronome to follow while the clock runs, and whether its count has just begun. It never begins behind
    /// `own`, so that one may skip to it.
    pub fn lead(&mut self, own: &Metronome, card: &SoundCardClock, now: Steady) -> Option<(Metronome, bool)> {
        let last = *self.ticks.back().filter(|last| self.ticks.len() >= FEWEST_TICKS && now.since(**last) < SILENCE)?;
        // A tick can only be seen late, so each half of them is judged by its earliest.
        let count = self.ticks.len();
        let earliest = |ticks: std::ops::Range<usize>, period: f64| {
            let ticks = ticks.map(|index| (index as f64, self.ticks[index].since(last)));
            ticks
                .min_by(|one, other| (one.1 - one.0 * period).total_cmp(&(other.1 - other.0 * period)))
                .unwrap_or_default()
        };
        let (mut period, mut late) = (last.since(self.ticks[0]) / (count - 1) as f64, (0.0, 0.0));
        for _ in 0..2 {
            let early = earliest(0..count / 3, period);
            late = earliest(count - count / 3..count, period);
            period = (late.1 - early.1) / (late.0 - early.0);
        }
        let tempo = Tempo::from_bpm(60.0 / TICKS_IN_A_BEAT / period).filter(|tempo| tempo.bpm() < 1000.0)?;
        let (sample, tick) = (card.sample_at(last.plus(late.1)), self.next as f64 - count as f64 + late.0);
        let (is_new, step) = (self.origin.is_none(), if self.knows_the_bar { BAR } else { 1.0 / TICKS_IN_A_BEAT });
        let origin = self.origin.get_or_insert(((own.beat_at(sample).0 - tick / TICKS_IN_A_BEAT) / step).ceil() * step);
        let mut leader = Metronome::new(card.rate(), tempo);
        leader.set_anchor(sample, Beats(*origin + tick / TICKS_IN_A_BEAT));
        Some((leader, is_new))
    }
}

#[cfg(test)]
mod tests {
    use dacapo_runtime::Rate;

    use super::*;

    #[test]
    fn tempo_and_bar_lines_are_found_through_ticks_that_come_late() {
        let (mut clock, card) = (MidiClock::default(), SoundCardClock::new(Rate(1000), 0.0));
        card.observe(0, Steady(0.0));
        let (own, tick) = (Metronome::new(Rate(1000), Tempo::default()), |count: u32| 10.1 + f64::from(count) * 0.025);
        clock.hear(&[0xfa], Steady(10.099));
        (0..100).for_each(|count| clock.hear(&[0xf8], Steady(tick(count) + f64::from(count * 7 % 5) * 0.002)));
        let (leader, is_new) = clock.lead(&own, &card, Steady(tick(100))).unwrap();
        assert!(is_new && (leader.tempo().bpm() - 100.0).abs() < 1e-6);
        assert!((leader.beat_at(10_100.0).0 - 24.0).abs() < 1e-6, "{}", leader.beat_at(10_100.0).0);
        assert!(clock.lead(&own, &card, Steady(tick(200))).is_none());
    }
}
