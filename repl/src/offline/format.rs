//! The kinds of file that a piece can be written as.

use std::fs::File;
use std::io;
use std::path::Path;

use dacapo_audio::{Bits, Config, FlacWriter, WavWriter};

use super::draft::is_device;
use crate::failure::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Sound(SoundFormat),
    Midi,
    PianoRoll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SoundFormat {
    Wav(Bits),
    Flac(Bits),
}

pub enum SoundWriter {
    Wav(WavWriter),
    Flac(Box<FlacWriter>),
}

impl Format {
    /// Goes by the extension.
    pub fn of(path: &Path, bits: Option<Bits>, channels: usize) -> Result<Self, Failure> {
        let format = match &*extension(path) {
            "mid" | "midi" => Self::Midi,
            "svg" => Self::PianoRoll,
            _ => return SoundFormat::choose(path, bits, channels, ".wav, .flac, .mid or .svg").map(Self::Sound),
        };
        let refuse = |_| Err(Failure::usage(format!("{} holds notes, not sound", path.display()), "Leave out --bits."));
        bits.map_or(Ok(format), refuse)
    }
}

impl SoundFormat {
    /// Goes by the extension.
    pub fn of(path: &Path, bits: Option<Bits>, channels: usize) -> Result<Self, Failure> {
        Self::choose(path, bits, channels, ".wav or .flac")
    }

    fn choose(path: &Path, bits: Option<Bits>, channels: usize, known: &str) -> Result<Self, Failure> {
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

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
