//! Writes rendered sound, unchanged, as a WAV file of 32-bit floats.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use crate::CHANNELS;

/// The format counts bytes in 32 bits.
const MOST_SAMPLES: usize = (u32::MAX as usize - 128) / 4;

pub struct WavWriter(hound::WavWriter<BufWriter<File>>);

impl WavWriter {
    pub fn create(path: &Path, sample_rate: u32) -> io::Result<Self> {
        Self::new(File::create(path)?, sample_rate)
    }

    /// Writes to a file that is empty.
    pub fn new(file: File, sample_rate: u32) -> io::Result<Self> {
        let (channels, sample_format) = (CHANNELS as u16, hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format };
        hound::WavWriter::new(BufWriter::with_capacity(1 << 16, file), spec).map(Self).map_err(to_io)
    }

    /// Appends interleaved frames. Fails, and writes none of them, if the file would pass 4 GB.
    pub fn write(&mut self, sound: &[f32]) -> io::Result<()> {
        if self.0.len() as usize + sound.len() > MOST_SAMPLES {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a WAV file cannot be larger than 4 GB"));
        }
        sound.iter().try_for_each(|&sample| self.0.write_sample(sample)).map_err(to_io)
    }

    /// Makes the file valid as far as it is written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(to_io)
    }

    /// Dropping the writer also completes the file, but hides any error.
    pub fn finish(self) -> io::Result<()> {
        self.0.finalize().map_err(to_io)
    }
}

fn to_io(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
