//! The options of every live run: `play`, and the REPL.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dacapo_audio::{DeviceError, Output};
use dacapo_lang::{Diagnostic, Options};
use dacapo_runtime::{OnLate, Rate};
use serde::{Deserialize, Serialize};

use super::checks::OnCheckError;
use super::journalling::JournalArguments;
use crate::arguments::{self, PieceArguments};
use crate::console;
use crate::failure::Failure;
use crate::ports::EditorPorts;
use crate::sound::SoundArguments;

#[derive(Args, Clone, Debug)]
pub struct LiveArguments {
    /// Evaluate a file again whenever it is saved
    #[arg(long)]
    pub watch: bool,

    /// End after this long
    #[arg(long, value_name = "N", value_parser = arguments::seconds)]
    pub seconds: Option<f64>,

    /// One of `dacapo devices`, or a part of its name [default: the system's]
    #[arg(long, value_name = "NAME|none", env = "DACAPO_DEVICE")]
    device: Option<String>,

    /// Record what is played to this .wav or .flac file
    #[arg(long, value_name = "OUT")]
    pub record: Option<PathBuf>,

    /// Write the events to this file, as JSON Lines
    #[arg(long, value_name = "OUT")]
    pub trace: Option<PathBuf>,

    /// What becomes of a task that has missed its start
    #[arg(long, value_name = "POLICY", default_value = "mute")]
    pub on_late: Policy,

    /// What becomes of an edit in which the checks find an error
    #[arg(long, value_name = "POLICY", default_value = "play")]
    pub(super) on_check_error: OnCheckError,

    /// Where `eval`, `status` and `stop` reach this dacapo [default: in a folder where they find it]
    #[arg(long, value_name = "PATH", env = "DACAPO_SOCKET")]
    pub socket: Option<PathBuf>,

    /// Serve /metrics and /healthz on this PORT of loopback, or at HOST:PORT
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub metrics: Option<SocketAddr>,

    #[command(flatten)]
    pub journal: JournalArguments,

    #[command(flatten)]
    pub editor_ports: EditorPorts,

    #[command(flatten)]
    pub piece: PieceArguments,

    #[command(flatten)]
    pub outside: crate::outside::OutsideArguments,

    #[command(flatten)]
    pub sound: SoundArguments,
}

#[derive(Clone, Copy, Debug, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Policy {
    /// It runs without its new sounds, so its recursion stays in phase
    Mute,
    /// It is culled, which ends its recursion
    Drop,
    /// It plays late
    Run,
}

impl From<Policy> for OnLate {
    fn from(policy: Policy) -> Self {
        match policy {
            Policy::Mute => Self::Mute,
            Policy::Drop => Self::Drop,
            Policy::Run => Self::Run,
        }
    }
}

impl LiveArguments {
    pub fn options(&self, rate: Rate) -> Options {
        let mut options = self.piece.options(rate);
        options.settings.on_late = self.on_late.into();
        options
    }

    pub fn open_output(&self) -> Result<Output, Failure> {
        let none = || Output::none(self.piece.rate().0);
        let name = self.device.as_deref();
        // ALSA's `null` takes sound as fast as it comes, so it could not keep the time.
        if matches!(name, Some("none" | "null")) {
            return Ok(none());
        }
        match Output::device(name, self.piece.rate, self.sound.channels) {
            Ok(output) => Ok(output),
            Err(error @ (DeviceError::NoDevice | DeviceError::Unusable { .. })) if name.is_none() => {
                console::log(&Diagnostic::warning(format!("{error}; going on with --device none")));
                Ok(none())
            }
            Err(error @ DeviceError::Rate { .. }) => Err(Failure::usage(error.to_string(), "Leave out --rate.")),
            Err(error @ DeviceError::Channels { .. }) => Err(Failure::usage(error.to_string(), "Lower --channels.")),
            Err(error) => Err(Failure::usage(error.to_string(), "`dacapo devices` lists those that there are.")),
        }
    }
}

/// A port alone is on loopback.
pub fn address(text: &str) -> Result<SocketAddr, String> {
    match text.trim_start_matches(':').parse::<u16>() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.to_socket_addrs().ok().and_then(|mut all| all.next()).ok_or("give PORT or HOST:PORT".into()),
    }
}
