//! Where one thread sums voices during one block.
//!
//! Voices are added four abreast, as they come from their kernels, and summed across only once for them all.

use std::ops::Range;

use crate::kernel::{LANES, LaneBlock, Lanes};
use crate::{BLOCK, Block, CHANNELS};

static SILENCE: LaneBlock = LaneBlock::SILENT;

/// A kernel reads the sum so far from one version and writes the new sum to the other. So the old sum is still there
/// if a voice turns out not to be finite.
struct Sums {
    versions: [LaneBlock; 2],
    current: Option<usize>,
}

pub(super) struct Mix {
    /// For stereo voices, and for mono ones.
    sums: [Sums; 2],
    apart: LaneBlock,
    plain: Option<Block>,
}

impl Mix {
    pub const SILENT: Self = Self {
        sums: [const { Sums { versions: [LaneBlock::SILENT; 2], current: None } }; 2],
        apart: LaneBlock::SILENT,
        plain: None,
    };

    /// Adds a whole block of four voices. `run` writes its first argument plus the voices to its second, and says
    /// which lanes are finite. The others are left out.
    pub fn add_block(
        &mut self,
        is_mono: bool,
        run: impl FnOnce(&LaneBlock, &mut LaneBlock) -> [bool; LANES],
    ) -> [bool; LANES] {
        let Sums { versions: [first, second], current } = &mut self.sums[usize::from(is_mono)];
        let (before, after) = match *current {
            None => (&SILENCE, first),
            Some(0) => (&*first, second),
            Some(_) => (&*second, first),
        };
        let is_finite = run(before, after);
        for lane in (0..LANES).filter(|&lane| !is_finite[lane]) {
            let frames = after.0.as_flattened_mut().iter_mut().zip(before.0.as_flattened());
            frames.for_each(|(after, before)| after[lane] = before[lane]);
        }
        *current = Some(usize::from(*current == Some(0)));
        is_finite
    }

    /// Silence, and a place to render voices that need more care before they are [added](Self::add_apart).
    pub fn apart(&mut self) -> (&LaneBlock, &mut LaneBlock) {
        (&SILENCE, &mut self.apart)
    }

    /// Adds the lanes that are heard. The others may hold anything.
    pub fn add_apart(&mut self, is_mono: bool, frames: Range<usize>, is_heard: [bool; LANES]) {
        let masks = is_heard.map(|is_heard| if is_heard { u32::MAX } else { 0 });
        let (Sums { versions, current }, channels) = (&mut self.sums[usize::from(is_mono)], channels(is_mono));
        let current = *current.get_or_insert_with(|| {
            versions[0].0[..channels].fill([[0.0; LANES]; BLOCK]);
            0
        });
        for (sums, channel) in versions[current].0[..channels].iter_mut().zip(&self.apart.0) {
            for (sum, lanes) in sums[frames.clone()].iter_mut().zip(&channel[frames.clone()]) {
                *sum = std::array::from_fn(|lane| sum[lane] + f32::from_bits(lanes[lane].to_bits() & masks[lane]));
            }
        }
    }

    /// For sound that is not in lanes, to be added to.
    pub fn plain(&mut self) -> &mut Block {
        self.plain.get_or_insert([[0.0; BLOCK]; CHANNELS])
    }

    /// Adds the sum of it all to `sound`, which leaves the mix silent.
    pub fn pour_into(&mut self, sound: &mut Block) {
        if let Some(plain) = &self.plain {
            add(sound, plain);
            self.plain = None;
        }
        for (Sums { versions, current }, is_mono) in self.sums.iter_mut().zip([false, true]) {
            if let Some(current) = current.take() {
                let left = across(&versions[current].0[0]);
                add(sound, &[left, if is_mono { left } else { across(&versions[current].0[1]) }]);
            }
        }
    }
}

pub(super) fn channels(is_mono: bool) -> usize {
    if is_mono { 1 } else { CHANNELS }
}

pub(super) fn add(sum: &mut Block, sound: &Block) {
    sum.as_flattened_mut().iter_mut().zip(sound.as_flattened()).for_each(|(sum, sample)| *sum += sample);
}

fn across(frames: &[Lanes; BLOCK]) -> [f32; BLOCK] {
    let mut sums = [0.0; BLOCK];
    sums.iter_mut().zip(frames).for_each(|(sum, lanes)| *sum = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]));
    sums
}
