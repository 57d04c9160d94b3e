//! MIDI and OSC messages, as the same events that Sonic Pi's make.

use std::sync::Arc;

use dacapo_time::Samples;

use super::arguments::{few_items, finite, name, samples, whole};
use super::natives;
use super::time::sample;
use crate::data::{Answer, Val, cons, expected, is_nil, list, split, string, to_values};
use crate::state::State;
use crate::steps::on_a_worker;
use dacapo_core::{Diagnostic, EventKind, Ports, Value};

natives! {
    "(play-midi-note time port pitch velocity duration [channel])"
    "Sends a note, or a list of them, and its end. The port is a name, or `\"*\"` for all. Channels go from 0 to 15."
    "(play-midi-note (now) \"*\" 60 80 *second* 0)" => |state, a| {
        let (time, channel) = (sample(state, &a[0])?, channel(a.get(5).unwrap_or(&Val::IntV(0)))?);
        let (velocity, end) = (seven_bits(&a[3])?, time + samples(&a[4])?.max(Samples(1)));
        for pitch in if is_nil(&a[2]) || split(&a[2]).is_some() { few_items(&a[2])? } else { vec![a[2].clone()] } {
            if finite(&pitch)? > 0.0 {
                sample(state, &a[0])?;
                send_midi(state, time, &a[1], "note_on", &[channel, seven_bits(&pitch)?, velocity])?;
                let start = state.placed(time.into());
                state.answers().read_end(start, finite(&a[4])?, end);
                send_midi(state, end, &a[1], "note_off", &[channel, seven_bits(&pitch)?, 0])?;
            }
        }
        Ok(Val::Void)
    };
    "(io:midi-out time port type channel a [b])"
    "Sends one message. The type is the upper half of its status byte, from 8 to 14, such as `*io:midi-cc*`."
    "(io:midi-out (now) \"*\" *io:midi-cc* 0 74 100)" => |state, a| {
        let (channel, first, second) = (channel(&a[3])?, seven_bits(&a[4])?, a.get(5).map_or(Ok(0), seven_bits)?);
        let (command, values) = match whole(&a[2])? {
            8 => ("note_off", vec![channel, first, second]),
            9 => (if second == 0 { "note_off" } else { "note_on" }, vec![channel, first, second]),
            10 => ("poly_pressure", vec![channel, first, second]),
            11 => ("control_change", vec![channel, first, second]),
            12 => ("program_change", vec![channel, first]),
            13 => ("channel_pressure", vec![channel, first]),
            14 => ("pitch_bend", vec![channel, second << 7 | first]),
            _ => return Err(expected("a type of message from 8 to 14", &a[2])),
        };
        send_midi(state, sample(state, &a[0])?, &a[1], command, &values).map(|()| Val::Void)
    };
    "(io:midi-sources)" "The names of the MIDI inputs. What they send goes to `(io:midi-in port type channel a b)`, \
     if you define that." "(list? (io:midi-sources)) ; => #t"
    => stepwise |state, _| port_names(state, |ports| ports.midi_sources());
    "(io:midi-destinations)" "The names of the MIDI outputs. A part of a name will do for a port."
    "(list? (io:midi-destinations)) ; => #t"
    => stepwise |state, _| port_names(state, |ports| ports.midi_destinations());
    "(io:midi-bytes time port byte …)" "Sends one MIDI message of any kind, such as a system-exclusive one."
    "(io:midi-bytes (now) \"*\" #xf0 #x7d 1 #xf7)" => |state, a| {
        let byte = |value: &Val| whole(value).ok().filter(|it| (0..256).contains(it)).ok_or_else(|| expected("a byte", value));
        let bytes = a[2..].iter().map(byte).collect::<Answer<Vec<_>>>()?;
        send_midi(state, sample(state, &a[0])?, &a[1], "raw", &bytes).map(|()| Val::Void)
    };
    "(%midi-system time port command)" ""
    => |state, a| send_midi(state, sample(state, &a[0])?, &a[1], name(&a[2])?, &[]).map(|()| Val::Void);
    "(io:osc:send time address path value …)" "Sends an OSC message, at its time, to a host paired with a port."
    "(io:osc:send (now) '(\"localhost\" . 9000) \"/light\" 1 0.5)"
    => |state, a| send_osc(state, a, osc_path(&a[2])?, to_values(&a[3..])?);
    "(io:osc:send-bundle time address message …)"
    "Sends lists of a path and its values as one bundle. It leaves a lookahead early, with the time in its tag."
    "(io:osc:send-bundle (now) '(\"localhost\" . 9000) '(\"/light\" 1) '(\"/fog\" 0.5))" => |state, a| {
        let message = |message: &Val| {
            let (path, values) = split(message).ok_or_else(|| expected("a list of a path and values", message))?;
            Ok(cons(string(osc_path(&path)?), values))
        };
        send_osc(state, a, "#bundle", to_values(&a[2..].iter().map(message).collect::<Answer<Vec<_>>>()?)?)
    };
    "(io:osc:start-server port [name])"
    "Receives OSC on a port of loopback, or on the one that `--osc-port` has opened. Each message is given to the \
     procedure of this name as `(name time path value …)`. Without a name, that is `io:osc:receive`."
    "(define (hear time path . values) (println path values))\n(io:osc:start-server 4560 \"hear\")" => |state, a| {
        let handler = a.get(1).map(|it| state.name_of(it).map_or_else(|| name(it).map(Into::into), Ok)).transpose()?;
        let port = port_number(&a[0])?;
        ports(state).map_or(Ok(()), |ports| ports.listen_for_osc(port)).map_err(Diagnostic::error)?;
        let handlers = &mut state.osc_handlers.borrow_mut();
        _ = handler.map_or(handlers.remove(&port), |handler| handlers.insert(port, handler));
        Ok(Val::Void)
    };
}

