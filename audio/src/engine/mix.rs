//! The sound that enters a bus during one block.
//!
//! Voices are added four abreast, as they come from their kernels, and summed across once for the whole bus.

use std::ops::Range;

use crate::kernel::{LANES, LaneBlock, Lanes};
use crate::{BLOCK, Block, CHANNELS};

/// The row for mono voices, which go to both channels.
const BOTH: usize = CHANNELS;

#[repr(C, align(64))]
pub(super) struct Mix {
    rows: [[Lanes; BLOCK]; CHANNELS + 1],
    plain: Block,
    has_rows: bool,
    has_plain: bool,
}

impl Mix {
    pub const SILENT: Self = Self {
        rows: [[[0.0; LANES]; BLOCK]; CHANNELS + 1],
        plain: [[0.0; BLOCK]; CHANNELS],
        has_rows: false,
        has_plain: false,
    };

    fn rows(&mut self, is_mono: bool) -> &mut [[Lanes; BLOCK]] {
        self.has_rows = true;
        &mut self.rows[if is_mono { BOTH..BOTH + 1 } else { 0..CHANNELS }]
    }

    /// Adds the lanes that are heard. The others may hold anything.
    pub fn add_lanes(&mut self, sound: &LaneBlock, is_mono: bool, frames: Range<usize>, is_heard: [bool; LANES]) {
        let masks = is_heard.map(|is_heard| if is_heard { u32::MAX } else { 0 });
        for (sums, channel) in self.rows(is_mono).iter_mut().zip(&sound.0) {
            let (sums, channel) = (&mut sums[frames.clone()], &channel[frames.clone()]);
            if is_heard == [true; LANES] {
                sums.as_flattened_mut().iter_mut().zip(channel.as_flattened()).for_each(|(sum, sample)| *sum += sample);
                continue;
            }
            for (sum, lanes) in sums.iter_mut().zip(channel) {
                *sum = std::array::from_fn(|lane| sum[lane] + f32::from_bits(lanes[lane].to_bits() & masks[lane]));
            }
        }
    }

    /// For sound that is not in lanes, to be added to.
    pub fn plain(&mut self) -> &mut Block {
        self.has_plain = true;
        &mut self.plain
    }

    pub fn is_silent(&self) -> bool {
        !self.has_rows && !self.has_plain
    }

    /// The sum of all that was added, which leaves the mix silent.
    pub fn take(&mut self) -> Block {
        let mut sound = std::mem::replace(&mut self.plain, Self::SILENT.plain);
        if self.has_rows {
            let across = |lanes: &Lanes| (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
            for (channel, row) in sound.iter_mut().zip(&self.rows) {
                for (sample, (own, both)) in channel.iter_mut().zip(row.iter().zip(&self.rows[BOTH])) {
                    *sample += across(own) + across(both);
                }
            }
            self.rows = Self::SILENT.rows;
        }
        (self.has_rows, self.has_plain) = (false, false);
        sound
    }
}
