//! Threads that count the beats of a metronome that others lead, as Sonic Pi's count those of Ableton Link.
//!
//! Such a thread's time is worked out from its beat whenever it wakes, so it follows every correction and every change
//! of tempo.

use dacapo_time::{Beats, Samples};

use super::instant::Instant;
use super::thread::Surroundings;
use super::turn::Turn;
use dacapo_core::Context;

/// Seconds. A change of tempo is known longer ahead than this, so one who looks this often is never late for it.
const LONGEST_DOZE: f64 = 0.2;
/// A time that is within a hundredth of a step of this many to a beat is taken to be on that step.
const GRID: f64 = 96.0;
const BAR: f64 = 4.0;

#[derive(Clone, Copy)]
pub(crate) struct Link {
    /// The metronome's beats in one of the thread's.
    pub pace: f64,
    /// A time of the thread's, and the metronome's beat that it stands for.
    mark: Option<(Instant, f64)>,
}

impl Link {
    pub fn at_pace(self, pace: f64) -> Self {
        Self { pace, ..self }
    }
}

impl Turn<'_> {
    /// Gives the thread the linked tempo.
    pub fn take_the_linked_tempo(&mut self) {
        let own = &mut self.thread.own;
        (own.is_linked, own.beat_length) = (true, self.shared.link_beat);
        if self.context.is_led() {
            own.join_the_beat(self.context);
        }
    }
}

impl Surroundings {
    pub fn join_the_beat(&mut self, context: &Context) {
        self.link = Some(Link { pace: 1.0, mark: self.link.and_then(|link| link.mark) });
        self.mark(self.shared_beat(context), context);
    }

    /// The metronome's beat at the thread's time.
    pub fn shared_beat(&self, context: &Context) -> f64 {
        if let Some((_, beat)) = self.link.and_then(|link| link.mark).filter(|(time, _)| *time == self.time) {
            return beat;
        }
        let steps = context.metronome().beat_at(self.time.seconds() * context.rate().hz()).0 * GRID;
        (if (steps - steps.round()).abs() < 0.01 { steps.round() } else { steps }) / GRID
    }

    /// Whether it stands where a piece could have slept to from a bar line.
    pub fn is_in_phase(&self, context: &Context) -> bool {
        let steps = self.shared_beat(context) * GRID;
        (steps - steps.round()).abs() < 1e-6
    }

    /// Moves a thread that is linked to a beat of the metronome.
    pub fn go_to_beat(&mut self, beat: f64, context: &Context) {
        self.time = Instant::at(context.metronome().sample_of(Beats(beat)) / context.rate().hz());
        self.mark(beat, context);
    }

    pub fn go_to_the_bar(&mut self, context: &Context) {
        self.go_to_beat((self.shared_beat(context) / BAR).ceil() * BAR, context);
    }

    fn mark(&mut self, beat: f64, context: &Context) {
        if let Some(link) = &mut self.link {
            link.mark = Some((self.time, beat));
            self.beat_length = link.pace * 60.0 / context.metronome().tempo_at(Beats(beat)).bpm();
        }
    }

    /// For a linked thread that has been woken from a sleep: when to look again, if its beat has not come yet.
    pub fn doze(&mut self, context: &Context, head_start: Samples) -> Option<Samples> {
        self.go_to_beat(self.shared_beat(context), context);
        let until = self.time.sample(context.rate()) - head_start;
        (until > context.scheduler.now()).then(|| next_look(until, context))
    }
}

pub(crate) fn next_look(until: Samples, context: &Context) -> Samples {
    until.min(context.scheduler.now() + context.rate().samples(LONGEST_DOZE))
}
