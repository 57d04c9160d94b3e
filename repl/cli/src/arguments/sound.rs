//! The options that shape the sound, live or offline.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use dacapo_audio::{Bits, Config};
use dacapo_host::internal::SoundSetup;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Sound")]
pub struct SoundArguments {
    /// How many channels come out; the sound_out effects reach those past the second
    #[arg(long, value_name = "N", default_value_t = SoundSetup::default().channels)]
    #[arg(value_parser = up_to(Config::MOST_CHANNELS as u64))]
    channels: usize,

    /// The size of a sample in a sound file; 32 is floating point [default: 32 for WAV, 24 for FLAC]
    #[arg(long, value_name = "N", value_parser = bits())]
    bits: Option<Bits>,

    /// The SoundFont that dls plays [default: the system's General MIDI bank]
    #[arg(long, value_name = "FILE", env = "DACAPO_SOUNDFONT")]
    soundfont: Option<PathBuf>,

    /// What live_audio and sound_in hear: a sound file, or one of `dacapo devices --inputs` [default: live, the
    /// system's input, once a piece listens]
    #[arg(long, value_name = "FILE|NAME|none")]
    input: Option<String>,

    /// How many channels the input device records
    #[arg(long, value_name = "N", default_value_t = SoundSetup::default().input_channels, value_parser = up_to(64))]
    input_channels: usize,

    /// How many voices can sound at once
    #[arg(long, value_name = "N", default_value_t = SoundSetup::default().voices)]
    #[arg(value_parser = up_to(SoundSetup::MOST_VOICES as u64))]
    voices: usize,

    /// How many threads render; the sound is the same for any number
    #[arg(long, value_name = "N", default_value_t = SoundSetup::default().threads, value_parser = up_to(256))]
    threads: usize,
}

impl SoundArguments {
    pub fn setup(&self) -> SoundSetup {
        let Self { channels, bits, soundfont, input, input_channels, voices, threads } = self.clone();
        SoundSetup { channels, bits, soundfont, input, input_channels, voices, threads }
    }
}

fn up_to(most: u64) -> RangedU64ValueParser<usize> {
    (1..=most).into()
}

pub fn bits() -> impl TypedValueParser<Value = Bits> {
    PossibleValuesParser::new(["16", "24", "32"]).map(|count| match &*count {
        "16" => Bits::Integer16,
        "24" => Bits::Integer24,
        _ => Bits::Float32,
    })
}
