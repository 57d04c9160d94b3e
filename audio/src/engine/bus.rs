//! One bus: a mix and a chain of effects, which sleeps once its input and its tail are silent.

use super::command::Spent;
use super::effect::Effect;
use super::fade::{Fade, KILL_SECONDS, SWAP_SECONDS};
use super::mix::Mix;
use super::post::{Report, Returns};
use super::{BusId, Group, NodeId, frames_in};
use crate::{BLOCK, Block, CHANNELS};

pub(super) const CHAIN_LIMIT: usize = 32;

/// -100 dB.
const SILENCE: f32 = 1e-5;

/// How long a tail must be silent, beyond the length of the delay lines, to count as dead.
const PATIENCE_SECONDS: f64 = 0.05;

pub(super) struct Bus {
    pub id: BusId,
    pub group: Group,
    pub mix: Mix,
    /// The index of the bus that it feeds.
    pub target: usize,
    /// Units and buses that feed it.
    pub users: usize,
    pub is_retired: bool,
    /// Neighbours with one id are the versions of an effect that is being swapped, oldest first.
    #[expect(clippy::vec_box, reason = "the audio thread cannot free a box to take the effect out of it")]
    chain: Vec<Box<Effect>>,
    /// Falls to cut the tail off.
    level: Fade,
    silent_frames: u64,
    sample_rate: u32,
}

impl Bus {
    pub fn new(id: BusId, group: Group, sample_rate: u32) -> Self {
        Self {
            id,
            group,
            mix: Mix::SILENT,
            target: 0,
            users: 0,
            is_retired: false,
            chain: Vec::with_capacity(2 * CHAIN_LIMIT),
            level: Fade::FULL,
            silent_frames: u64::MAX,
            sample_rate,
        }
    }

    pub fn has(&self, id: NodeId) -> bool {
        self.chain.iter().any(|effect| effect.node.id == id)
    }

    pub fn versions(&mut self, id: NodeId) -> impl Iterator<Item = &mut Effect> {
        self.chain.iter_mut().map(|effect| &mut **effect).filter(move |effect| effect.node.id == id)
    }

    pub fn is_quiet(&self) -> bool {
        let memory: u64 = self.chain.iter().map(|effect| effect.memory_frames).sum();
        self.chain.is_empty() || self.silent_frames > memory + frames_in(PATIENCE_SECONDS, self.sample_rate)
    }

    pub fn wake(&mut self) {
        self.silent_frames = 0;
    }

    /// No fade is needed where nothing can be sounding.
    fn swap_frames(&self) -> u64 {
        let is_silent = self.users == 0 && self.mix.is_silent() && self.is_quiet();
        if is_silent { 0 } else { frames_in(SWAP_SECONDS, self.sample_rate) }
    }

    pub fn append(&mut self, mut effect: Box<Effect>, returns: &mut Returns) {
        if self.chain.len() >= CHAIN_LIMIT {
            returns.report(Report::ChainLimit);
            return returns.give(Spent::Effect(effect));
        }
        effect.node.fade = Fade::rising(effect.starts, self.swap_frames());
        self.chain.push(effect);
    }

    pub fn swap(&mut self, mut effect: Box<Effect>, returns: &mut Returns) {
        let (id, now, frames) = (effect.node.id, effect.starts, self.swap_frames());
        let is_current = |old: &Effect| old.node.id == id && !old.node.fade.is_falling();
        let Some(mut index) = self.chain.iter().position(|old| is_current(old)) else {
            effect.node.is_superseded = true;
            return returns.give(Spent::Effect(effect));
        };
        effect.succeed(&mut self.chain[index]);
        effect.node.fade = Fade::rising(now, frames);
        if self.chain.len() == self.chain.capacity() {
            returns.give(Spent::Effect(self.chain.remove(index)));
        } else {
            self.chain[index].node.fade.fall(now, frames);
            index += 1;
        }
        self.chain.insert(index, effect);
    }

    pub fn remove(&mut self, id: NodeId, now: u64) {
        let frames = self.swap_frames();
        self.versions(id).for_each(|effect| effect.node.fade.fall(now, frames));
    }

    /// Fades the tail, and then starts the effects afresh.
    pub fn hush(&mut self, now: u64, frames: u64) {
        if !self.chain.is_empty() {
            self.level.fall(now, frames);
        }
    }

    pub fn dismantle(&mut self, returns: &mut Returns) {
        self.chain.drain(..).for_each(|effect| returns.give(Spent::Effect(effect)));
    }

    /// The block that begins at `start`, unless it is silent.
    pub fn render(&mut self, start: u64, returns: &mut Returns) -> Option<Block> {
        let (has_input, end) = (!self.mix.is_silent(), start + BLOCK as u64);
        let can_sleep = self.chain.iter().all(|effect| effect.can_sleep() && effect.starts < start);
        let sound = if !has_input && can_sleep && self.is_quiet() {
            self.chain.iter_mut().for_each(|effect| effect.skip());
            None
        } else {
            let mut sound = self.mix.take();
            self.process(&mut sound, start, returns);
            let is_loud = has_input || sound.as_flattened().iter().any(|sample| sample.abs() > SILENCE);
            self.silent_frames = if is_loud { 0 } else { self.silent_frames.saturating_add(BLOCK as u64) };
            Some(sound)
        };
        for effect in self.chain.extract_if(.., |effect| effect.node.fade.is_silent_from(end)) {
            returns.give(Spent::Effect(effect));
        }
        if self.level.is_silent_from(end) {
            self.chain.iter_mut().for_each(|effect| effect.forget());
            self.level = Fade::rising(end, frames_in(KILL_SECONDS, self.sample_rate));
            self.silent_frames = u64::MAX;
        }
        sound
    }

    fn process(&mut self, sound: &mut Block, start: u64, returns: &mut Returns) {
        for versions in self.chain.chunk_by_mut(|a, b| a.node.id == b.node.id) {
            if let [only] = versions
                && only.node.fade.is_full_from(start)
            {
                only.process(sound, start, returns);
                continue;
            }
            let dry = *sound;
            for effect in versions {
                let mut wet = dry;
                effect.process(&mut wet, start, returns);
                for (frame, index) in (start..).zip(0..BLOCK) {
                    let share = effect.node.fade.gain(frame);
                    (0..CHANNELS).for_each(|side| sound[side][index] += share * (wet[side][index] - dry[side][index]));
                }
            }
        }
        if !self.level.is_full_from(start) {
            for channel in sound {
                channel.iter_mut().zip(start..).for_each(|(sample, frame)| *sample *= self.level.gain(frame));
            }
        }
    }
}
