//! The kinds of file that a piece can be written as.

use std::path::Path;

use dacapo_audio::Bits;
use dacapo_host::internal::{Failure, SoundFormat, extension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Sound(SoundFormat),
    Midi,
    PianoRoll,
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
