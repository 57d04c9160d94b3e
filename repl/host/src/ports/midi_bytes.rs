//! MIDI as it is on the wire: events to bytes, a stream to messages, and which notes are sounding.

use std::collections::BTreeSet;

use dacapo_lang::Event;

pub const LONGEST_MESSAGE: usize = 1 << 16;
const PEDAL: u8 = 64;

/// One message, or sixteen for channel -1.
pub fn encode(event: &Event) -> Vec<Vec<u8>> {
    let numbers: Vec<i64> = event.values.iter().filter_map(|value| Some(value.as_f64()? as i64)).collect();
    encode_command(&event.name, &numbers)
}

fn encode_command(command: &str, numbers: &[i64]) -> Vec<Vec<u8>> {
    let (status, channel, data) = match (command, numbers) {
        ("note_off", &[channel, note, velocity]) => (0x80, channel, vec![note, velocity]),
        ("note_on", &[channel, note, velocity]) => (0x90, channel, vec![note, velocity]),
        ("poly_pressure", &[channel, note, value]) => (0xa0, channel, vec![note, value]),
        ("control_change", &[channel, number, value]) => (0xb0, channel, vec![number, value]),
        ("program_change", &[channel, number]) => (0xc0, channel, vec![number]),
        ("channel_pressure", &[channel, value]) => (0xd0, channel, vec![value]),
        ("pitch_bend", &[channel, bend]) => (0xe0, channel, vec![bend & 0x7f, bend >> 7]),
        ("clock", _) => return vec![vec![0xf8]],
        ("start", _) => return vec![vec![0xfa]],
        ("continue", _) => return vec![vec![0xfb]],
        ("stop", _) => return vec![vec![0xfc]],
        ("raw", _) => {
            // Three bytes are given even for a shorter message, and one too many would be taken for another.
            let mut parser = Parser::default();
            return numbers.iter().find_map(|&byte| parser.read(byte.clamp(0, 255) as u8)).into_iter().collect();
        }
        _ => return Vec::new(),
    };
    let message = |channel: i64| {
        [status | (channel - 1) as u8].into_iter().chain(data.iter().map(|it| (*it).clamp(0, 127) as u8)).collect()
    };
    (1..=16).filter(|each| channel == -1 || *each == channel).map(message).collect()
}

/// Cuts a stream into whole messages. It knows running status, and clock bytes in the midst of other messages.
#[derive(Default)]
pub struct Parser {
    message: Vec<u8>,
    /// Counts the bytes that belonged to no message.
    pub strays: u64,
}

impl Parser {
    pub fn read(&mut self, byte: u8) -> Option<Vec<u8>> {
        match (byte, self.message.first()) {
            (0xf8.., _) => return Some(vec![byte]),
            (0xf7, Some(0xf0)) => return Some([std::mem::take(&mut self.message), vec![byte]].concat()),
            (0x80..0xf7, _) => self.message = vec![byte],
            (..0x80, Some(_)) if self.message.len() < LONGEST_MESSAGE => self.message.push(byte),
            _ => {
                self.strays += 1;
                self.message.clear();
            }
        }
        let status = *self.message.first()?;
        let length = match status {
            0xf0 => return None,
            0xc0..0xe0 | 0xf1 | 0xf3 => 2,
            0xf4.. => 1,
            _ => 3,
        };
        let running = if status < 0xf0 { vec![status] } else { Vec::new() };
        (self.message.len() == length).then(|| std::mem::replace(&mut self.message, running))
    }
}

/// What has been begun on one port, and would go on for good if nothing more were sent.
#[derive(Default)]
pub struct Sounding {
    /// The messages that would end it.
    endings: BTreeSet<Vec<u8>>,
}

impl Sounding {
    pub fn watch(&mut self, message: &[u8]) {
        let (ending, is_begun) = match *message {
            [status @ 0x80..0xa0, note, velocity] => (vec![status & 0x8f, note, 0], status >= 0x90 && velocity > 0),
            [status @ 0xb0..0xc0, PEDAL, value] => (vec![status, PEDAL, 0], value >= 64),
            [status @ 0xfa..=0xfc] => (vec![0xfc], status != 0xfc),
            _ => return,
        };
        _ = if is_begun { self.endings.insert(ending) } else { self.endings.remove(&ending) };
    }

    pub fn endings(&self) -> Vec<Vec<u8>> {
        self.endings.iter().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_become_the_bytes_of_the_standard() {
        assert_eq!(encode_command("note_on", &[10, 36, 100]), [[0x99, 36, 100]]);
        assert_eq!(encode_command("pitch_bend", &[1, 8192]), [[0xe0, 0, 0x40]]);
        assert_eq!(encode_command("program_change", &[-1, 5]).last(), Some(&vec![0xcf, 5]));
        assert_eq!(encode_command("raw", &[0xc1, 5, 0]), [[0xc1, 5]]);
        assert_eq!(encode_command("raw", &[0xf0, 1, 2, 3, 0xf7]), [[0xf0, 1, 2, 3, 0xf7]]);
    }

    #[test]
    fn a_stream_is_cut_into_messages() {
        let (mut parser, stream) = (Parser::default(), [7, 0x90, 60, 0xf8, 100, 62, 0, 0xf0, 1, 0xf7, 9, 0xd0, 1, 2]);
        let messages: Vec<_> = stream.into_iter().filter_map(|byte| parser.read(byte)).collect();
        let expected: [&[u8]; 6] =
            [&[0xf8], &[0x90, 60, 100], &[0x90, 62, 0], &[0xf0, 1, 0xf7], &[0xd0, 1], &[0xd0, 2]];
        assert_eq!((messages, parser.strays), (expected.map(Vec::from).into(), 2));
    }

    #[test]
    fn a_system_exclusive_message_without_end_takes_bounded_memory() {
        let mut parser = Parser::default();
        assert!([0xf0].into_iter().chain(std::iter::repeat_n(1, 1 << 20)).all(|byte| parser.read(byte).is_none()));
        assert!(parser.message.capacity() <= 2 * LONGEST_MESSAGE);
    }

    #[test]
    fn fuzz_midi_streams() {
        let examples: [&[u8]; 2] = [&[0x90, 60, 0xf8, 100, 62, 0, 0xd0, 1], &[0xf0, 1, 2, 0xf7, 0xf2, 1, 2, 0xfa]];
        dacapo_fuzz::bytes("midi", 5000, &examples, |stream| {
            let mut parser = Parser::default();
            for message in stream.iter().filter_map(|&byte| parser.read(byte)) {
                let mut fresh = Parser::default();
                let again: Vec<_> = message.iter().filter_map(|&byte| fresh.read(byte)).collect();
                assert_eq!((again, fresh.strays), (vec![message], 0), "a message is not whole by itself");
            }
            parser.strays == 0
        });
    }
}
