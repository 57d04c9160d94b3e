//! The options that shape the sound, live or offline.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use dacapo_audio::{Bits, Config, Sample, SampleError, SoundFont};
use dacapo_lang::{AudioInput, Diagnostic, Options};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

const MOST_VOICES: usize = 1_000_000;

// What is not skipped is part of a journal's header.
#[derive(Args, Clone, Debug, Serialize, Deserialize)]
#[command(next_help_heading = "Sound")]
pub struct SoundArguments {
    /// How many channels come out; the sound_out effects reach those past the second
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = up_to(Config::MOST_CHANNELS as u64))]
    pub channels: usize,

    /// The size of a sample in a sound file; 32 is floating point [default: 32 for WAV, 24 for FLAC]
    #[arg(long, value_name = "N", value_parser = bits())]
    #[serde(skip)]
    pub bits: Option<Bits>,

    /// The SoundFont that dls plays [default: the system's General MIDI bank]
    #[arg(long, value_name = "FILE", env = "DACAPO_SOUNDFONT")]
    soundfont: Option<PathBuf>,

    /// What live_audio and sound_in hear: a sound file, or one of `dacapo devices --inputs` [default: live, the
    /// system's input, once a piece listens]
    #[arg(long, value_name = "FILE|NAME|none")]
    input: Option<String>,

    /// How many channels the input device records
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = up_to(64))]
    #[serde(skip)]
    input_channels: usize,

    /// How many voices can sound at once
    #[arg(long, value_name = "N", default_value_t = 2048, value_parser = up_to(MOST_VOICES as u64))]
    voices: usize,

    /// How many threads render; the sound is the same for any number
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(256))]
    #[serde(skip)]
    threads: usize,
}

impl SoundArguments {
    pub fn config(&self, options: &Options) -> Config {
        let mut config = Config::new(options.settings.rate.0);
        (config.seed, config.channels) = (options.seed, self.channels);
        // Threads that have to take turns on a processor only hold each other up.
        config.threads =
            std::thread::available_parallelism().map_or(self.threads, |cores| self.threads.min(cores.get()));
        config.voice_limit = self.voices;
        config
    }

    /// For options that were read from a file.
    pub fn is_in_range(&self) -> bool {
        (1..=Config::MOST_CHANNELS).contains(&self.channels) && (1..=MOST_VOICES).contains(&self.voices)
    }

    /// What an input device heard was not kept.
    pub fn for_a_replay(&self, bits: Option<Bits>) -> Self {
        let input = self.input.clone().filter(|name| Path::new(name).exists());
        Self { bits, input, threads: 1, ..self.clone() }
    }

    /// Gives a session its SoundFont and its input.
    pub fn equip(&self, options: &mut Options, is_live: bool) -> Result<(), Failure> {
        let refuse = |error: SampleError| Failure::Usage(Diagnostic::error(error.to_string()));
        options.sound_font = self.soundfont.as_deref().map(SoundFont::load).transpose().map_err(refuse)?;
        let device =
            |name: Option<&str>| AudioInput::Device { name: name.map(Into::into), channels: self.input_channels };
        options.input = match self.input.as_deref() {
            None if is_live => device(None),
            None | Some("none") => AudioInput::Silence,
            Some(name) if is_live && !Path::new(name).exists() => {
                let mentions = |text: &String| text.to_lowercase().contains(&name.to_lowercase());
                if !dacapo_audio::input_devices().iter().any(|it| mentions(&it.name) || mentions(&it.description)) {
                    let message = format!("there is no file or input device called {name}");
                    return Err(Failure::usage(message, "`dacapo devices --inputs` lists the devices."));
                }
                device(Some(name))
            }
            Some(path) => AudioInput::Sample(Sample::load(Path::new(path)).map_err(refuse)?),
        };
        Ok(())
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
