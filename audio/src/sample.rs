//! Recorded sound, decoded into memory at its own rate.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

/// 1 GB to a channel: an hour and a half at 48 kHz.
const MOST_FRAMES: usize = 1 << 28;

/// Mono or stereo. Clones share the sound.
#[derive(Clone)]
pub struct Sample(Arc<Sound>);

struct Sound {
    sample_rate: u32,
    left: Vec<f32>,
    right: Option<Vec<f32>>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot play {}: {cause}", path.display())]
pub struct SampleError {
    path: PathBuf,
    cause: String,
}

impl SampleError {
    pub(crate) fn new(path: &Path, cause: String) -> Self {
        Self { path: path.into(), cause }
    }
}

/// What a file's header says of its sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SampleFacts {
    pub frames: usize,
    pub channels: usize,
    pub sample_rate: u32,
}

impl Sample {
    /// Much quicker than [`load`](Self::load), unless the header leaves the length out.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn facts(path: &Path) -> Result<SampleFacts, SampleError> {
        let from_header = || {
            let format = open(path).ok()?;
            let track = format.default_track(TrackType::Audio)?;
            let codec = track.codec_params.as_ref()?.audio()?;
            let frames = usize::try_from(track.num_frames?).ok().filter(|frames| (1..=MOST_FRAMES).contains(frames))?;
            let sample_rate = codec.sample_rate.filter(|&rate| rate > 0)?;
            Some(SampleFacts { frames, channels: codec.channels.as_ref()?.count(), sample_rate })
        };
        std::panic::catch_unwind(from_header).ok().flatten().map(Ok).unwrap_or_else(|| {
            let sample = Self::load(path)?;
            let channels = 1 + usize::from(sample.0.right.is_some());
            Ok(SampleFacts { frames: sample.frames(), channels, sample_rate: sample.sample_rate() })
        })
    }

    /// Reads WAV, FLAC, AIFF, Ogg Vorbis or MP3, whatever the file is called. Of more than two channels the first two
    /// are kept. A file that is cut short gives the sound that it has.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn load(path: &Path) -> Result<Self, SampleError> {
        // The decoders have been known to panic on damaged files.
        let decoded = std::panic::catch_unwind(|| decode(path)).unwrap_or(Err(Error::DecodeError("bad header")));
        decoded.map_err(|error| SampleError::new(path, explain(error)))
    }

    /// The shorter channel is padded with silence, and what is not finite becomes 0.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn new(sample_rate: u32, mut left: Vec<f32>, mut right: Option<Vec<f32>>) -> Self {
        let frames = left.len().max(right.as_ref().map_or(0, Vec::len));
        for channel in std::iter::once(&mut left).chain(&mut right) {
            channel.resize(frames, 0.0);
            channel.shrink_to_fit();
            channel.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        }
        Self(Arc::new(Sound { sample_rate: sample_rate.max(1), left, right }))
    }

    /// Thread: any. Real-time safe: yes.
    pub fn sample_rate(&self) -> u32 {
        self.0.sample_rate
    }

    /// Thread: any. Real-time safe: yes.
    pub fn frames(&self) -> usize {
        self.0.left.len()
    }

    /// Thread: any. Real-time safe: yes.
    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.0.sample_rate)
    }

    /// The left or only channel, and the right.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn planes(&self) -> (&[f32], Option<&[f32]>) {
        (&self.0.left, self.0.right.as_deref())
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Sample({} frames at {} Hz)", self.frames(), self.sample_rate())
    }
}

fn open(path: &Path) -> Result<Box<dyn FormatReader>, Error> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a file").into());
    }
    let stream = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default())
}

fn decode(path: &Path) -> Result<Sample, Error> {
    let mut format = open(path)?;
    let track = format.default_track(TrackType::Audio).ok_or(Error::Unsupported("no sound"))?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Error::Unsupported("no sound"))?;
    let (track, mut decoder) =
        (track.id, symphonia::default::get_codecs().make_audio_decoder(codec, &Default::default())?);

    let (mut rate, mut left, mut right) = (0, Vec::new(), Vec::new());
    let mut planes: Vec<Vec<f32>> = Vec::new();
    loop {
        let packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == track => packet,
            Ok(Some(_)) => continue,
            Ok(None) | Err(Error::ResetRequired) => break,
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error),
        };
        let sound = decoder.decode(&packet)?;
        rate = sound.spec().rate();
        sound.copy_to_vecs_planar(&mut planes);
        [&mut left, &mut right].into_iter().zip(&planes).for_each(|(channel, plane)| channel.extend(plane));
        if left.len() > MOST_FRAMES {
            return Err(io::Error::other(format!("it is longer than {MOST_FRAMES} frames")).into());
        }
    }
    if left.is_empty() || rate == 0 {
        return Err(io::Error::other("it holds no sound").into());
    }
    Ok(Sample::new(rate, left, Some(right).filter(|right| !right.is_empty())))
}

pub(crate) fn explain_io(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::UnexpectedEof => "it is empty or cut short".into(),
        _ => error.to_string(),
    }
}

fn explain(error: Error) -> String {
    match error {
        Error::IoError(error) => explain_io(&error),
        Error::Unsupported(_) => "it is not WAV, FLAC, AIFF, Ogg Vorbis or MP3 of a kind that can be read".into(),
        error => format!("it is damaged ({error})"),
    }
}