/// `None` offline.
fn ports(state: &State) -> Option<Arc<dyn Ports>> {
    state.context().ports.clone()
}

/// The system takes its time to answer.
fn port_names(state: &State, ask: fn(&dyn Ports) -> Vec<String>) -> Answer {
    let names = ports(state).map(|ports| on_a_worker(move || ask(&*ports))).transpose()?;
    Ok(list(names.unwrap_or_default().into_iter().map(string)))
}

fn port_number(port: &Val) -> Answer<u16> {
    u16::try_from(whole(port)?).ok().filter(|port| *port > 0).ok_or_else(|| expected("a port from 1 to 65535", port))
}

fn osc_path(path: &Val) -> Answer<&str> {
    Some(name(path)?).filter(|path| path.starts_with('/')).ok_or_else(|| expected("a path that begins with /", path))
}

/// `a` begins with the time and the address.
fn send_osc(state: &State, a: &[Val], path: &str, values: Vec<Value>) -> Answer {
    let (host, port) = split(&a[1]).ok_or_else(|| expected("a host paired with a port", &a[1]))?;
    let (host, port) = (name(&host)?, port_number(&port)?);
    let to = if host.contains(':') && !host.starts_with('[') {
        format!("[{host}]:{port}")
    } else {
        format!("{host}:{port}")
    };
    let event = state.event(EventKind::Osc, path, sample(state, &a[0])?);
    state.emit(event.sent_to(to).with_values(values)).map(|()| Val::Void)
}

/// Events count channels from 1.
fn channel(value: &Val) -> Answer<i64> {
    Some(whole(value)?.saturating_add(1))
        .filter(|channel| (1..=16).contains(channel))
        .ok_or_else(|| expected("a channel from 0 to 15", value))
}

fn seven_bits(value: &Val) -> Answer<i64> {
    Ok(finite(value)?.round().clamp(0.0, 127.0) as i64)
}

fn send_midi(state: &State, time: Samples, port: &Val, command: &str, values: &[i64]) -> Answer<()> {
    let (to, values) = (name(port)?, values.iter().copied().map(Value::Integer).collect());
    state.emit(state.event(EventKind::Midi, command, time).sent_to(to).with_values(values))
}
