//! What comes from outside while a session plays: other members' cues, OSC and MIDI.

use std::sync::Arc;
use std::time::Duration;

use dacapo_runtime::{Samples, Task};
use serde::{Deserialize, Serialize};

use super::{News, Performance, Session, Work};
use crate::Value;

/// The name of the recursion under which input is answered.
pub(super) const INPUT: &str = "the input";

/// How long a task has to answer OSC or MIDI in, beyond the device's buffer.
const REFLEX: Duration = Duration::from_millis(4);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Input {
    /// A cue's value is a list.
    Cue { name: Arc<str>, value: Value, is_setting: bool },
    /// `from` is the sender's `HOST:PORT`, and `port` the one that it came in on.
    Osc { from: Arc<str>, port: u16, path: Arc<str>, values: Arc<[Value]> },
    /// One whole message.
    Midi { port: Arc<str>, bytes: Arc<[u8]> },
}

/// What a piece can ask of the ports of a live run. It is called while tasks run, from any process.
pub trait Ports: Send + Sync {
    /// Opens a port on loopback, unless it is open already.
    fn listen_for_osc(&self, port: u16) -> Result<(), String>;
    /// A piece wants to hear the system's MIDI inputs.
    fn listen_for_midi(&self);
    fn midi_sources(&self) -> Vec<String>;
    fn midi_destinations(&self) -> Vec<String>;
}

impl Session {
    /// The earliest time at which an answer to OSC or MIDI can still sound. It skips the lookahead.
    pub fn soonest(&self) -> Samples {
        let scheduler = &self.performance.borrow().scheduler;
        let settings = scheduler.settings();
        self.now() - settings.rate.samples_in(settings.lookahead.saturating_sub(REFLEX))
    }

    /// Wakes whatever waits for `input` at `time`, in every process. What answers it is never muted for being late.
    pub fn hear(&mut self, input: Input, time: Samples) {
        self.note_input(&input, time);
        let performance = &mut *self.performance.borrow_mut();
        performance.pass_down(&input, time, None);
        performance.take_in(input, time);
    }

    /// Whether a Scheme procedure is there to be called for OSC or MIDI.
    pub fn has_handlers(&self) -> bool {
        let named = self.performance.borrow().company.osc_handlers.values().next().is_some();
        named
            || self
                .scheme
                .as_ref()
                .is_some_and(|scheme| [OSC_HANDLER, MIDI_HANDLER].iter().any(|it| scheme.defines(it)))
    }

    pub(super) fn answer(&mut self, input: Input) {
        let performance = &mut *self.performance.borrow_mut();
        let mut call = |handler: &str, performance: &mut Performance, arguments: &[Value]| {
            self.scheme.iter_mut().for_each(|scheme| scheme.schedule_handler(performance, handler, arguments));
        };
        match input {
            Input::Cue { name, value, is_setting } => performance.wake_all(&name, &name, value, is_setting),
            Input::Osc { from, port, path, values } => {
                let handler = performance.company.osc_handlers.get(&port).cloned().unwrap_or(OSC_HANDLER.into());
                let first = [Value::Integer(performance.scheduler.now().0), Value::Text(path.clone())];
                call(&handler, performance, &[&first[..], &values].concat());
                performance.wake_all(&path, &format!("/osc:{from}{path}"), Value::List(values), false);
            }
            Input::Midi { port, bytes } => {
                let Some((command, channel, values)) = describe(&bytes) else { return };
                if let Some(channel) = channel {
                    let kind = if command == "note_off" { 8 } else { bytes[0] >> 4 };
                    let numbers =
                        [kind, channel - 1, bytes[1], *bytes.get(2).unwrap_or(&0)].map(|it| Value::Integer(it.into()));
                    call(MIDI_HANDLER, performance, &[&[Value::Text(port.clone())], &numbers[..]].concat());
                }
                let (port, channel) = (port.to_lowercase().replace('/', "_"), channel.map(|it| format!(":{it}")));
                let path = format!("/midi:{port}{}/{command}", channel.unwrap_or_default());
                let values = values.into_iter().map(Value::Integer).collect();
                performance.wake_all(&format!("/midi/{command}"), &path, Value::List(values), false);
            }
        }
    }

    /// The system's MIDI inputs are opened only for a piece that speaks of them.
    pub(super) fn expect_input(&self, text: &str) {
        if let Some(ports) = &self.performance.borrow().company.ports
            && ["\"/midi", "'/midi", MIDI_HANDLER].iter().any(|word| text.contains(word))
        {
            ports.listen_for_midi();
        }
    }
}

const OSC_HANDLER: &str = "io:osc:receive";
const MIDI_HANDLER: &str = "io:midi-in";

impl Performance {
    /// A setting is stored at once, so that all processes store theirs in the same order.
    pub(super) fn take_in(&mut self, input: Input, time: Samples) {
        if let Input::Cue { name, value, is_setting: true } = &input {
            self.state.insert(name.clone(), value.clone());
        }
        let recursion = self.scheduler.recursion(INPUT);
        self.scheduler.schedule(Task::new(time, recursion, Work::Input(Box::new(input))).essential());
    }

    /// Scheme knows the cue by `name`, and Sonic Pi by `path`.
    fn wake_all(&mut self, name: &str, path: &str, value: Value, is_setting: bool) {
        let time = self.scheduler.now();
        self.scheduler.forgive(time);
        self.wake_scheme(name, &value, is_setting);
        self.news
            .iter_mut()
            .for_each(|news| news.push(News { name: path.into(), value: value.clone(), is_setting, time }));
    }
}

/// A MIDI message's name as Sonic Pi has it, its channel from 1 up, and its values.
fn describe(bytes: &[u8]) -> Option<(&'static str, Option<u8>, Vec<i64>)> {
    let (&status, data) = bytes.split_first()?;
    let all = |bytes: &[u8]| bytes.iter().map(|&byte| i64::from(byte)).collect();
    let wide = |low: u8, high: u8| vec![i64::from(high) << 7 | i64::from(low)];
    let (command, values) = match (if status < 0xf0 { status & 0xf0 } else { status }, data) {
        (0x80, [_, _]) | (0x90, [_, 0]) => ("note_off", all(data)),
        (0x90, [_, _]) => ("note_on", all(data)),
        (0xa0, [_, _]) => ("aftertouch", all(data)),
        (0xb0, [_, _]) => ("control_change", all(data)),
        (0xc0, [_]) => ("program_change", all(data)),
        (0xd0, [_]) => ("channel_pressure", all(data)),
        (0xe0, &[low, high]) => ("pitch_bend", wide(low, high)),
        (0xf0, _) => ("sysex", all(bytes)),
        (0xf2, &[low, high]) => ("song_position", wide(low, high)),
        (0xf8, []) => ("clock", Vec::new()),
        (0xfa, []) => ("start", Vec::new()),
        (0xfb, []) => ("continue", Vec::new()),
        (0xfc, []) => ("stop", Vec::new()),
        _ => return None,
    };
    Some((command, (status < 0xf0).then_some((status & 0x0f) + 1), values))
}
