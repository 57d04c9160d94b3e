//! Keeps the output within full scale. It adds no delay, and leaves sound that stays within it bit for bit as it is.
//!
//! The gain drops to just what a peak needs, easing down over as much of the block as comes before the peak. It holds
//! for longer than half a cycle of any audible tone, so that steady sound is scaled and not distorted.

use super::frames_in;
use crate::{BLOCK, Block};

const HOLD_SECONDS: f64 = 0.03;
const RECOVERY_SECONDS: f32 = 0.1;

/// The gain falls by at most this factor in a frame, where the block leaves time for that.
const EASING: f32 = 1.02;

pub(super) struct Limiter {
    gain: f32,
    held_for: u64,
    hold: u64,
    recovery: f32,
}

impl Limiter {
    pub fn new(sample_rate: u32) -> Self {
        let recovery = 1.0 / (RECOVERY_SECONDS * sample_rate as f32);
        Self { gain: 1.0, held_for: 0, hold: frames_in(HOLD_SECONDS, sample_rate), recovery }
    }

    pub fn process(&mut self, sound: &mut Block) {
        if self.gain == 1.0 && sound.as_flattened().iter().fold(true, |all, sample| all & (sample.abs() <= 1.0)) {
            return;
        }
        // Finite voices can still add up to infinity.
        sound.as_flattened_mut().iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        let (mut allowed, mut next) = ([1.0; BLOCK], 1.0);
        for index in (0..BLOCK).rev() {
            let peak = sound.iter().fold(1.0, |peak, channel| channel[index].abs().max(peak));
            next = (1.0 / peak).min(next * EASING);
            allowed[index] = next;
        }
        for (index, allowed) in allowed.into_iter().enumerate() {
            self.held_for = if allowed < 1.0 && allowed < self.gain * 1.01 { 0 } else { self.held_for + 1 };
            if self.held_for > self.hold {
                // Aiming a little above 1 makes it arrive.
                self.gain += (1.01 - self.gain) * self.recovery;
            }
            self.gain = self.gain.min(allowed);
            sound.iter_mut().for_each(|channel| channel[index] = (channel[index] * self.gain).clamp(-1.0, 1.0));
        }
    }
}
