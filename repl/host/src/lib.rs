//! A live dacapo inside another program: a session that follows a sound device's clock, and the threads around it.
//!
//! ```
//! use dacapo_host::{Config, Device, Host};
//! use dacapo_lang::{Notation, Program, Source};
//!
//! let mut config = Config::default();
//! config.device = Device::None;
//! let host = Host::start(config)?;
//! let sum = host.evaluate(Program::typed(Source::new("sum", "(+ 1 2)"), Notation::Scheme))?;
//! assert_eq!(sum.as_deref(), Some("3"));
//! host.finish()?;
//! # Ok::<(), dacapo_lang::Diagnostic>(())
//! ```
//!
//! What a piece prints, and its errors, come as [messages](Host::messages). The host's own notes, such as where a port
//! listens, are `tracing` events with the target `dacapo::log`. It handles no signals.

mod channel;
mod checks;
mod config;
mod connections;
mod control;
mod device;
mod display;
mod failure;
mod files;
mod folders;
mod host;
mod journal;
mod journalling;
mod log;
mod metrics;
mod notify;
mod opening;
mod outside;
mod ports;
mod priority;
mod programs;
mod recorder;
mod remote;
mod run;
mod secret;
mod setup;
mod sound;
mod sound_file;
mod status;
mod systemd;
mod threads;

pub use channel::Listener;
pub use config::Config;
pub use device::Device;
pub use host::Host;

/// What the `dacapo` program and its stage need besides. It is no promise: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::connections::serve_each;
    pub use crate::control::{Envelope, LONGEST_REQUEST, Reply, Request, SOCKET_PREFIX, VERSION, connect};
    pub use crate::display::{harmless, harmless_name, heading, render, severity_name};
    pub use crate::failure::Failure;
    pub use crate::files::Files;
    pub use crate::folders::{socket_folder, state_folder};
    pub use crate::journal::{Header, Journal, changed_files, latest_journal};
    pub use crate::log::{LOG_TARGET, log};
    pub use crate::opening::Opened;
    pub use crate::outside::OutsideSetup;
    pub use crate::ports::{PortSetup, midi_ports};
    pub use crate::programs::{read_program, spare};
    pub use crate::remote::Remote;
    pub use crate::run::{PROGRESS_PERIOD, Run};
    pub use crate::secret::is_same_secret;
    pub use crate::setup::{Location, PieceSetup, Setup};
    pub use crate::sound::SoundSetup;
    pub use crate::sound_file::{SoundFormat, SoundWriter, extension, is_device};
    pub use crate::status::Status;
    pub use crate::threads::session_thread;
}
