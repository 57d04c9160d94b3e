//! Sends OSC events. A message leaves at its time; a bundle leaves ahead of it, with the time in its tag.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use dacapo_lang::{Diagnostic, Event, Value};
use dacapo_runtime::Samples;
use rosc::{OscArray, OscBundle, OscMessage, OscPacket, OscTime, OscType};

use super::clocks::Clocks;
use super::inbox::Inbox;
use super::timed_sender::Transport;
use crate::threads::lock;

const MOST_DESTINATIONS: usize = 256;
/// How long a message waits for its host to be looked up, and how long a failure to find one is remembered.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct OscOut {
    clocks: Clocks,
    inbox: Inbox,
    /// The ports that receive. Sending from one lets the other side answer.
    listening: Arc<Mutex<Vec<Arc<UdpSocket>>>>,
    sockets: HashMap<IpAddr, Arc<UdpSocket>>,
    destinations: HashMap<Arc<str>, Arc<Destination>>,
}

pub struct Destination {
    name: Arc<str>,
    asked: Instant,
    address: OnceLock<Result<SocketAddr, String>>,
}

impl OscOut {
    pub fn new(clocks: Clocks, inbox: Inbox, listening: Arc<Mutex<Vec<Arc<UdpSocket>>>>) -> Self {
        Self { clocks, inbox, listening, sockets: HashMap::new(), destinations: HashMap::new() }
    }

    /// A name is looked up on another thread, so that a slow one holds up no other message.
    fn destination(&mut self, name: &Arc<str>) -> Option<Arc<Destination>> {
        let is_stale = |it: &Destination| it.asked.elapsed() > PATIENCE && matches!(it.address.get(), Some(Err(_)));
        if let Some(known) = self.destinations.get(name).filter(|known| !is_stale(known)) {
            return Some(known.clone());
        }
        if self.destinations.len() >= MOST_DESTINATIONS {
            self.destinations.retain(|_, destination| destination.address.get().is_none());
        }
        let destination = Arc::new(Destination { name: name.clone(), asked: Instant::now(), address: OnceLock::new() });
        let sought = destination.clone();
        let look_up = move || {
            let all = sought.name.to_socket_addrs().map_err(|error| error.to_string());
            sought
                .address
                .set(all.and_then(|all| all.min_by_key(SocketAddr::is_ipv6).ok_or("it has no address".into())))
        };
        match name.parse() {
            Ok(address) => _ = destination.address.set(Ok(address)),
            Err(_) if self.destinations.len() >= MOST_DESTINATIONS => return None,
            Err(_) => _ = std::thread::Builder::new().name("look-up".into()).spawn(look_up).ok()?,
        }
        self.destinations.insert(name.clone(), destination.clone());
        Some(destination)
    }

    fn socket_for(&mut self, to: SocketAddr) -> io::Result<Arc<UdpSocket>> {
        let reaches =
            |own: SocketAddr| own.is_ipv4() == to.is_ipv4() && (to.ip().is_loopback() || !own.ip().is_loopback());
        if let Some(listening) = lock(&self.listening).iter().find(|socket| socket.local_addr().is_ok_and(reaches)) {
            return Ok(listening.clone());
        }
        let own: IpAddr = match (to.is_ipv4(), to.ip().is_loopback()) {
            (true, true) => Ipv4Addr::LOCALHOST.into(),
            (true, false) => Ipv4Addr::UNSPECIFIED.into(),
            (false, true) => Ipv6Addr::LOCALHOST.into(),
            (false, false) => Ipv6Addr::UNSPECIFIED.into(),
        };
        if let Some(socket) = self.sockets.get(&own) {
            return Ok(socket.clone());
        }
        let socket = UdpSocket::bind((own, 0))?;
        socket.set_broadcast(true).and(socket.set_nonblocking(true))?;
        Ok(self.sockets.entry(own).or_insert(socket.into()).clone())
    }

    fn complain(&self, to: &str, cause: impl std::fmt::Display) {
        self.inbox.warn(Diagnostic::warning(format!("cannot send OSC to {to}: {cause}")));
    }
}

impl Transport for OscOut {
    type Prepared = (Arc<Destination>, OscPacket, Samples);

    fn prepare(&mut self, event: &Event) -> Option<(Samples, Self::Prepared)> {
        let to = event.to.as_ref()?;
        let (time, packet) = match &*event.name {
            "#bundle" => {
                let content = event.values.iter().map(|inside| match inside {
                    Value::List(parts) if let [Value::Text(path), values @ ..] = &parts[..] => message(path, values),
                    _ => Err("a message begins with its path".into()),
                });
                let bundle = |content| OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content });
                (Samples::ZERO, content.collect::<Result<_, _>>().map(bundle))
            }
            path => (event.time, message(path, &event.values)),
        };
        let packet = packet.inspect_err(|cause| self.complain(to, cause)).ok()?;
        Some((time, (self.destination(to)?, packet, event.time)))
    }

    fn send(&mut self, (destination, mut packet, time): Self::Prepared) -> Option<Self::Prepared> {
        let address = match destination.address.get() {
            None if destination.asked.elapsed() < PATIENCE => return Some((destination, packet, time)),
            found => found.cloned().unwrap_or(Err("its name takes too long to look up".into())),
        };
        let _span = tracing::debug_span!("network", port = "osc out", to = &*destination.name).entered();
        if let OscPacket::Bundle(bundle) = &mut packet {
            let tag = self.clocks.wall_time_of(time).ntp_timestamp();
            bundle.timetag = OscTime { seconds: (tag >> 32) as u32, fractional: tag as u32 };
        }
        let sent = address.and_then(|address| {
            let bytes = rosc::encoder::encode(&packet).map_err(|error| error.to_string())?;
            self.socket_for(address)
                .and_then(|socket| socket.send_to(&bytes, address))
                .map_err(|error| error.to_string())
        });
        sent.err().inspect(|cause| self.complain(&destination.name, cause));
        None
    }
}

fn message(path: &str, values: &[Value]) -> Result<OscPacket, String> {
    if !path.starts_with('/') || path.contains('\0') {
        return Err(format!("the path {path:?} has to begin with / and hold no NUL"));
    }
    Ok(OscPacket::Message(OscMessage { addr: path.into(), args: values.iter().map(argument).collect() }))
}

/// In the types that every receiver knows, where the value fits them.
fn argument(value: &Value) -> OscType {
    match value {
        Value::Bool(truth) => OscType::Bool(*truth),
        Value::Integer(number) => i32::try_from(*number).map_or(OscType::Long(*number), OscType::Int),
        Value::Real(number) => OscType::Float(*number as f32),
        // A NUL would end the string, and the rest would be read as further arguments.
        Value::Text(text) | Value::Symbol(text) => OscType::String(text.replace('\0', "\u{fffd}")),
        Value::List(items) => OscType::Array(OscArray { content: items.iter().map(argument).collect() }),
        _ => OscType::Nil,
    }
}
