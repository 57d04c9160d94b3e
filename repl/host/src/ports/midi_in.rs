//! Takes MIDI from the system's ports and from streams of bytes.

use std::collections::hash_map::{Entry, HashMap};
use std::io::{self, ErrorKind, Read};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use dacapo_lang::{Diagnostic, Input};
use dacapo_runtime::{MessageOutcome, RateLimit, Steady, TrafficCounter};
use midir::{Ignore, MidiInput};
use midly::live::SystemRealtime;

use super::inbox::Inbox;
use super::midi_bytes::{LONGEST_MESSAGE, Splitter};
use super::midi_clock::MidiClock;
use super::midi_devices::{Stream, is_meant, ports_of, system_input};
use crate::threads::lock;

/// How soon a device that has been plugged in is found.
const RESCAN: Duration = Duration::from_secs(2);
/// From one port in a second. A cable carries a third of it.
const BYTES: f64 = 10_000.0;

#[derive(Clone)]
pub struct MidiIn {
    pub inbox: Inbox,
    pub counter: TrafficCounter,
    /// The input whose clock is followed.
    pub leader: Option<(Arc<str>, Arc<Mutex<MidiClock>>)>,
}

impl MidiIn {
    /// What takes the messages of one port.
    fn receiver(&self, port: Arc<str>) -> impl FnMut(&[u8]) + Send + use<> {
        let (Self { inbox, counter, leader }, mut limit) = (self.clone(), RateLimit::per_second(BYTES));
        let clock = leader.filter(|(wanted, _)| is_meant(wanted, &port)).map(|(_, clock)| clock);
        move |bytes| {
            let now = Steady::now();
            clock.iter().for_each(|clock| lock(clock).hear(bytes, now));
            counter.count(match bytes {
                &[byte] if SystemRealtime::new(byte) == SystemRealtime::ActiveSensing => return,
                _ if bytes.len() > LONGEST_MESSAGE => MessageOutcome::Oversized,
                _ if !limit.spend(bytes.len().clamp(2, 1000) as f64, now) => MessageOutcome::Flooding,
                _ => inbox.put(Input::Midi { port: port.clone(), bytes: bytes.into() }, bytes.len(), None),
            });
        }
    }

    /// Goes on for as long as the stream does.
    pub fn read(&self, Stream { name, file }: Stream) -> io::Result<()> {
        let (mut hear, Self { inbox, counter, .. }) = (self.receiver(name.clone()), self.clone());
        let read = move || {
            let (mut splitter, mut buffer) = (Splitter::default(), [0; 256]);
            loop {
                match (&*file).read(&mut buffer) {
                    Ok(length @ 1..) => {
                        buffer[..length].iter().filter_map(|&byte| splitter.read(byte)).for_each(|it| hear(&it))
                    }
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    _ => return inbox.warn(Diagnostic::warning(format!("the MIDI input {name} has gone"))),
                }
                (0..std::mem::take(&mut splitter.strays)).for_each(|_| counter.count(MessageOutcome::Malformed));
            }
        };
        thread::Builder::new().name("midi in".into()).spawn(read).map(drop)
    }

    /// Listens to all the system's inputs, now and as they come, and offers other programs one of its own.
    pub fn listen_to_the_system(self) {
        let listen = move || {
            let Some(system) = system_input() else { return };
            let fresh = || system_input().map(|mut input: MidiInput| (input.ignore(Ignore::None), input).1);
            #[cfg(unix)]
            let _own = fresh().map(|input| {
                let mut hear = self.receiver(super::midi_devices::CLIENT.into());
                midir::os::unix::VirtualInput::create_virtual(input, "in", move |_, bytes, ()| hear(bytes), ())
            });
            let mut connections = HashMap::new();
            while !self.inbox.has_ended() {
                let present = ports_of(Some(&system));
                connections.retain(|known, _| present.iter().any(|(name, _)| name == known));
                for (name, port) in present {
                    if let Entry::Vacant(unconnected) = connections.entry(name.clone()) {
                        let _span = tracing::debug_span!("device", midi_in = &*name).entered();
                        let mut hear = self.receiver(name.clone());
                        match fresh().map(|input| input.connect(&port, "in", move |_, bytes, ()| hear(bytes), ())) {
                            Some(Ok(connection)) => _ = unconnected.insert(connection),
                            _ => self.inbox.warn(Diagnostic::warning(format!("cannot open the MIDI input {name}"))),
                        }
                    }
                }
                thread::sleep(RESCAN);
            }
        };
        let _ = thread::Builder::new().name("midi in".into()).spawn(listen);
    }
}
