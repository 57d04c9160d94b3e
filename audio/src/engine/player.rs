//! A voice that plays a sample.
//!
//! `amp`, `pan` and `rate` can be controlled while it sounds. The other parameters are read when it starts.

use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use super::batch::Unit;
use super::fade::KILL_SECONDS;
use super::node::Node;
use super::workers::Scratch;
use super::{Patch, Shape, frames_in, within_block};
use crate::resample::{SINC, Sinc};
use crate::{Block, Sample};

/// Names and defaults. A negative `sustain`, `dur` or `decay_level` counts as not given.
pub(super) const PARAMETERS: [(&str, f64); 14] = [
    ("amp", 1.0),
    ("pan", 0.0),
    ("rate", 1.0),
    ("start", 0.0),
    ("finish", 1.0),
    ("attack", 0.0),
    ("decay", 0.0),
    ("sustain", -1.0),
    ("release", 0.0),
    ("dur", -1.0),
    ("attack_level", 1.0),
    ("decay_level", -1.0),
    ("sustain_level", 1.0),
    ("env_curve", 1.0),
];
const AMP: usize = 0;
const PAN: usize = 1;
const RATE: usize = 2;

/// Roughly the instructions that a frame takes.
pub(super) const COST: usize = 160;

pub(super) struct Player {
    node: [Option<Box<Node>>; 1],
    sample: Sample,
    sinc: &'static Sinc,
    sample_rate: u32,
    /// The part of the sample that is played, in its own frames.
    part: Range<f64>,
    position: f64,
    /// The sample's frames to one of the engine's, at a rate of 1. Negative if `finish` is before `start`.
    pace: f64,
    step: f64,
    gains: [f32; 2],
    envelope: Envelope,
}

/// Times are ages in frames.
struct Envelope {
    /// The ends of attack, decay and sustain, with the level at each.
    corners: [(f64, f64); 3],
    release_begins: f64,
    release: f64,
    shape: Shape,
}

impl Envelope {
    fn held(&self, age: f64) -> f64 {
        let mut from = (0.0, 0.0);
        for to in self.corners {
            if age < to.0 {
                return if from.1 == to.1 {
                    to.1
                } else {
                    self.shape.between(from.1, to.1, (age - from.0) / (to.0 - from.0))
                };
            }
            from = to;
        }
        from.1
    }

    /// `None` once it is over.
    fn level(&self, age: f64) -> Option<f64> {
        let since = age - self.release_begins;
        if since < 0.0 {
            return Some(self.held(age));
        }
        (since < self.release).then(|| self.shape.between(self.held(self.release_begins), 0.0, since / self.release))
    }
}

impl Player {
    pub fn new(sample: &Sample, patch: &Patch, sample_rate: u32) -> Self {
        let value = |name| patch.value(name);
        let given = |name| Some(value(name)).filter(|&value| value >= 0.0);
        let frames = |name| given(name).map(|seconds| seconds * f64::from(sample_rate));
        let [start, finish] = ["start", "finish"].map(|name| given(name).unwrap_or(0.0).min(1.0));
        let [start, finish] = [start, finish].map(|share| (share * sample.frames() as f64).round());
        let part = start.min(finish)..start.max(finish);
        let pace = (f64::from(sample.sample_rate()) / f64::from(sample_rate)).copysign(finish - start);
        let step = pace * value("rate");

        let [attack, decay, release] = ["attack", "decay", "release"].map(|name| frames(name).unwrap_or(0.0));
        let to_the_end = ((part.end - part.start) / step.abs() - release).max(attack + decay);
        let chosen = frames("dur").or(frames("sustain").map(|sustain| attack + decay + sustain));
        let sustain_level = value("sustain_level");
        let envelope = Envelope {
            corners: [
                (attack, value("attack_level")),
                (attack + decay, given("decay_level").unwrap_or(sustain_level)),
                (chosen.unwrap_or(to_the_end), sustain_level),
            ],
            // With no release to fit in, the sample plays to its end even if its rate is changed on the way.
            release_begins: chosen.unwrap_or(if release > 0.0 { to_the_end } else { f64::INFINITY }),
            release: release.max(KILL_SECONDS * f64::from(sample_rate)),
            shape: Shape::numbered(value("env_curve"), 0.0).unwrap_or_default(),
        };
        let position = if step < 0.0 { part.end - 1.0 } else { part.start };
        // A sample that never moves would never end.
        let part = if step == 0.0 { 0.0..0.0 } else { part };
        let (sample, sinc) = (sample.clone(), &*SINC);
        Self { node: [None], sample, sinc, sample_rate, part, position, pace, step, gains: [0.0; 2], envelope }
    }
}

impl Unit for Player {
    fn cost(&self) -> usize {
        COST
    }

    fn nodes(&mut self) -> &mut [Option<Box<Node>>] {
        &mut self.node
    }

    fn seat(&mut self, _: usize, node: Box<Node>) {
        self.node = [Some(node)];
    }

    fn unseat(&mut self, _: usize) -> Option<Box<Node>> {
        self.node[0].take()
    }

    fn render(&mut self, frames: Range<u64>, scratch: &mut Scratch) -> bool {
        self.play(frames.clone(), scratch.mix.plain());
        Node::has_ended(&self.node[0], frames.end)
    }
}

impl Player {
    fn play(&mut self, frames: Range<u64>, sound: &mut Block) {
        let [Some(node)] = &mut self.node else { return };
        for (frame, index) in frames.clone().zip(within_block(&frames)) {
            if node.next_step() <= frame && node.take_step(frame) {
                let angle = (node.value(PAN, frame).clamp(-1.0, 1.0) + 1.0) * FRAC_PI_4;
                self.gains = [angle.cos(), angle.sin()].map(|gain| (gain * node.value(AMP, frame)) as f32);
                self.step = self.pace * node.value(RATE, frame);
                let released = node.released.map_or(f64::INFINITY, |released| (released - node.born) as f64);
                self.envelope.release_begins = self.envelope.release_begins.min(released);
                if self.step == 0.0 && node.next_step() == u64::MAX {
                    node.fade.fall(frame, frames_in(KILL_SECONDS, self.sample_rate));
                }
            }
            let level = self.envelope.level((frame - node.born) as f64).filter(|_| self.part.contains(&self.position));
            let gains = self.gains.map(|gain| gain * level.unwrap_or(f64::NAN) as f32 * node.fade.gain(frame));
            if !(gains[0] + gains[1]).is_finite() {
                return node.fade.fall(frame, 0);
            }
            let samples = match self.sample.planes() {
                (left, Some(right)) => self.sinc.read([left, right], self.position, self.step.abs()),
                (mono, None) => [self.sinc.read([mono], self.position, self.step.abs())[0]; 2],
            };
            (0..2).for_each(|channel| sound[channel][index] += samples[channel] * gains[channel]);
            self.position += self.step;
        }
    }
}
