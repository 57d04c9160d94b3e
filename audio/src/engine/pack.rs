//! Up to four voices of one kernel on one bus, each in a lane of the same vectors.
//!
//! A voice sounds the same whichever others share its pack: its ticks are counted from its own start, and computing
//! the slower rates again for a neighbour's sake gives it the values that it had.

use std::ops::Range;

use super::fade::KILL_SECONDS;
use super::mix::Mix;
use super::node::{Node, Stale};
use super::post::{Report, Returns};
use super::voices::Unit;
use super::{frames_in, within_block};
use crate::Kernel;
use crate::kernel::{LANES, LaneBlock, Lanes, Machine};

pub(super) struct Pack {
    machine: Machine,
    nodes: [Option<Box<Node>>; LANES],
}

impl Pack {
    pub fn new(kernel: &Kernel) -> Self {
        Self { machine: Machine::new(kernel), nodes: Default::default() }
    }

    /// Brings the slower rates up to `now`, and returns the frame until which they hold.
    fn update(&mut self, now: u64) -> u64 {
        let mut stale = Stale::Nothing;
        for (lane, node) in seated(&mut self.nodes) {
            if node.next_update() <= now {
                stale = stale.max(node.update(&mut self.machine, lane, now));
            }
        }
        stale.refresh(&mut self.machine);
        let (mut until, rate) = (u64::MAX, self.machine.kernel().graph().sample_rate);
        for (lane, node) in seated(&mut self.nodes) {
            if stale == Stale::Note {
                node.ends = node.born.saturating_add(frames_in(self.machine.lifetime(lane), rate));
            }
            if node.ends <= now {
                node.fade.fall(now, frames_in(KILL_SECONDS, rate));
                node.ends = u64::MAX;
            }
            until = until.min(node.next_update()).min(node.ends);
        }
        until
    }

    fn render_steadily(&mut self, frames: Range<u64>, scratch: &mut LaneBlock, mix: &mut Mix, returns: &mut Returns) {
        let (part, is_mono) = (within_block(&frames), self.machine.kernel().is_mono());
        self.machine.run_synth(scratch, part.clone());
        let channels = &mut scratch.0[..if is_mono { 1 } else { 2 }];
        let totals = totals(channels.iter().map(|channel| &channel[part.clone()]));
        let mut is_heard = [false; LANES];
        for (lane, node) in seated(&mut self.nodes).filter(|(_, node)| !node.fade.is_silent_from(frames.start)) {
            is_heard[lane] = totals[lane].is_finite();
            if !is_heard[lane] {
                node.fade.fall(frames.start, 0);
                returns.report(Report::NotFinite(self.machine.kernel().clone()));
            } else if !node.fade.is_full_from(frames.start) {
                for (frame, index) in frames.clone().zip(part.clone()) {
                    let gain = node.fade.gain(frame);
                    channels.iter_mut().for_each(|channel| channel[index][lane] *= gain);
                }
            }
        }
        mix.add_lanes(scratch, is_mono, part, is_heard);
    }
}

fn seated(nodes: &mut [Option<Box<Node>>]) -> impl Iterator<Item = (usize, &mut Node)> {
    nodes.iter_mut().enumerate().filter_map(|(lane, node)| Some((lane, node.as_deref_mut()?)))
}

/// Each lane's sum, which is finite only if all its samples are. Eight sums run side by side, for speed.
fn totals<'a>(channels: impl Iterator<Item = &'a [Lanes]>) -> Lanes {
    let add = |a: Lanes, b: &Lanes| std::array::from_fn(|lane| a[lane] + b[lane]);
    let (mut sums, mut total) = ([[0.0; LANES]; 8], [0.0; LANES]);
    for channel in channels {
        let (chunks, rest) = channel.as_chunks::<8>();
        for chunk in chunks {
            sums = std::array::from_fn(|index| add(sums[index], &chunk[index]));
        }
        total = rest.iter().fold(total, add);
    }
    sums.iter().fold(total, add)
}

impl Unit for Pack {
    fn kind(&self) -> Option<usize> {
        Some(self.machine.kernel().identity())
    }

    fn nodes(&mut self) -> &mut [Option<Box<Node>>] {
        &mut self.nodes
    }

    fn seat(&mut self, lane: usize, mut node: Box<Node>, seed: u64) {
        self.machine.exchange_memory(lane, &mut node.memory);
        self.machine.restart(lane, seed);
        self.nodes[lane] = Some(node);
    }

    fn unseat(&mut self, lane: usize) -> Option<Box<Node>> {
        let mut node = self.nodes[lane].take()?;
        self.machine.exchange_memory(lane, &mut node.memory);
        Some(node)
    }

    fn render(&mut self, frames: Range<u64>, scratch: &mut LaneBlock, mix: &mut Mix, returns: &mut Returns) {
        let mut now = frames.start;
        while now < frames.end {
            let until = self.update(now).min(frames.end);
            self.render_steadily(now..until, scratch, mix, returns);
            now = until;
        }
    }
}
