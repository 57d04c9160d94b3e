//! The channels that leave the engine: the master on the first two, whatever effects send to any, the volume and the
//! limiters.

use super::limiter::Limiter;
use super::slide::Sliding;
use super::{Config, mix};
use crate::{BLOCK, Block, CHANNELS};

pub(super) struct Outputs {
    pub volume: Sliding,
    channels: usize,
    /// The channels two by two, each pair with its limiter.
    pairs: Vec<(Block, Limiter)>,
}

impl Outputs {
    pub fn new(config: &Config) -> Self {
        let pair = |_| ([[0.0; BLOCK]; CHANNELS], Limiter::new(config.sample_rate));
        let pairs = (0..config.channels.div_ceil(CHANNELS)).map(pair).collect();
        Self { volume: Sliding::steady(1.0), channels: config.channels, pairs }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn begin_block(&mut self) {
        self.pairs.iter_mut().for_each(|(sound, _)| *sound = [[0.0; BLOCK]; CHANNELS]);
    }

    /// A channel to add to, counted from 1.
    pub fn channel(&mut self, number: usize) -> Option<&mut [f32; BLOCK]> {
        let index = number.checked_sub(1).filter(|&index| index < self.channels)?;
        Some(&mut self.pairs[index / CHANNELS].0[index % CHANNELS])
    }

    pub fn finish_block(&mut self, master: Option<&Block>, start: u64) {
        match (master, self.channels, &mut self.pairs[0].0) {
            (None, ..) => {}
            (Some([left, right]), 1, [only, _]) => {
                (0..BLOCK).for_each(|index| only[index] += (left[index] + right[index]) / 2.0);
            }
            (Some(master), _, first) => mix::add(first, master),
        }
        let is_steady = self.volume.holds_from(start);
        for (sound, limiter) in &mut self.pairs {
            for channel in sound.iter_mut() {
                if is_steady {
                    let volume = self.volume.at(start) as f32;
                    channel.iter_mut().for_each(|sample| *sample *= volume);
                } else {
                    channel.iter_mut().zip(start..).for_each(|(sample, frame)| *sample *= self.volume.at(frame) as f32);
                }
            }
            limiter.process(sound);
        }
    }

    /// Fills `sound` with frames of the block, from `first` on.
    pub fn interleave(&self, first: usize, sound: &mut [f32]) {
        if let (CHANNELS, [([left, right], _)]) = (self.channels, &self.pairs[..]) {
            let frames = sound.as_chunks_mut().0.iter_mut().zip(left[first..].iter().zip(&right[first..]));
            return frames.for_each(|(frame, (&left, &right))| *frame = [left, right]);
        }
        for (frame, index) in sound.chunks_exact_mut(self.channels).zip(first..) {
            let channels = self.pairs.iter().flat_map(|(pair, _)| pair);
            frame.iter_mut().zip(channels).for_each(|(sample, channel)| *sample = channel[index]);
        }
    }
}
