//! Sound devices, through cpal: finding one, agreeing on a format, and filling its buffers.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};

use super::feed::Link;

const USUAL_RATE: u32 = 48_000;

/// About 10 ms: well within the scheduler's lookahead, and long enough for a busy machine.
const PERIOD: u32 = 512;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// What [`Output::device`](super::Output::device) takes.
    pub name: String,
    pub description: String,
    pub is_default: bool,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    #[error("there is no audio device")]
    NoDevice,
    #[error("there is no audio device called {0}")]
    Unknown(String),
    #[error("the audio device {name} cannot run at {sample_rate} Hz")]
    Rate { name: String, sample_rate: u32 },
    #[error("cannot open the audio device {name}: {cause}")]
    Unusable { name: String, cause: String },
}

/// The devices that can play.
pub fn devices() -> Vec<DeviceInfo> {
    silence_alsa();
    let host = cpal::default_host();
    let default = host.default_output_device().map(|device| name_of(&device));
    let usable = host.output_devices().into_iter().flatten().filter(|device| device.default_output_config().is_ok());
    let describe = |device: Device| {
        let name = name_of(&device);
        DeviceInfo { is_default: default.as_ref() == Some(&name), description: description_of(&device), name }
    };
    usable.map(describe).collect()
}

fn name_of(device: &Device) -> String {
    device.id().map_or_else(|_| description_of(device), |id| id.id().to_owned())
}

fn description_of(device: &Device) -> String {
    device.description().map(|description| description.name().to_owned()).unwrap_or_default()
}

/// ALSA prints to standard error whenever it probes a device that is not there. This holds for the calling thread.
fn silence_alsa() {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler().ok();
}

fn find(name: Option<&str>) -> Result<Device, DeviceError> {
    let host = cpal::default_host();
    let Some(name) = name.filter(|&name| name != "default") else {
        let default = host.default_output_device();
        let is_absent =
            |error: cpal::Error| !matches!(error.kind(), ErrorKind::DeviceBusy | ErrorKind::PermissionDenied);
        return default
            .filter(|device| !device.default_output_config().is_err_and(is_absent))
            .ok_or(DeviceError::NoDevice);
    };
    let mut all: Vec<_> = host.output_devices().into_iter().flatten().collect();
    let mentions = |device: &Device| {
        format!("{}\n{}", name_of(device), description_of(device)).to_lowercase().contains(&name.to_lowercase())
    };
    let index = all.iter().position(|device| name_of(device) == name).or_else(|| all.iter().position(mentions));
    index.map(|index| all.swap_remove(index)).ok_or_else(|| DeviceError::Unknown(name.into()))
}

/// The device's name, its rate and its running stream.
pub(super) fn open(
    name: Option<&str>,
    rate: Option<u32>,
    link: &Arc<Link>,
) -> Result<(String, u32, Stream), DeviceError> {
    silence_alsa();
    let device = find(name)?;
    let name = name_of(&device);
    let unusable = |error: cpal::Error| DeviceError::Unusable { name: name.clone(), cause: error.to_string() };
    let own_rate = device.default_output_config().map_err(unusable)?.sample_rate();
    let mut offers: Vec<_> = device.supported_output_configs().map_err(unusable)?.collect();
    let is_offered = |rate| offers.iter().any(|offer| offer.contains_rate(rate));
    let sample_rate = rate.unwrap_or(if is_offered(USUAL_RATE) { USUAL_RATE } else { own_rate });
    offers.retain(|offer| offer.contains_rate(sample_rate));
    // Stereo, else more channels, else mono; floats, else the widest integers.
    offers.sort_by_key(|offer| {
        let (channels, format) = (offer.channels(), offer.sample_format());
        (channels < 2, channels, format != SampleFormat::F32, std::cmp::Reverse(format.sample_size()))
    });

    let mut failure = DeviceError::Rate { name: name.clone(), sample_rate };
    for offer in offers.iter().take(8) {
        for buffer_size in [BufferSize::Fixed(PERIOD), BufferSize::Default] {
            let config = StreamConfig { channels: offer.channels(), sample_rate, buffer_size };
            match stream(&device, config, offer.sample_format(), link).and_then(|stream| stream.play().map(|()| stream))
            {
                Ok(stream) => return Ok((name, sample_rate, stream)),
                Err(error) => failure = unusable(error),
            }
        }
    }
    Err(failure)
}

fn stream(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    link: &Arc<Link>,
) -> Result<Stream, cpal::Error> {
    let build = match format {
        SampleFormat::F32 => stream_of::<f32>,
        SampleFormat::F64 => stream_of::<f64>,
        SampleFormat::I8 => stream_of::<i8>,
        SampleFormat::I16 => stream_of::<i16>,
        SampleFormat::I24 => stream_of::<cpal::I24>,
        SampleFormat::I32 => stream_of::<i32>,
        SampleFormat::I64 => stream_of::<i64>,
        SampleFormat::U8 => stream_of::<u8>,
        SampleFormat::U16 => stream_of::<u16>,
        SampleFormat::U24 => stream_of::<cpal::U24>,
        SampleFormat::U32 => stream_of::<u32>,
        SampleFormat::U64 => stream_of::<u64>,
        _ => return Err(ErrorKind::UnsupportedConfig.into()),
    };
    build(device, config, link.clone())
}

fn stream_of<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    link: Arc<Link>,
) -> Result<Stream, cpal::Error> {
    let (channels, for_errors) = (usize::from(config.channels), link.clone());
    let play = move |buffer: &mut [T], _: &cpal::OutputCallbackInfo| {
        buffer.fill(T::EQUILIBRIUM);
        if !link.is_paced.load(Relaxed) {
            let mut frames = buffer.chunks_exact_mut(channels);
            link.pull(frames.len(), |sound| frames.next().into_iter().for_each(|frame| convert(sound, frame)));
        }
    };
    let complain = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => for_errors.count_underrun(),
        ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
        _ => {
            for_errors.is_paced.store(true, Relaxed);
            for_errors.status.get().inspect(|status| status.lose_device());
            // A broken stream can report the same error without pause.
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
    };
    device.build_output_stream(config, play, complain, None)
}

/// A mono device gets the mean. Channels past the second are left silent.
fn convert<T: SizedSample + FromSample<f32>>([left, right]: [f32; 2], frame: &mut [T]) {
    // Exactly 1 is out of range for the 24-bit formats, which would wrap it around.
    let most = if T::FORMAT.is_float() { 1.0 } else { 1.0 - f32::EPSILON };
    let sample = |value: f32| T::from_sample(value.min(most));
    match frame {
        [mono] => *mono = sample((left + right) / 2.0),
        [first, second, ..] => (*first, *second) = (sample(left), sample(right)),
        [] => {}
    }
}

#[cfg(test)]
mod tests {
    use super::convert;

    #[test]
    fn sound_fits_any_format_and_number_of_channels() {
        let (mut mono, mut surround, mut wide) = ([0i16], [0u8, 0, 128, 128], [cpal::I24::new(0).unwrap(); 2]);
        convert([1.0, 0.0], &mut mono);
        convert([-1.0, 1.0], &mut surround);
        convert([1.0, -1.0], &mut wide);
        assert_eq!(mono, [16384]);
        assert_eq!(surround, [0, 255, 128, 128]);
        assert_eq!(wide.map(|sample| sample.inner()), [(1 << 23) - 1, -(1 << 23)]);
    }
}
