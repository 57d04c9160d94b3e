//! A copy of what an output plays, carried to another thread without a lock.

use rtrb::{Consumer, Producer, RingBuffer};

use crate::CHANNELS;

const RING_SECONDS: usize = 10;

/// Frames from frame 0 on, exactly as the renderer made them.
///
/// Read it at least every few seconds. Frames that the ring had no room for are read as silence, so that the rest
/// keeps its place in time.
pub struct Recording {
    /// Each frame has the number of frames that were lost just before it.
    frames: Consumer<(u32, [f32; CHANNELS])>,
    position: u64,
    end: u64,
    lost: u64,
}

pub(super) struct Tap {
    frames: Producer<(u32, [f32; CHANNELS])>,
    lost: u32,
}

pub(super) fn open(sample_rate: u32) -> (Tap, Recording) {
    let (producer, consumer) = RingBuffer::new(RING_SECONDS * sample_rate as usize);
    (Tap { frames: producer, lost: 0 }, Recording { frames: consumer, position: 0, end: u64::MAX, lost: 0 })
}

impl Tap {
    pub fn write(&mut self, frames: &[[f32; CHANNELS]]) {
        for &frame in frames {
            self.lost = if self.frames.push((self.lost, frame)).is_ok() { 0 } else { self.lost.saturating_add(1) };
        }
    }
}

impl Recording {
    /// Makes the recording exactly this many frames long, unless more have been read already.
    pub fn end_at(&mut self, frame: u64) {
        self.end = frame;
    }

    /// Appends the frames that have been played since the last call, interleaved.
    pub fn read(&mut self, sound: &mut Vec<f32>) {
        while self.position < self.end
            && let Ok((lost, frame)) = self.frames.pop()
        {
            let lost = u64::from(lost).min(self.end - self.position - 1);
            sound.resize(sound.len() + lost as usize * CHANNELS, 0.0);
            sound.extend(frame);
            self.lost += lost;
            self.position += lost + 1;
        }
    }

    /// Whether all has been read: up to the end, or up to where the output was dropped.
    pub fn is_finished(&self) -> bool {
        self.position >= self.end || (self.frames.is_abandoned() && self.frames.is_empty())
    }

    /// How many frames were read as silence because reading fell behind.
    pub fn lost_frames(&self) -> u64 {
        self.lost
    }
}
