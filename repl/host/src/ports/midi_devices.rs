//! The system's MIDI ports, and devices that are plain streams of bytes.

use std::fs::{File, OpenOptions};
use std::path::Path;
use std::sync::Arc;

use midir::{MidiIO, MidiInput, MidiOutput};

use crate::failure::Failure;

/// What other programs see our ports as.
pub const CLIENT: &str = "dacapo";

/// A device or a named pipe, under the name of its file.
#[derive(Clone)]
pub struct Stream {
    pub name: Arc<str>,
    pub file: Arc<File>,
}

impl Stream {
    /// Writing to an output never waits.
    pub fn open(path: &Path, is_output: bool) -> Result<Self, Failure> {
        let _span = tracing::debug_span!("device", midi = ?path, is_output).entered();
        let help = "Give a raw MIDI device such as /dev/snd/midiC1D0, a serial port or a named pipe.";
        let refuse = |cause: String| Failure::usage(format!("cannot use {} for MIDI: {cause}", path.display()), help);
        let kind = path.metadata().map_err(|error| refuse(error.to_string()))?.file_type();
        if kind.is_file() || kind.is_dir() {
            return Err(refuse("it is an ordinary file or a folder".into()));
        }
        let mut options = OpenOptions::new();
        options.read(!is_output).write(is_output);
        #[cfg(unix)]
        {
            use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
            // A pipe that is open both ways does not wait for the other side, and outlasts it.
            if kind.is_fifo() {
                options.read(true).write(true);
            }
            let waiting = if is_output { rustix::fs::OFlags::NONBLOCK } else { rustix::fs::OFlags::empty() };
            options.custom_flags((waiting | rustix::fs::OFlags::NOCTTY).bits() as i32);
        }
        let file = options.open(path).map_err(|error| refuse(error.to_string()))?;
        Ok(Self { name: path.file_name().unwrap_or_default().to_string_lossy().into(), file: file.into() })
    }
}

/// `None` on a system that has no MIDI.
pub fn system_input() -> Option<MidiInput> {
    dacapo_audio::silence_alsa();
    MidiInput::new(CLIENT).ok()
}

pub fn system_output() -> Option<MidiOutput> {
    dacapo_audio::silence_alsa();
    MidiOutput::new(CLIENT).ok()
}

/// Without our own, and without ALSA's port that would bring all that is sent straight back.
pub fn ports_of<T: MidiIO>(system: Option<&T>) -> Vec<(Arc<str>, T::Port)> {
    let Some(system) = system else { return Vec::new() };
    let named =
        system.ports().into_iter().filter_map(|port| Some((Arc::<str>::from(system.port_name(&port).ok()?), port)));
    named.filter(|(name, _)| !name.starts_with(CLIENT) && !name.starts_with("Midi Through")).collect()
}

/// The names of the system's inputs, and of its outputs.
pub fn midi_ports() -> [Vec<Arc<str>>; 2] {
    let sources = ports_of(system_input().as_ref()).into_iter().map(|(name, _)| name).collect();
    [sources, ports_of(system_output().as_ref()).into_iter().map(|(name, _)| name).collect()]
}

/// `wanted` is `*` or a part of the name. Sonic Pi writes names in small letters, with `_` for what is no letter.
pub fn is_meant(wanted: &str, name: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_");
    wanted == "*" || plain(name).contains(&plain(wanted))
}
