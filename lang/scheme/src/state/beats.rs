//! Which of the running call's numbers are times of beats.
//!
//! `(*metro* beat)` has to be a plain number. So what a metronome has answered is remembered until the call ends, and a
//! time is taken to be in beats if it is such an answer, a length in beats after one, or a fraction near one of the last few.

use dacapo_core::{Context, MetronomeId, Placement};
use dacapo_time::{Beats, Samples};
use rustc_hash::FxHashMap;

use crate::call::Placed;

/// Bounds the memory of a call that asks without end.
const MOST_ANSWERS: usize = 1 << 17;
const RECENT: usize = 4;
/// In seconds: how far a player leans ahead of a beat or behind it.
const NEAR: f64 = 0.1;

pub(crate) struct Length {
    pub samples: f64,
    pub beats: Beats,
    pub metronome: MetronomeId,
    /// That metronome's beat at the time of the call.
    pub present: Beats,
}

#[derive(Default)]
pub(crate) struct Answers {
    call: u64,
    /// Oldest first.
    times: Vec<Placed>,
    /// Of all but the recent times.
    older: FxHashMap<u64, Placement>,
    lengths: Vec<Length>,
    /// The time that a built-in has read last, if that was in beats.
    read: Option<Placed>,
}

impl Answers {
    #[inline]
    pub fn of_call(&mut self, call: u64) -> &mut Self {
        if std::mem::replace(&mut self.call, call) != call {
            self.times.clear();
            self.lengths.clear();
            self.read = None;
            if !self.older.is_empty() {
                self.older = FxHashMap::default();
            }
        }
        self
    }

    pub fn add_time(&mut self, sample: f64, placement: Placement) {
        if self.times.len() == 4 * RECENT {
            let room = MOST_ANSWERS.saturating_sub(self.older.len());
            self.older.extend(self.times.drain(..3 * RECENT).take(room).map(|it| (it.sample.to_bits(), it.placement)));
        }
        self.times.push(Placed { sample, placement });
    }

    pub fn add_length(&mut self, length: Length) {
        self.lengths.drain(..self.lengths.len().saturating_sub(4 * RECENT));
        self.lengths.push(length);
    }

    /// A built-in takes `sample` for a time.
    pub fn read(&mut self, sample: f64, context: &Context) -> Option<Placement> {
        let exact = self.times.iter().rfind(|it| it.sample == sample).map(|it| it.placement);
        let near = || {
            let distance = |it: &&Placed| (it.sample - sample).abs();
            let nearest = self.times.iter().rev().take(RECENT).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let Placed { sample: answer, placement } =
                nearest.filter(|it| distance(it) <= NEAR * context.rate().hz())?;
            Some(Placement { offset: placement.offset + (sample - answer) as f32, ..*placement })
        };
        let placement = exact.or_else(|| self.older.get(&sample.to_bits()).copied());
        let placement = placement.or_else(|| self.after_a_length(sample, context)).or_else(near);
        self.read = placement.map(|placement| Placed { sample, placement });
        placement
    }

    /// As in `(+ (now) (*metro* 'dur 4))`.
    fn after_a_length(&self, sample: f64, context: &Context) -> Option<Placement> {
        self.lengths.iter().rev().take(RECENT).find_map(|length| {
            let is_its_start = |start: f64| (start + length.samples - sample).abs() <= 0.5;
            let mut starts =
                self.times.iter().rev().take(RECENT).filter(|it| it.placement.metronome == length.metronome);
            let start = starts.find(|it| is_its_start(it.sample)).map(|it| it.placement).or_else(|| {
                let now = context.now().0 as f64;
                let since = (sample - length.samples - now) / length.samples * length.beats.0;
                is_its_start(now).then(|| Placement::on(length.metronome, Beats(length.present.0 + since)))
            })?;
            Some(Placement { beat: Beats(start.beat.0 + length.beats.0), ..start }).filter(|it| it.beat.0.is_finite())
        })
    }

    /// It takes one that is not in beats.
    #[inline]
    pub fn read_other(&mut self) {
        self.read = None;
    }

    #[inline]
    pub fn placed_at(&self, time: Samples) -> Option<Placed> {
        self.read.filter(|read| Samples::nearest(read.sample) == time)
    }

    /// The beats that a length was given in, on this metronome.
    pub fn beats_in(&self, samples: f64, metronome: MetronomeId) -> Option<Beats> {
        self.lengths.iter().rfind(|it| it.samples == samples && it.metronome == metronome).map(|it| it.beats)
    }

    /// A note ends at `end`, having begun at `start` and lasted for `length`.
    pub fn read_end(&mut self, start: Option<Placed>, length: f64, end: Samples) {
        self.read = start.map(|Placed { placement, .. }| {
            let placement = match self.beats_in(length, placement.metronome) {
                Some(beats) => Placement { beat: Beats(placement.beat.0 + beats.0), ..placement },
                None => Placement { offset: placement.offset + length as f32, ..placement },
            };
            Placed { sample: end.0 as f64, placement }
        });
    }
}
