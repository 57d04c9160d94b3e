//! The kinds of file that sound can be written to.

use std::fs::File;
use std::io;
use std::path::Path;

use dacapo_audio::{Bits, Config, FlacWriter, WavWriter};

use crate::failure::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoundFormat {
    Wav(Bits),
    Flac(Bits),
}

pub enum SoundWriter {
    Wav(WavWriter),
    Flac(Box<FlacWriter>),
}

impl SoundFormat {
    /// Goes by the extension.
    pub fn of(path: &Path, bits: Option<Bits>, channels: usize) -> Result<Self, Failure> {
        Self::choose(path, bits, channels, ".wav or .flac")
    }

    /// `known` lists the extensions that the caller takes.
    pub fn choose(path: &Path, bits: Option<Bits>, channels: usize, known: &str) -> Result<Self, Failure> {
        match &*extension(path) {
            "flac" if bits == Some(Bits::Float32) => {
                Err(Failure::usage("FLAC cannot hold 32-bit floats", "Say --bits 24, or write a .wav file."))
            }
            "flac" if channels > FlacWriter::MOST_CHANNELS => {
                let message = format!("FLAC holds at most {} channels", FlacWriter::MOST_CHANNELS);
                Err(Failure::usage(message, "Write a .wav file."))
            }
            "flac" => Ok(Self::Flac(bits.unwrap_or(Bits::Integer24))),
            other if other == "wav" || is_device(path) => Ok(Self::Wav(bits.unwrap_or(Bits::Float32))),
            _ => {
                let message = format!("cannot tell what kind of file {} is to be", path.display());
                Err(Failure::usage(message, format!("End its name in {known}.")))
            }
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav(_) => "wav",
            Self::Flac(_) => "flac",
        }
    }

    /// For the sound of an engine.
    pub fn writer(self, file: File, engine: &Config) -> io::Result<SoundWriter> {
        let (rate, channels) = (engine.sample_rate, engine.channels);
        Ok(match self {
            Self::Wav(bits) => SoundWriter::Wav(WavWriter::new(file, rate, channels, bits)?),
            Self::Flac(bits) => SoundWriter::Flac(Box::new(FlacWriter::new(file, rate, channels, bits)?)),
        })
    }
}

impl SoundWriter {
    pub fn write(&mut self, sound: &[f32]) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.write(sound),
            Self::Flac(writer) => writer.write(sound),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.flush(),
            Self::Flac(writer) => writer.flush(),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Wav(writer) => writer.finish(),
            Self::Flac(writer) => writer.finish(),
        }
    }
}

/// In small letters.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|facts| !facts.is_file() && !facts.is_dir())
}
