//! A kernel that changes the sound of a bus.
//!
//! Its input is complete only at the end of a block, so changes wait here until then, each with its frame.

use super::dc::DcGuard;
use super::fade::Fade;
use super::node::{Change, Node};
use super::outputs::Outputs;
use super::rings::{Report, Returns};
use super::within_block;
use crate::input::Captured;
use crate::kernel::Machine;
use crate::{BLOCK, Block, CHANNELS, Kernel};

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
    /// What it has sent to the outputs in this block, by port.
    sent: Vec<[f32; BLOCK]>,
    is_faulty: bool,
    /// Whether it has become faulty in this block.
    has_failed: bool,
    /// For left, right and each port.
    guards: Vec<DcGuard>,
    /// Whether one of them has found its channel stuck in this block.
    has_got_stuck: bool,
}

impl Effect {
    pub fn new(mut node: Node, kernel: &Kernel) -> Self {
        let (mut machine, memory_frames) = (Machine::new(kernel), node.memory.frames());
        machine.exchange_memory(0, &mut node.memory);
        let changes = Vec::with_capacity(MOST_CHANGES);
        let sent = vec![[0.0; BLOCK]; kernel.graph().sends.len()];
        let guards = vec![DcGuard::new(kernel); CHANNELS + sent.len()];
        let (is_faulty, has_failed, has_got_stuck) = (false, false, false);
        Self { node, starts: 0, memory_frames, machine, changes, sent, is_faulty, has_failed, guards, has_got_stuck }
    }

    pub fn begin(&mut self, now: u64) {
        (self.starts, self.node.born) = (now, now);
        self.machine.restart(0, self.node.seed);
    }

    pub fn succeed(&mut self, other: &mut Effect) {
        self.node.succeed(&mut other.node);
        self.changes.extend_from_slice(&other.changes);
    }

    /// A kernel with a data block, or that listens to the input, can begin to sound at any time.
    pub fn can_sleep(&self) -> bool {
        self.machine.kernel().graph().data.is_none() && !self.machine.kernel().listens()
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

    pub fn cost(&self) -> usize {
        self.machine.kernel().cost()
    }

    /// Drops its tail.
    pub fn forget(&mut self) {
        self.machine.forget(self.node.seed);
        self.guards.iter_mut().for_each(DcGuard::forget);
        self.is_faulty = false;
    }

    /// Lets a block go by without running.
    pub fn skip(&mut self) {
        self.changes.drain(..).for_each(|(frame, change)| self.node.apply(change, frame));
    }

    /// Changes the block that begins at `start`. An effect that is not finite leaves it as it is.
    pub fn process(&mut self, sound: &mut Block, start: u64, input: &Captured) {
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
            let part = within_block(&(now..until));
            self.machine.listen(input, part.clone());
            self.machine.run_effect(sound, part.clone());
            self.sent
                .iter_mut()
                .enumerate()
                .for_each(|(port, sent)| self.machine.read_sent(port, &mut sent[part.clone()]));
            now = until;
        }
        if !is_finite(sound) || !is_finite(&self.sent) {
            (*sound, self.is_faulty, self.has_failed) = (dry, true, true);
            return self.sent.fill([0.0; BLOCK]);
        }
        for (guard, channel) in self.guards.iter_mut().zip(sound.iter_mut().chain(&mut self.sent)) {
            self.has_got_stuck |= guard.process(channel, &dry);
        }
    }

    /// Whether it has sent anything louder than `silence` in this block.
    pub fn has_sent(&self, silence: f32) -> bool {
        self.sent.as_flattened().iter().any(|sample| sample.abs() > silence)
    }

    /// Passes on what it has to send and to report. `level` is its bus's.
    pub fn finish_block(&mut self, start: u64, level: &Fade, outputs: &mut Outputs, returns: &mut Returns) {
        if std::mem::take(&mut self.has_failed) {
            returns.report(Report::NotFinite(self.machine.kernel().clone()));
        }
        if std::mem::take(&mut self.has_got_stuck) {
            returns.report(Report::Dc(self.machine.kernel().clone()));
        }
        for (port, sent) in self.sent.iter_mut().enumerate().filter(|(_, sent)| **sent != [0.0; BLOCK]) {
            let (number, sent) = (self.machine.sent_to(port), std::mem::replace(sent, [0.0; BLOCK]));
            let Some(channel) = outputs.channel(number) else {
                returns.report(Report::NoOutput(number));
                continue;
            };
            for ((sum, sample), frame) in channel.iter_mut().zip(sent).zip(start..) {
                *sum += sample * self.node.fade.gain(frame) * level.gain(frame);
            }
        }
    }
}

fn is_finite(sound: &[[f32; BLOCK]]) -> bool {
    sound.as_flattened().iter().fold(true, |all, sample| all & sample.is_finite())
}
