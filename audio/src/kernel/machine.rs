//! A kernel with memory to run in. Only making and dropping one allocate or free.
//!
//! Compiled code touches the slots, the sound that it is given, the kernel's tables and data, and the delay lines
//! whose addresses are in the slots. A machine owns or holds all of these, and a lane without delay memory points at
//! a spare slot with a mask of 0.
#![allow(unsafe_code)]

use std::ops::Range;

use super::code::Entry;
use super::layout::{CHECK, POSITION, Slot};
use super::{DelayMemory, Kernel};
use crate::graph::{NEVER, Role, Signal};
use crate::input::Captured;
use crate::{BLOCK, Block, CHANNELS};

/// Voices to a vector.
pub(crate) const LANES: usize = 4;

/// One frame of one channel, for each voice.
pub(crate) type Lanes = [f32; LANES];

#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct LaneBlock(pub [[Lanes; BLOCK]; CHANNELS]);

impl LaneBlock {
    pub const SILENT: Self = Self([[[0.0; LANES]; BLOCK]; CHANNELS]);
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
struct Vector([u32; LANES]);

pub(crate) struct Machine {
    kernel: Kernel,
    /// The layout's slots, then a spare one. Never resized.
    slots: Vec<Vector>,
    memories: [DelayMemory; LANES],
}

impl Machine {
    pub fn new(kernel: &Kernel) -> Self {
        let slots = vec![Vector::default(); kernel.0.layout.slot_count + 1];
        let mut machine = Self { kernel: kernel.clone(), slots, memories: Default::default() };
        (0..LANES).for_each(|lane| machine.point_at_lines(lane));
        machine
    }

    /// Makes it as it was when new.
    pub fn clear(&mut self) {
        self.slots.fill(Vector::default());
        self.memories = Default::default();
        (0..LANES).for_each(|lane| self.point_at_lines(lane));
    }

    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// Exchanges a lane's delay memory with the one given.
    pub fn exchange_memory(&mut self, lane: usize, memory: &mut DelayMemory) {
        std::mem::swap(&mut self.memories[lane], memory);
        self.point_at_lines(lane);
    }

    /// Moves a voice here from another machine with the same kernel.
    pub fn take_over(&mut self, lane: usize, other: &mut Self, other_lane: usize) {
        assert!(self.kernel == other.kernel);
        // This scrambles the lines' addresses, which are all set again below.
        self.slots.iter_mut().zip(&other.slots).for_each(|(own, other)| own.0[lane] = other.0[other_lane]);
        std::mem::swap(&mut self.memories[lane], &mut other.memories[other_lane]);
        (0..LANES).for_each(|lane| self.point_at_lines(lane));
        other.point_at_lines(other_lane);
    }

    fn point_at_lines(&mut self, lane: usize) {
        let (layout, role) = (&self.kernel.0.layout, self.kernel.role());
        let spare = self.slots.as_mut_ptr().wrapping_add(layout.slot_count) as u64;
        for (index, line) in layout.lines.iter().enumerate() {
            let (address, size, longest) = match self.memories[lane].lines.get_mut(index) {
                Some(memory) => (memory.samples.as_mut_ptr() as u64, memory.samples.len(), memory.longest),
                None => (spare, 1, 1),
            };
            self.slots[line.mask].0[lane] = size as u32 - 1;
            self.slots[line.addresses + lane / 2].set_wide(lane % 2, address);
            self.slots[line.longest].set(role, lane, longest as f64);
        }
    }

    /// Readies a lane for a new note, whose delay memory is silent.
    pub fn restart(&mut self, lane: usize, seed: u64) {
        let (layout, role) = (&self.kernel.0.layout, self.kernel.role());
        for &(_, signal) in &layout.cells {
            self.slots[layout.slot(signal)].set(role, lane, 0.0);
        }
        for &(source, signal) in &layout.noises {
            self.slots[layout.slot(signal)].0[lane] = draw(seed, source);
        }
        for &(source, slot) in &layout.randoms {
            self.slots[slot].set(role, lane, f64::from(draw(seed, source) >> 8) / f64::from(1 << 24));
        }
    }

    /// Empties an effect's memories.
    pub fn forget(&mut self, seed: u64) {
        self.restart(0, seed);
        self.slots[POSITION] = Vector::default();
        self.memories[0].lines.iter_mut().for_each(|line| line.samples.fill(0.0));
    }

    fn set(&mut self, slot: Option<Slot>, lane: usize, value: f64) {
        if let Some(slot) = slot {
            self.slots[slot].set(self.kernel.role(), lane, value);
        }
    }

    pub fn set_parameter(&mut self, lane: usize, index: usize, value: f64) {
        self.set(self.kernel.0.layout.parameters[index], lane, value);
    }

    pub fn set_released(&mut self, lane: usize, seconds: Option<f64>) {
        self.set(self.kernel.0.layout.released, lane, seconds.unwrap_or(NEVER));
    }

    /// The age is in frames.
    pub fn begin_tick(&mut self, lane: usize, age: u64, frame: u64) {
        self.set(self.kernel.0.layout.tick_time, lane, self.kernel.0.seconds(age));
        self.set(self.kernel.0.layout.tick_frame, lane, frame as f64);
        self.set(self.kernel.0.layout.step, lane, 0.0);
    }

