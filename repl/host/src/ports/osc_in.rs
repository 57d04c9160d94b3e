//! Takes OSC packets from a UDP port. A bundle's messages wait for its time tag.

use std::io;
use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::JoinHandle;
use std::time::Duration;

use dacapo_lang::{Input, Value};
use dacapo_runtime::{MessageOutcome, RateLimit, Steady, TrafficCounter, WallTime};
use rosc::{OscPacket, OscTime, OscType};

use super::clocks::Clocks;
use super::inbox::Inbox;
use crate::channel::MemorySize;
use crate::threads::named;

const LONGEST_PACKET: usize = 8192;
/// Of bundles, and of arrays.
const DEEPEST: usize = 8;
/// Messages in a second, and the bytes that they take in memory.
const MESSAGES: f64 = 4000.0;
const BYTES: f64 = 2e6;
/// rosc recurses once for each bundle in a bundle.
const STACK: usize = 16 << 20;
/// How long closing takes, if the port cannot wake its own thread.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// Dropping it ends its thread.
pub struct OscIn {
    socket: Arc<UdpSocket>,
    is_open: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl OscIn {
    pub fn start(socket: Arc<UdpSocket>, clocks: Clocks, inbox: Inbox, counter: TrafficCounter) -> io::Result<Self> {
        socket.set_read_timeout(Some(LONGEST_WAIT))?;
        let (port, is_open) = (socket.local_addr()?.port(), Arc::new(AtomicBool::new(true)));
        let shared = (socket.clone(), is_open.clone());
        let work = move || receive((&shared.0, port), &shared.1, &clocks, &inbox, &counter);
        Ok(Self { socket, is_open, thread: Some(named("osc in").stack_size(STACK).spawn(work)?) })
    }
}

impl Drop for OscIn {
    fn drop(&mut self) {
        self.is_open.store(false, SeqCst);
        let _ = self.socket.local_addr().and_then(|own| self.socket.send_to(&[], own));
        self.thread.take().map(JoinHandle::join);
    }
}

fn receive(
    (socket, port): (&UdpSocket, u16),
    is_open: &AtomicBool,
    clocks: &Clocks,
    inbox: &Inbox,
    counter: &TrafficCounter,
) {
    let mut buffer = [0; LONGEST_PACKET + 1];
    let [mut messages, mut bytes] = [MESSAGES, BYTES].map(RateLimit::per_second);
    while is_open.load(SeqCst) {
        let Ok((length, from)) = socket.recv_from(&mut buffer) else { continue };
        let _span = tracing::debug_span!("network", port = "osc in", %from, bytes = length).entered();
        let (now, wall_time) = (Steady::now(), clocks.wall_time());
        let all = match messages.spend(1.0, now).then(|| read(&buffer[..length], wall_time)) {
            Some(Ok(all)) => all,
            refusal => {
                counter.count(refusal.and_then(Result::err).unwrap_or(MessageOutcome::Flooding));
                continue;
            }
        };
        let weight = |it: &Message| it.path.len() + it.values.iter().map(Value::memory_size).sum::<usize>();
        // A bundle is let in whole, or not at all.
        let is_allowed = messages.spend(all.len().saturating_sub(1) as f64, now)
            && bytes.spend(all.iter().map(weight).sum::<usize>() as f64, now);
        let from: Arc<str> = from.to_string().into();
        for message in all {
            let (weight, Message { path, values, time }) = (weight(&message), message);
            let input = Input::Osc { from: from.clone(), port, path: path.into(), values: values.into() };
            let time = time.filter(|time| *time > wall_time);
            counter.count(if is_allowed { inbox.put(input, weight, time) } else { MessageOutcome::Flooding });
        }
    }
}

#[derive(Debug, PartialEq)]
struct Message {
    path: String,
    values: Vec<Value>,
    time: Option<WallTime>,
}

fn read(bytes: &[u8], now: WallTime) -> Result<Vec<Message>, MessageOutcome> {
    if bytes.len() > LONGEST_PACKET {
        return Err(MessageOutcome::Oversized);
    }
    let Ok(([], packet)) = rosc::decoder::decode_udp(bytes) else { return Err(MessageOutcome::Malformed) };
    let (mut messages, mut pending) = (Vec::new(), vec![(packet, None, 0)]);
    while let Some((packet, time, depth)) = pending.pop() {
        match packet {
            OscPacket::Bundle(_) if depth == DEEPEST => return Err(MessageOutcome::Oversized),
            OscPacket::Bundle(bundle) => {
                let time = time.max(wall_time(bundle.timetag, now));
                pending.extend(bundle.content.into_iter().rev().map(|packet| (packet, time, depth + 1)));
            }
            OscPacket::Message(message) => {
                let values = message.args.into_iter().map(|it| value(it, now, 0)).collect::<Result<_, _>>()?;
                messages.push(Message { path: message.addr, values, time });
            }
        }
    }
    Ok(messages)
}

/// `None` for the tag that means "at once".
fn wall_time(tag: OscTime, now: WallTime) -> Option<WallTime> {
    let timestamp = u64::from(tag.seconds) << 32 | u64::from(tag.fractional);
    (timestamp > 1).then(|| WallTime::from_ntp_timestamp(timestamp, now))
}

fn value(argument: OscType, now: WallTime, depth: usize) -> Result<Value, MessageOutcome> {
    let bytes = |bytes: &[u8]| Value::List(bytes.iter().map(|&byte| Value::Integer(byte.into())).collect());
    Ok(match argument {
        OscType::Int(number) => Value::Integer(number.into()),
        OscType::Long(number) => Value::Integer(number),
        // By way of its shortest text, so that 0.1 stays 0.1.
        OscType::Float(number) => Value::Real(number.to_string().parse().unwrap_or(f64::NAN)),
        OscType::Double(number) => Value::Real(number),
        OscType::Inf => Value::Real(f64::INFINITY),
        OscType::String(text) => Value::Text(text.into()),
        OscType::Char(character) => Value::Text(character.to_string().into()),
        OscType::Bool(truth) => Value::Bool(truth),
        OscType::Nil => Value::Nothing,
        OscType::Time(tag) => Value::Real(wall_time(tag, now).unwrap_or(now).unix_seconds()),
        OscType::Blob(blob) => bytes(&blob),
        OscType::Color(it) => bytes(&[it.red, it.green, it.blue, it.alpha]),
        OscType::Midi(it) => bytes(&[it.port, it.status, it.data1, it.data2]),
        OscType::Array(_) if depth == DEEPEST => return Err(MessageOutcome::Oversized),
        OscType::Array(array) => {
            Value::List(array.content.into_iter().map(|it| value(it, now, depth + 1)).collect::<Result<_, _>>()?)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MESSAGE: &[u8] = b"/a\0\0,if\0\0\0\0\x07\x3d\xcc\xcc\xcd";

    fn bundle(tag: u64, inside: &[u8]) -> Vec<u8> {
        [b"#bundle\0", &tag.to_be_bytes()[..], &(inside.len() as u32).to_be_bytes(), inside].concat()
    }

    #[test]
    fn a_bundle_in_a_bundle_is_never_earlier_than_the_outer_one() {
        let [now, outer, inner] = [1e9, 1e9 + 2.0, 1e9 + 1.0].map(WallTime::from_unix_seconds);
        let packet = bundle(outer.ntp_timestamp(), &bundle(inner.ntp_timestamp(), MESSAGE));
        let values = vec![Value::Integer(7), Value::Real(0.1)];
        assert_eq!(read(&packet, now), Ok(vec![Message { path: "/a".into(), values, time: Some(outer) }]));
        assert_eq!(read(&bundle(1, MESSAGE), now).unwrap()[0].time, None);
    }

    #[test]
    fn a_packet_that_is_cut_short_or_damaged_anywhere_does_no_harm() {
        let (packet, now) = (bundle(1, MESSAGE), WallTime::now());
        for index in 17..packet.len() {
            assert_eq!(read(&packet[..index], now), Err(MessageOutcome::Malformed), "cut at {index}");
        }
        for (index, byte) in (0..packet.len()).flat_map(|index| (0..=255).map(move |byte| (index, byte))) {
            let mut damaged = packet.clone();
            damaged[index] = byte;
            assert!(read(&damaged, now).map_or(true, |messages| messages.len() <= 1));
        }
        assert_eq!(
            read(&(0..9).fold(MESSAGE.to_vec(), |inside, _| bundle(1, &inside)), now),
            Err(MessageOutcome::Oversized)
        );
    }

    #[test]
    fn fuzz_osc_packets() {
        let array = b"/b\0\0,[sb]Tth\0\0\0\0a\0\0\0\0\0\0\x01b\0\0\0timetag!integer!";
        let examples = [MESSAGE.to_vec(), array.to_vec(), bundle(1, MESSAGE), bundle(1 << 63, &bundle(1, array))];
        dacapo_fuzz::bytes("osc", 5000, &examples, |bytes| {
            let Ok(messages) = read(bytes, WallTime::from_unix_seconds(1.9e9)) else { return false };
            let values = messages.iter().flat_map(|message| &message.values);
            let size: usize = values.map(Value::memory_size).sum();
            assert!(size <= 2 * size_of::<Value>() * bytes.len(), "it outgrows its bytes");
            true
        });
    }
}
