//! MIDI and OSC messages, as the same events that Sonic Pi's make.

use dacapo_runtime::Samples;

use super::arguments::{finite, name, samples, whole};
use super::natives;
use super::time::sample;
use crate::scheme::context::Context;
use crate::scheme::data::{Answer, Val, expected, is_nil, items, split, to_value};
use crate::{Event, EventKind, Value};

natives! {
    "(play-midi-note time port pitch velocity duration [channel])"
    "Sends a note, or a list of them, and its end. The port is a name, or `\"*\"` for all. Channels go from 0 to 15."
    "(play-midi-note (now) \"*\" 60 80 *second* 0)" => |context, a| {
        let (time, channel) = (sample(context, &a[0])?, channel(a.get(5).unwrap_or(&Val::IntV(0)))?);
        let (velocity, end) = (seven_bits(&a[3])?, time + samples(&a[4])?.max(Samples(1)));
        for pitch in if is_nil(&a[2]) || split(&a[2]).is_some() { items(&a[2])? } else { vec![a[2].clone()] } {
            if finite(&pitch)? > 0.0 {
                send_midi(context, time, &a[1], "note_on", &[channel, seven_bits(&pitch)?, velocity])?;
                send_midi(context, end, &a[1], "note_off", &[channel, seven_bits(&pitch)?, 0])?;
            }
        }
        Ok(Val::Void)
    };
    "(io:midi-out time port type channel a [b])"
    "Sends one message. The type is the upper half of its status byte, from 8 to 14, such as `*io:midi-cc*`."
    "(io:midi-out (now) \"*\" *io:midi-cc* 0 74 100)" => |context, a| {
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
        send_midi(context, sample(context, &a[0])?, &a[1], command, &values).map(|()| Val::Void)
    };
    "(io:osc:send time address path value …)" "Sends an OSC message to a host paired with a port."
    "(io:osc:send (now) '(\"localhost\" . 9000) \"/light\" 1 0.5)" => |context, a| {
        let (host, port) = split(&a[1]).ok_or_else(|| expected("a host paired with a port", &a[1]))?;
        let port = u16::try_from(whole(&port)?).map_err(|_| expected("a port up to 65535", &port))?;
        let (to, values) = (format!("{}:{port}", name(&host)?), a[3..].iter().map(to_value).collect::<Answer<_>>()?);
        let event = context.event(EventKind::Osc, name(&a[2])?, sample(context, &a[0])?);
        context.emit(Event { to: Some(to.into()), values, ..event }).map(|()| Val::Void)
    };
}

/// Events count channels from 1.
fn channel(value: &Val) -> Answer<i64> {
    Some(whole(value)? + 1)
        .filter(|channel| (1..=16).contains(channel))
        .ok_or_else(|| expected("a channel from 0 to 15", value))
}

fn seven_bits(value: &Val) -> Answer<i64> {
    Ok(finite(value)?.round().clamp(0.0, 127.0) as i64)
}

fn send_midi(context: &Context, time: Samples, port: &Val, command: &str, values: &[i64]) -> Answer<()> {
    let (to, values) = (Some(name(port)?.into()), values.iter().copied().map(Value::Integer).collect());
    context.emit(Event { to, values, ..context.event(EventKind::Midi, command, time) })
}
