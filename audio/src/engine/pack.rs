//! Up to four voices of one kernel on one bus, each in a lane of the same vectors.
//!
//! A voice sounds the same whichever others share its pack: its ticks are its own, and computing the slower rates
//! again for a neighbour's sake gives it the values that it had.

use std::ops::Range;

use super::batch::Unit;
use super::fade::KILL_SECONDS;
use super::node::{Node, Stale};
use super::workers::Scratch;
use super::{frames_in, mix, within_block};
use crate::kernel::{LANES, Machine};
use crate::{BLOCK, Kernel};

pub(super) struct Pack {
    machine: Machine,
    nodes: [Option<Box<Node>>; LANES],
    /// Until this frame four voices play at full level and tick together, so the nodes need not be looked at.
    calm_until: u64,
    births: [u64; LANES],
}

impl Pack {
    pub fn new(kernel: &Kernel) -> Self {
        Self { machine: Machine::new(kernel), nodes: Default::default(), calm_until: 0, births: [0; LANES] }
    }

    /// Makes it as it was when new.
    pub fn clear(&mut self) {
        self.machine.clear();
        (self.nodes, self.calm_until, self.births) = Default::default();
    }

    pub fn kernel(&self) -> &Kernel {
        self.machine.kernel()
    }

    /// Moves a voice here from another pack of the same kernel, which has been rendered as far.
    pub fn take_over(&mut self, lane: usize, other: &mut Self, other_lane: usize) {
        self.machine.take_over(lane, &mut other.machine, other_lane);
        self.nodes()[lane] = other.nodes()[other_lane].take();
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

    fn is_full_from(&self, frame: u64) -> bool {
        self.nodes.iter().all(|node| node.as_ref().is_some_and(|node| node.fade.is_full_from(frame)))
    }

    /// The kernel adds its voices to the mix itself. Says whether they were all finite.
    fn render_full_block(&mut self, start: u64, scratch: &mut Scratch) -> bool {
        self.machine.listen(&scratch.input, 0..BLOCK);
        let is_mono = self.kernel().is_mono();
        let is_finite = scratch.mix.add_block(is_mono, |before, after| self.machine.run_synth(before, after, 0..BLOCK));
        if is_finite != [true; LANES] {
            seated(self.nodes()).filter(|&(lane, _)| !is_finite[lane]).for_each(|(_, node)| node.fail(start));
        }
        is_finite == [true; LANES]
    }

    fn render_apart(&mut self, frames: Range<u64>, scratch: &mut Scratch) {
        let (part, is_mono) = (within_block(&frames), self.kernel().is_mono());
        let (silence, sound) = scratch.mix.apart();
        self.machine.listen(&scratch.input, part.clone());
        let is_finite = self.machine.run_synth(silence, sound, part.clone());
        let mut is_heard = [false; LANES];
        for (lane, node) in seated(&mut self.nodes).filter(|(_, node)| !node.fade.is_silent_from(frames.start)) {
            is_heard[lane] = is_finite[lane];
            if !is_heard[lane] {
                node.fail(frames.start);
            } else if !node.fade.is_full_from(frames.start) {
                for (frame, index) in frames.clone().zip(part.clone()) {
                    let gain = node.fade.gain(frame);
                    sound.0[..mix::channels(is_mono)].iter_mut().for_each(|channel| channel[index][lane] *= gain);
                }
            }
        }
        scratch.mix.add_apart(is_mono, part, is_heard);
    }

    /// Looks ahead from the end of a block.
    fn plan(&mut self, now: u64) {
        self.calm_until = if self.is_full_from(now) { u64::MAX } else { 0 };
        for (lane, node) in seated(&mut self.nodes) {
            let until = if node.ticks_with_blocks(now) { node.next_step().min(node.ends) } else { 0 };
            (self.calm_until, self.births[lane]) = (self.calm_until.min(until), node.born);
        }
    }
}

fn seated(nodes: &mut [Option<Box<Node>>]) -> impl Iterator<Item = (usize, &mut Node)> {
    nodes.iter_mut().enumerate().filter_map(|(lane, node)| Some((lane, node.as_deref_mut()?)))
}

impl Unit for Pack {
    fn as_pack(&mut self) -> Option<&mut Pack> {
        Some(self)
    }

    fn cost(&self) -> usize {
        self.kernel().cost()
    }

    fn nodes(&mut self) -> &mut [Option<Box<Node>>] {
        self.calm_until = 0;
        &mut self.nodes
    }

    fn seat(&mut self, lane: usize, mut node: Box<Node>) {
        self.machine.exchange_memory(lane, &mut node.memory);
        self.machine.restart(lane, node.seed);
        self.nodes()[lane] = Some(node);
    }

    fn unseat(&mut self, lane: usize) -> Option<Box<Node>> {
        let mut node = self.nodes()[lane].take()?;
        self.machine.exchange_memory(lane, &mut node.memory);
        Some(node)
    }

    fn render(&mut self, frames: Range<u64>, scratch: &mut Scratch) -> bool {
        let (mut now, is_whole) = (frames.start, frames.end - frames.start == BLOCK as u64);
        if is_whole && frames.end <= self.calm_until {
            if self.kernel().has_clock() {
                self.machine.begin_ticks(self.births.map(|born| now - born), now);
                self.machine.run_control_rate();
            }
            return !self.render_full_block(now, scratch);
        }
        while now < frames.end {
            let until = self.update(now).min(frames.end);
            if until - now == BLOCK as u64 && self.is_full_from(now) {
                self.render_full_block(now, scratch);
            } else {
                self.render_apart(now..until, scratch);
            }
            now = until;
        }
        self.calm_until = 0;
        if is_whole {
            self.plan(now);
        }
        self.nodes.iter().any(|node| Node::has_ended(node, now))
    }
}
