//! Sends MIDI events to their ports, and leaves no note hanging.

use std::io::{ErrorKind, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use dacapo_lang::{Diagnostic, Event};
use dacapo_runtime::Samples;
use midir::{MidiOutput, MidiOutputConnection};

use super::inbox::Inbox;
use super::midi_bytes::{LONGEST_MESSAGE, Sounding, encode};
use super::midi_devices::{CLIENT, Stream, is_meant, ports_of, system_output};
use super::timed_sender::Transport;

/// How soon a device that has been plugged in is found.
const RESCAN: Duration = Duration::from_secs(2);

pub struct MidiOut {
    inbox: Inbox,
    system: Option<MidiOutput>,
    scanned: Instant,
    ports: Vec<Port>,
}

struct Port {
    name: Arc<str>,
    way: Way,
    sounding: Sounding,
}

enum Way {
    System(MidiOutputConnection),
    /// The port that other programs connect to.
    #[cfg_attr(not(unix), expect(dead_code))]
    Own(MidiOutputConnection),
    /// With the bytes that it has had no room for yet.
    Stream(Stream, Vec<u8>),
}

impl MidiOut {
    pub fn new(streams: Vec<Stream>, inbox: Inbox) -> Self {
        let mut out = Self { inbox, system: system_output(), scanned: Instant::now(), ports: Vec::new() };
        streams.into_iter().for_each(|stream| out.add(stream.name.clone(), Way::Stream(stream, Vec::new())));
        #[cfg(unix)]
        if let Some(Ok(own)) =
            system_output().map(|system| midir::os::unix::VirtualOutput::create_virtual(system, "out"))
        {
            out.add(CLIENT.into(), Way::Own(own));
        }
        out.scan();
        out
    }

    fn add(&mut self, name: Arc<str>, way: Way) {
        self.ports.push(Port { name, way, sounding: Sounding::default() });
    }

    fn scan(&mut self) {
        self.scanned = Instant::now();
        let present = ports_of(self.system.as_ref());
        self.ports
            .retain(|port| !matches!(port.way, Way::System(_)) || present.iter().any(|(name, _)| *name == port.name));
        for (name, port) in present {
            if self.ports.iter().all(|known| known.name != name) {
                let _span = tracing::debug_span!("device", midi_out = &*name).entered();
                match system_output().map(|system| system.connect(&port, "out")) {
                    Some(Ok(connection)) => self.add(name, Way::System(connection)),
                    _ => self.inbox.warn(Diagnostic::warning(format!("cannot open the MIDI output {name}"))),
                }
            }
        }
    }
}

impl Transport for MidiOut {
    type Prepared = (Arc<str>, Vec<Vec<u8>>);

    fn prepare(&mut self, event: &Event) -> Option<(Samples, Self::Prepared)> {
        if self.scanned.elapsed() > RESCAN {
            self.scan();
        }
        let wanted = event.to.clone().unwrap_or("*".into());
        if !self.ports.iter().any(|port| is_meant(&wanted, &port.name)) {
            let called = if &*wanted == "*" { String::new() } else { format!(" called {wanted}") };
            let warning = Diagnostic::warning(format!("there is no MIDI output{called}"));
            self.inbox.warn(warning.with_help("`dacapo devices` lists those that there are."));
        }
        Some((event.time, (wanted, encode(event))))
    }

    fn send(&mut self, (wanted, messages): Self::Prepared) -> Option<Self::Prepared> {
        for port in self.ports.iter_mut().filter(|port| is_meant(&wanted, &port.name)) {
            messages.iter().for_each(|message| port.send(message, &self.inbox));
        }
        None
    }

    fn hush(&mut self) {
        for port in &mut self.ports {
            port.sounding.endings().iter().for_each(|message| port.send(message, &self.inbox));
        }
    }
}

impl Drop for MidiOut {
    /// JACK takes messages only once in a period, so the last would be lost with their port.
    fn drop(&mut self) {
        if self.system.is_some() {
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}

impl Port {
    fn send(&mut self, message: &[u8], inbox: &Inbox) {
        let sent = match &mut self.way {
            Way::System(connection) | Way::Own(connection) => {
                connection.send(message).map_err(|error| error.to_string())
            }
            Way::Stream(stream, unsent) => {
                let has_room = unsent.len() < LONGEST_MESSAGE;
                unsent.extend(message.iter().filter(|_| has_room));
                match (&*stream.file).write(unsent).map(|count| drop(unsent.drain(..count))) {
                    Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error.to_string()),
                    _ => has_room.then_some(()).ok_or("it does not take the bytes fast enough".into()),
                }
            }
        };
        match sent {
            Ok(()) => self.sounding.watch(message),
            Err(cause) => inbox.warn(Diagnostic::warning(format!("cannot send MIDI to {}: {cause}", self.name))),
        }
    }
}