    /// [`begin_tick`](Self::begin_tick) for all the lanes of a synth.
    pub fn begin_ticks(&mut self, ages: [u64; LANES], frame: u64) {
        let (layout, times) = (&self.kernel.0.layout, ages.map(|age| self.kernel.0.seconds(age) as f32));
        let values =
            [(layout.tick_time, times), (layout.tick_frame, [frame as f32; LANES]), (layout.step, [0.0; LANES])];
        for (slot, lanes) in values {
            slot.into_iter().for_each(|slot| self.slots[slot] = Vector(lanes.map(f32::to_bits)));
        }
    }

    /// A signal that is no faster than note rate and that the layout keeps.
    fn read(&self, signal: Signal, lane: usize) -> f64 {
        let computed = || self.slots[self.kernel.0.layout.slot(signal)].get(self.kernel.role(), lane);
        self.kernel.graph().as_constant(signal).unwrap_or_else(computed)
    }

    /// Takes in the input for a run over these frames.
    pub fn listen(&mut self, input: &Captured, frames: Range<usize>) {
        let role = self.kernel.role();
        for &(port, first) in &self.kernel.0.layout.heard {
            for lane in 0..if role == Role::Synth { LANES } else { 1 } {
                let channel = self.read(self.kernel.graph().heard[port], lane) as usize;
                let slots = self.slots[first..].iter_mut().zip(frames.clone());
                slots.for_each(|(slot, index)| slot.set(role, lane, input.get(channel, index).into()));
            }
        }
    }

    /// What an effect sent in its last run.
    pub fn read_sent(&self, port: usize, sound: &mut [f32]) {
        let slots = &self.slots[self.kernel.0.layout.sent[port]..];
        sound.iter_mut().zip(slots).for_each(|(sample, slot)| *sample = slot.get(Role::Effect, 0) as f32);
    }

    /// The output channel that it is for.
    pub fn sent_to(&self, port: usize) -> usize {
        self.read(self.kernel.graph().sends[port].0, 0) as usize
    }

    /// How many seconds a synth's voice lasts, as of the last [`run_note_rate`](Self::run_note_rate).
    pub fn lifetime(&self, lane: usize) -> f64 {
        let graph = self.kernel.graph();
        graph.lifetime.filter(|_| graph.role == Role::Synth).map_or(NEVER, |signal| self.read(signal, lane))
    }

    pub fn run_note_rate(&mut self) {
        self.run_without_sound(self.kernel.0.code.note);
    }

    pub fn run_control_rate(&mut self) {
        self.run_without_sound(self.kernel.0.code.control);
    }

    fn run_without_sound(&mut self, entry: Entry) {
        // SAFETY: these functions use only the slots, which have the kernel's layout, and its tables.
        unsafe { entry(self.slots.as_mut_ptr().cast(), std::ptr::null_mut(), 0, std::ptr::null()) }
    }

    /// Makes those frames of `after` the sum of `before` and the voices; of a mono kernel, only the first channel. Says
    /// in which lanes that is finite.
    pub fn run_synth(&mut self, before: &LaneBlock, after: &mut LaneBlock, frames: Range<usize>) -> [bool; LANES] {
        assert!(self.kernel.role() == Role::Synth && frames.start < frames.end && frames.end <= BLOCK);
        let before = before.0.as_ptr().cast::<Lanes>().wrapping_add(frames.start);
        let after = after.0.as_mut_ptr().cast::<Lanes>().wrapping_add(frames.start);
        // SAFETY: a synth reads and writes aligned vectors at these frames of each channel, which were checked above.
        // For the rest of its memory, see the top of this file.
        unsafe { (self.kernel.0.code.audio)(self.slots.as_mut_ptr().cast(), after.cast(), frames.len(), before.cast()) }
        self.slots[CHECK].0.map(|bits| f32::from_bits(bits).is_finite())
    }

    /// Changes those frames in place.
    pub fn run_effect(&mut self, sound: &mut Block, frames: Range<usize>) {
        assert!(self.kernel.role() == Role::Effect && frames.start < frames.end && frames.end <= BLOCK);
        let first = sound.as_mut_ptr().cast::<f32>().wrapping_add(frames.start);
        // SAFETY: as for a synth, with one float to a frame.
        unsafe {
            (self.kernel.0.code.audio)(self.slots.as_mut_ptr().cast(), first.cast(), frames.len(), std::ptr::null())
        }
    }
}

impl Vector {
    fn get(&self, role: Role, lane: usize) -> f64 {
        match role {
            Role::Synth => f32::from_bits(self.0[lane]).into(),
            Role::Effect => f64::from_bits(u64::from(self.0[0]) | u64::from(self.0[1]) << 32),
        }
    }

    fn set(&mut self, role: Role, lane: usize, value: f64) {
        match role {
            Role::Synth => self.0[lane] = (value as f32).to_bits(),
            Role::Effect if lane == 0 => self.set_wide(0, value.to_bits()),
            Role::Effect => {}
        }
    }

    fn set_wide(&mut self, half: usize, bits: u64) {
        const { assert!(cfg!(all(target_endian = "little", target_pointer_width = "64"))) };
        self.0[2 * half..2 * half + 2].copy_from_slice(&[bits as u32, (bits >> 32) as u32]);
    }
}

/// Unrelated bits for each note and source: the finaliser of SplitMix64.
pub(super) fn draw(seed: u64, source: usize) -> u32 {
    let mut bits = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add((source as u64) << 40);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 32) as u32
}
