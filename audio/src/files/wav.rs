//! WAV files.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use hound::{SampleFormat, WavSpec};

use super::{Bits, Quantiser};
use crate::CHANNELS;

/// The format counts bytes in 32 bits.
const MOST_BYTES: usize = u32::MAX as usize - 128;

pub struct WavWriter {
    writer: hound::WavWriter<BufWriter<File>>,
    /// None for floats.
    quantiser: Option<Quantiser>,
}

impl WavWriter {
    /// A stereo file of floats.
    pub fn create(path: &Path, sample_rate: u32) -> io::Result<Self> {
        Self::new(File::create(path)?, sample_rate, CHANNELS, Bits::Float32)
    }

    /// Writes to a file that is empty.
    pub fn new(file: File, sample_rate: u32, channels: usize, bits: Bits) -> io::Result<Self> {
        let quantiser = (bits != Bits::Float32).then(|| Quantiser::new(bits));
        let sample_format = if quantiser.is_some() { SampleFormat::Int } else { SampleFormat::Float };
        let channels = u16::try_from(channels).map_err(io::Error::other)?;
        let spec = WavSpec { channels, sample_rate, bits_per_sample: bits.count(), sample_format };
        let writer = hound::WavWriter::new(BufWriter::with_capacity(1 << 16, file), spec).map_err(to_io)?;
        Ok(Self { writer, quantiser })
    }

    /// Appends interleaved frames. Fails, and writes none of them, if the file would pass 4 GB.
    pub fn write(&mut self, sound: &[f32]) -> io::Result<()> {
        let writer = &mut self.writer;
        if (writer.len() as usize + sound.len()) * usize::from(writer.spec().bits_per_sample / 8) > MOST_BYTES {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a WAV file cannot be larger than 4 GB"));
        }
        let written = match &mut self.quantiser {
            Some(quantiser) => sound.iter().try_for_each(|&sample| writer.write_sample(quantiser.integer(sample))),
            None => sound.iter().try_for_each(|&sample| writer.write_sample(sample)),
        };
        written.map_err(to_io)
    }

    /// Makes the file valid as far as it is written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(to_io)
    }

    /// Dropping the writer also completes the file, but hides any error.
    pub fn finish(self) -> io::Result<()> {
        self.writer.finalize().map_err(to_io)
    }
}

fn to_io(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
