//! The options of every live run: `play`, and the REPL.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dacapo_host::Device;
use dacapo_host::internal::{Failure, Location, PieceSetup, Setup};
use dacapo_lang::Notation;
use dacapo_runtime::OnLate;

use super::outside::OutsideArguments;
use super::piece::PieceArguments;
use super::sound::SoundArguments;
use super::values::seconds;
use crate::address::address;
use crate::editor_ports::EditorPorts;

#[derive(Args, Clone, Debug)]
pub struct LiveArguments {
    /// Evaluate a file again whenever it is saved
    #[arg(long)]
    watch: bool,

    /// Stop a part when its file is saved without it
    #[arg(long)]
    stop_deleted: bool,

    /// End after this long
    #[arg(long, value_name = "N", value_parser = seconds)]
    seconds: Option<f64>,

    /// One of `dacapo devices`, or a part of its name [default: the system's]
    #[arg(long, value_name = "NAME|none", env = "DACAPO_DEVICE")]
    device: Option<String>,

    /// Frames that the device takes at a time; fewer answer sooner, more spare a busy machine [default: 512]
    #[arg(long, value_name = "FRAMES")]
    buffer: Option<u32>,

    /// Record what is played to this .wav or .flac file
    #[arg(long, value_name = "OUT")]
    record: Option<PathBuf>,

    /// Write the events to this file, as JSON Lines
    #[arg(long, value_name = "OUT")]
    trace: Option<PathBuf>,

    /// What becomes of a task that has missed its start
    #[arg(long, value_name = "POLICY", default_value = "mute")]
    on_late: Policy,

    /// What becomes of an edit in which the checks find an error
    #[arg(long, value_name = "POLICY", default_value = "play")]
    on_check_error: OnCheckError,

    /// Where `eval`, `status` and `stop` reach this dacapo [default: in a folder where they find it]
    #[arg(long, value_name = "PATH", env = "DACAPO_SOCKET")]
    socket: Option<PathBuf>,

    /// Serve /metrics and /healthz on this PORT of loopback, or at HOST:PORT
    #[arg(long, value_name = "ADDR", value_parser = address)]
    metrics: Option<SocketAddr>,

    /// Where each evaluation is noted, for `replay` and --resume [default: in the user's state folder]
    #[arg(long, value_name = "FILE|none")]
    journal: Option<PathBuf>,

    /// Begin with the code that was playing when a run ended [default: the last run, or that of --journal]
    #[arg(long, value_name = "JOURNAL", require_equals = true)]
    resume: Option<Option<PathBuf>>,

    #[command(flatten)]
    pub editor_ports: EditorPorts,

    #[command(flatten)]
    pub piece: PieceArguments,

    #[command(flatten)]
    outside: OutsideArguments,

    #[command(flatten)]
    sound: SoundArguments,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Policy {
    /// It runs without its new sounds, so its recursion stays in phase
    Mute,
    /// It is culled, which ends its recursion
    Drop,
    /// It plays late
    Run,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum OnCheckError {
    /// The error is shown, and the edit is played
    Play,
    /// The edit is refused, and what was playing goes on
    Keep,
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
    pub fn piece_setup(&self) -> PieceSetup {
        PieceSetup { on_late: self.on_late.into(), stops_deleted_parts: self.stop_deleted, ..self.piece.setup() }
    }

    /// For a run that begins with `files`, and that does not end with them.
    pub fn setup(&self, files: &[PathBuf]) -> Result<Setup, Failure> {
        let at_or_usual = |path: &Option<PathBuf>| path.clone().map_or(Location::Usual, Location::At);
        let has_no_journal = self.journal.as_deref() == Some(Path::new("none"));
        let notation = self.piece.lang.or_else(|| Notation::of_file(files.first()?)).unwrap_or_default();
        Ok(Setup {
            files: files.into(),
            piece: self.piece_setup(),
            sound: self.sound.setup(),
            outside: self.outside.setup(notation)?,
            device: match self.device.as_deref() {
                None => Device::System,
                Some("none") => Device::None,
                Some(name) => Device::Named(name.into()),
            },
            buffer: self.buffer,
            watch: self.watch,
            seconds: self.seconds,
            ends_with_the_piece: false,
            refuses_errors: self.on_check_error == OnCheckError::Keep,
            record: self.record.clone(),
            trace: self.trace.clone(),
            journal: if has_no_journal { Location::Nowhere } else { at_or_usual(&self.journal) },
            resume: self.resume.as_ref().map_or(Location::Nowhere, at_or_usual),
            socket: at_or_usual(&self.socket),
            metrics: self.metrics,
            tells_systemd: true,
        })
    }
}
