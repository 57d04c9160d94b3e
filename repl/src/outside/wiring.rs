//! The OSC and MIDI ports of a run. None is opened, and no thread is started, until something asks for it.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, Once};

use dacapo_lang::{Diagnostic, Event, EventKind, Outlet, Ports};
use dacapo_runtime::{Samples, Tally};

use super::clocks::Clocks;
use super::courier::Courier;
use super::midi_devices::{Stream, midi_ports};
use super::midi_in::MidiIn;
use super::midi_out::MidiOut;
use super::osc_out::OscOut;
use super::{lock, osc_in};

const MOST_OSC_PORTS: usize = 64;

pub(super) struct Wiring {
    pub clocks: Clocks,
    pub midi_in: MidiIn,
    /// Those that the command line names: the inputs, and the outputs.
    pub streams: [Vec<Stream>; 2],
    pub osc_sockets: Arc<Mutex<Vec<Arc<UdpSocket>>>>,
    pub osc_tally: Tally,
    pub system_midi: Once,
}

impl Wiring {
    /// Gives the address with its port filled in.
    pub fn open_osc_port(&self, address: SocketAddr) -> io::Result<SocketAddr> {
        let mut sockets = lock(&self.osc_sockets);
        if sockets.len() >= MOST_OSC_PORTS {
            return Err(io::Error::other(format!("{MOST_OSC_PORTS} ports are open already")));
        }
        let socket = osc_in::serve(address, self.clocks.clone(), self.midi_in.intake.clone(), self.osc_tally.clone())?;
        sockets.push(socket.clone());
        socket.local_addr()
    }

    pub fn osc_addresses(&self) -> Vec<SocketAddr> {
        lock(&self.osc_sockets).iter().filter_map(|socket| socket.local_addr().ok()).collect()
    }

    pub fn hears_midi(&self) -> bool {
        self.system_midi.is_completed() || !self.streams[0].is_empty()
    }

    fn midi_names(&self, which: usize) -> Vec<String> {
        let streams = self.streams[which].iter().map(|stream| stream.name.clone());
        streams.chain(std::mem::take(&mut midi_ports()[which])).map(|name| name.to_string()).collect()
    }
}

impl Ports for Wiring {
    fn listen_for_osc(&self, port: u16) -> Result<(), String> {
        if self.osc_addresses().iter().any(|open| open.port() == port) {
            return Ok(());
        }
        let opened = self.open_osc_port((Ipv4Addr::LOCALHOST, port).into());
        opened.map(drop).map_err(|error| format!("cannot listen on port {port}: {error}"))
    }

    fn listen_for_midi(&self) {
        self.system_midi.call_once(|| self.midi_in.clone().listen_to_the_system());
    }

    fn midi_sources(&self) -> Vec<String> {
        self.midi_names(0)
    }

    fn midi_destinations(&self) -> Vec<String> {
        self.midi_names(1)
    }
}

/// Hands MIDI and OSC events to the threads that send them on time.
pub(super) struct Dispatch {
    wiring: Arc<Wiring>,
    midi: Option<Courier>,
    osc: Option<Courier>,
}

impl Dispatch {
    pub fn new(wiring: Arc<Wiring>) -> Self {
        Self { wiring, midi: None, osc: None }
    }
}

impl Outlet for Dispatch {
    fn take(&mut self, event: &Event) {
        let Wiring { clocks, midi_in: MidiIn { intake, .. }, streams, osc_sockets, .. } = &*self.wiring;
        let courier = match event.kind {
            EventKind::Midi => self.midi.get_or_insert_with(|| {
                let (streams, intake) = (streams[1].clone(), intake.clone());
                Courier::start("midi out", clocks.card.clone(), || MidiOut::new(streams, intake))
            }),
            EventKind::Osc => self.osc.get_or_insert_with(|| {
                let route = OscOut::new(clocks.clone(), intake.clone(), osc_sockets.clone());
                Courier::start("osc out", clocks.card.clone(), || route)
            }),
            _ => return,
        };
        if !courier.take(event) {
            intake.warn(Diagnostic::warning(
                "MIDI or OSC messages are made faster than they can be sent; some are left out",
            ));
        }
    }

    fn hush(&mut self, time: Samples) {
        self.midi.iter().for_each(|courier| courier.hush(time));
    }

    fn close(&mut self) -> io::Result<()> {
        (self.midi, self.osc) = (None, None);
        Ok(())
    }
}
