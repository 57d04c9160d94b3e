//! A kernel that changes the sound of a bus.
//!
//! Its input is complete only at the end of a block, so changes wait here until then, each with its frame.

use super::node::{Change, Node};
use super::post::{Report, Returns};
use super::within_block;
use crate::kernel::Machine;
use crate::{BLOCK, Block, Kernel};

const MOST_CHANGES: usize = 64;

pub(super) struct Effect {
    /// Its fade is the share of the effect in the bus's sound; the rest is dry.
    pub node: Node,
    /// The first frame that it runs in.
    pub starts: u64,
    /// The most frames that a sound can stay hidden in it.
    pub memory_frames: u64,
    machine: Machine,
    changes: Vec<(u64, Change)>,
    is_faulty: bool,
    seed: u64,
}

impl Effect {
    pub fn new(mut node: Node, kernel: &Kernel) -> Self {
        let (mut machine, memory_frames) = (Machine::new(kernel), node.memory.frames());
        machine.exchange_memory(0, &mut node.memory);
        let changes = Vec::with_capacity(MOST_CHANGES);
        Self { node, starts: 0, memory_frames, machine, changes, is_faulty: false, seed: 0 }
    }

    pub fn begin(&mut self, now: u64, seed: u64) {
        (self.starts, self.node.born, self.seed) = (now, now, seed);
        self.machine.restart(0, seed);
    }

    pub fn succeed(&mut self, other: &mut Effect) {
        self.node.succeed(&mut other.node);
        self.changes.extend_from_slice(&other.changes);
    }

    /// A kernel with a data block can be made to sound at any time, by a write that the engine does not see.
    pub fn can_sleep(&self) -> bool {
        self.machine.kernel().graph().data.is_none()
    }

    pub fn change(&mut self, change: Change, now: u64) {
        if self.changes.len() == MOST_CHANGES {
            let (_, earliest) = self.changes.remove(0);
            self.node.apply(earliest, (now - now % BLOCK as u64).max(self.starts));
        }
        self.changes.push((now, change));
        if self.is_faulty {
            self.forget();
        }
    }

    /// Drops its tail.
    pub fn forget(&mut self) {
        self.machine.forget(self.seed);
        self.is_faulty = false;
    }

    /// Lets a block go by without running.
    pub fn skip(&mut self) {
        self.changes.drain(..).for_each(|(frame, change)| self.node.apply(change, frame));
    }

    /// Changes the block that begins at `start`. An effect that is not finite leaves it as it is.
    pub fn process(&mut self, sound: &mut Block, start: u64, returns: &mut Returns) {
        if self.is_faulty {
            return self.skip();
        }
        let (dry, end) = (*sound, start + BLOCK as u64);
        let (mut now, mut changes) = (start.max(self.starts), self.changes.drain(..).peekable());
        while now < end {
            while let Some((frame, change)) = changes.next_if(|&(frame, _)| frame <= now) {
                self.node.apply(change, frame);
            }
            self.node.update(&mut self.machine, 0, now).refresh(&mut self.machine);
            let until = changes.peek().map_or(end, |&(frame, _)| frame).min(self.node.next_update());
            self.machine.run_effect(sound, within_block(&(now..until)));
            now = until;
        }
        if !is_finite(sound) {
            (*sound, self.is_faulty) = (dry, true);
            returns.report(Report::NotFinite(self.machine.kernel().clone()));
        }
    }
}

fn is_finite(sound: &Block) -> bool {
    sound.as_flattened().iter().fold(true, |all, sample| all & sample.is_finite())
}
