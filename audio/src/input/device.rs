//! Records from a sound device into a ring.

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, Sample, SizedSample, Stream, StreamConfig};
use rtrb::{Consumer, RingBuffer};

use crate::DeviceError;
use crate::devices::{self, Direction, for_format};

/// The running stream, its interleaved samples, and its number of channels.
pub(super) fn open(
    name: Option<&str>,
    sample_rate: u32,
    channels: usize,
) -> Result<(Stream, Consumer<f32>, usize), DeviceError> {
    let device = devices::find(name, Direction::Input)?;
    let offers = device.supported_input_configs().map_err(|error| devices::unusable(&device, &error))?;
    devices::try_offers(&device, offers.collect(), sample_rate, channels, |config, format| {
        let channels = usize::from(config.channels);
        let (stream, samples) = for_format!(format, stream_of)?(&device, config)?;
        stream.play().map(|()| (stream, samples, channels))
    })
}

fn stream_of<T: SizedSample>(device: &Device, config: StreamConfig) -> Result<(Stream, Consumer<f32>), cpal::Error>
where
    f32: FromSample<T>,
{
    let (mut ring, samples) = RingBuffer::new(config.sample_rate as usize * usize::from(config.channels));
    let record = move |buffer: &[T], _: &cpal::InputCallbackInfo| {
        if let Ok(room) = ring.write_chunk_uninit(buffer.len()) {
            room.fill_from_iter(buffer.iter().map(|&sample| f32::from_sample(sample)));
        }
    };
    let complain = |error: cpal::Error| {
        // A broken stream can report the same error without pause.
        if error.kind() != cpal::ErrorKind::Xrun {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
    };
    Ok((device.build_input_stream(config, record, complain, None)?, samples))
}
