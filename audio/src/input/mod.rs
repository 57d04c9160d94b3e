//! Sound that comes in, from a device or from a file, for kernels to listen to.

mod device;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rtrb::Consumer;

use crate::resample::{SINC, Sinc};
use crate::{BLOCK, DeviceError, Sample};

/// Channels past this many are left out.
const MOST_CHANNELS: usize = 64;

/// The frames that are kept in hand, since the input's and the output's callbacks do not take turns. Each time that
/// they run out, more are kept.
const LEAST_CUSHION: usize = 1024;
const MOST_CUSHION: usize = 8192;

/// For [`Controller::listen`](crate::Controller::listen).
pub struct Input {
    pub(crate) source: Box<Source>,
    pub(crate) stream: Option<cpal::Stream>,
}

pub(crate) enum Source {
    Ring { samples: Consumer<f32>, channels: usize, cushion: usize, is_flowing: bool },
    Sample { sample: Sample, sinc: &'static Sinc, step: f64 },
}

impl Input {
    /// Starts to record from the device with this name, or with a name that contains it, or else from the system's
    /// default. It takes as near to that many `channels` as the device offers.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn device(name: Option<&str>, sample_rate: u32, channels: usize) -> Result<Self, DeviceError> {
        let (stream, samples, channels) = device::open(name, sample_rate, channels)?;
        let source = Source::Ring { samples, channels, cushion: LEAST_CUSHION, is_flowing: false };
        Ok(Self { source: Box::new(source), stream: Some(stream) })
    }

    /// A recording that stands in for a device. It begins at frame 0, and a mono one is heard on channels 1 and 2.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn sample(sample: &Sample, sample_rate: u32) -> Self {
        let step = f64::from(sample.sample_rate()) / f64::from(sample_rate);
        Self { source: Box::new(Source::Sample { sample: sample.clone(), sinc: &SINC, step }), stream: None }
    }
}

impl Source {
    /// Captures the block that begins at `start`. Real-time safe.
    pub fn read(&mut self, start: u64, captured: &Captured) {
        match self {
            Self::Sample { sample, sinc, step } => {
                let (left, right) = sample.planes();
                for (index, frame) in (0..BLOCK).zip(start..) {
                    let sound = sinc.read([left, right.unwrap_or(left)], frame as f64 * *step, *step);
                    sound.into_iter().enumerate().for_each(|(channel, value)| captured.set(channel, index, value));
                }
            }
            Self::Ring { samples, channels, cushion, is_flowing } => {
                let waiting = samples.slots() / *channels;
                if *is_flowing && waiting < BLOCK {
                    *cushion = (*cushion * 3 / 2).min(MOST_CUSHION);
                }
                *is_flowing = waiting >= if *is_flowing { BLOCK } else { *cushion };
                // The two devices' clocks drift apart, and the delay must not grow with that.
                if waiting > 4 * *cushion
                    && let Ok(stale) = samples.read_chunk((waiting - *cushion) * *channels)
                {
                    stale.commit_all();
                }
                for (index, channel) in (0..BLOCK).flat_map(|index| (0..*channels).map(move |channel| (index, channel)))
                {
                    captured.set(channel, index, if *is_flowing { samples.pop().unwrap_or(0.0) } else { 0.0 });
                }
            }
        }
    }
}

/// The present block of input, which every thread that renders can read. Clones share it.
#[derive(Clone)]
pub(crate) struct Captured(Arc<[[AtomicU32; BLOCK]]>);

impl Captured {
    pub fn new() -> Self {
        Self((0..MOST_CHANNELS).map(|_| [const { AtomicU32::new(0) }; BLOCK]).collect())
    }

    pub fn clear(&self) {
        self.0.as_flattened().iter().for_each(|sample| sample.store(0, Relaxed));
    }

    fn set(&self, channel: usize, index: usize, value: f32) {
        if let Some(channel) = self.0.get(channel) {
            channel[index].store(if value.is_finite() { value.to_bits() } else { 0 }, Relaxed);
        }
    }

    /// Channels count from 1, and one that is not there is silent.
    pub fn get(&self, channel: usize, index: usize) -> f32 {
        self.0.get(channel.wrapping_sub(1)).map_or(0.0, |channel| f32::from_bits(channel[index].load(Relaxed)))
    }
}
