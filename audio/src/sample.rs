//! Recorded sound, decoded into memory at its own rate.

use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use symphonia::core::errors::Error;

use crate::decode::{self, Decoded};

/// Mono or stereo. Clones share the sound.
#[derive(Clone)]
pub struct Sample(Arc<Sound>);

struct Sound {
    sample_rate: u32,
    left: Vec<f32>,
    right: Option<Vec<f32>>,
    lost_frames: usize,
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

/// The measures of a file's sound, as [`Sample::load`] would find them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SampleFacts {
    pub frames: usize,
    pub channels: usize,
    pub sample_rate: u32,
}

impl Sample {
    /// Much quicker than [`load`](Self::load), unless the length is known only by decoding.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn facts(path: &Path) -> Result<SampleFacts, SampleError> {
        if let Ok(Some((frames, channels, sample_rate))) = catch_unwind(|| decode::measure(path)) {
            return Ok(SampleFacts { frames, channels, sample_rate });
        }
        let sample = Self::load(path)?;
        let channels = 1 + usize::from(sample.0.right.is_some());
        Ok(SampleFacts { frames: sample.frames(), channels, sample_rate: sample.sample_rate() })
    }

    /// Reads WAV, RF64, FLAC, AIFF, Ogg Vorbis or MP3, whatever the file is called. Of more than two channels the
    /// first two are kept. A file that is cut short gives the sound that it has, and a damaged part is silent.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn load(path: &Path) -> Result<Self, SampleError> {
        // The decoders have been known to panic on damaged files.
        let decoded = catch_unwind(|| decode::decode(path)).unwrap_or(Err(Error::DecodeError("bad header")));
        let Decoded { sample_rate, planes: [left, right], lost_frames } =
            decoded.map_err(|error| SampleError::new(path, explain(error)))?;
        Ok(Self::with_losses(sample_rate, left, Some(right).filter(|right| !right.is_empty()), lost_frames))
    }

    /// The shorter channel is padded with silence, and what is not finite becomes 0.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn new(sample_rate: u32, left: Vec<f32>, right: Option<Vec<f32>>) -> Self {
        Self::with_losses(sample_rate, left, right, 0)
    }

    fn with_losses(sample_rate: u32, mut left: Vec<f32>, mut right: Option<Vec<f32>>, lost_frames: usize) -> Self {
        let frames = left.len().max(right.as_ref().map_or(0, Vec::len));
        for channel in std::iter::once(&mut left).chain(&mut right) {
            channel.resize(frames, 0.0);
            channel.shrink_to_fit();
            channel.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
        }
        Self(Arc::new(Sound { sample_rate: sample_rate.max(1), left, right, lost_frames }))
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

    /// How many frames are silent because the file is damaged there.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn lost_frames(&self) -> usize {
        self.0.lost_frames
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
