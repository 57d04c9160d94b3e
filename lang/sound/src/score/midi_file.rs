//! Writes notes as a Standard MIDI File.
//!
//! It has one tempo, that of the first note, and every event is at its own second whatever the tempo does later.

use std::collections::HashMap;
use std::io::{self, Write};

use midly::num::u28;
use midly::{Format, Header, MetaMessage, MidiMessage, PitchBend, Smf, Timing, TrackEvent, TrackEventKind};

use super::general_midi::{DRUM_CHANNEL, Instrument};
use super::{Note, Notes, midi_values};
use dacapo_core::Event;

const TICKS_TO_A_BEAT: u16 = 960;

/// Of messages on one tick, a note ends before a channel is set up, and that before the next note begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    End,
    Setting,
    Start,
}

type Timed = (u64, Turn, u8, MidiMessage);

pub(super) fn write(score: &Notes, notes: &[Note], out: impl Write) -> io::Result<()> {
    let microseconds = (60e6 / score.bpm.unwrap_or(120.0)).round().clamp(60e3, 6e6);
    let tick = |seconds: f64| (seconds * 1e6 / microseconds * f64::from(TICKS_TO_A_BEAT)).round() as u64;
    let mut tracks: Vec<Vec<Timed>> = vec![Vec::new(); score.tracks.len()];
    for (time, track, event) in &score.messages {
        tracks[*track].extend(message(event).map(|(channel, message)| (tick(*time), Turn::Setting, channel, message)));
    }

    // For each key of a channel, the note-offs of the notes that began last: their tracks, and their places there.
    let (mut channels, mut ends) = (Channels::beside(notes), HashMap::<_, Vec<(usize, usize)>>::new());
    for note in notes {
        let (start, (channel, program)) = (tick(note.start), channels.take(note));
        let (key, vel) = (note.key().into(), note.velocity.into());
        let (mut end, former) = (tick(note.end).max(start + 1), ends.entry((channel, key)).or_default());
        // A channel has each key only once. So notes that begin together end together, and one that began before ends.
        let is_together = former.first().is_some_and(|&(track, index)| tracks[track][index - 1].0 == start);
        for &(track, index) in &*former {
            let former_end = &mut tracks[track][index].0;
            end = end.max(*former_end);
            *former_end = if is_together { end } else { start.min(*former_end) };
        }
        former.retain(|_| is_together);
        if former.iter().any(|&(track, _)| track == note.track) {
            continue;
        }
        let track = &mut tracks[note.track];
        track.extend(
            program.map(|number| (start, Turn::Start, channel, MidiMessage::ProgramChange { program: number.into() })),
        );
        track.push((start, Turn::Start, channel, MidiMessage::NoteOn { key, vel }));
        former.push((note.track, track.len()));
        track.push((end, Turn::End, channel, MidiMessage::NoteOff { key, vel: 64.into() }));
    }

    let mut file = Smf::new(Header::new(Format::Parallel, Timing::Metrical(TICKS_TO_A_BEAT.into())));
    file.tracks.push(vec![meta(MetaMessage::Tempo((microseconds as u32).into())), meta(MetaMessage::EndOfTrack)]);
    file.tracks.extend(tracks.into_iter().zip(&score.tracks).map(|(messages, name)| track(name, messages)));
    file.write_std(out)
}

fn meta(message: MetaMessage) -> TrackEvent {
    TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) }
}

fn track(name: &str, mut messages: Vec<Timed>) -> Vec<TrackEvent<'_>> {
    messages.sort_by_key(|&(tick, turn, ..)| (tick, turn));
    let (mut events, mut last) = (vec![meta(MetaMessage::TrackName(name.as_bytes()))], 0);
    for (tick, _, channel, message) in messages {
        let delta = (tick - std::mem::replace(&mut last, tick)).min(u28::max_value().as_int().into()) as u32;
        events
            .push(TrackEvent { delta: delta.into(), kind: TrackEventKind::Midi { channel: channel.into(), message } });
    }
    events.push(meta(MetaMessage::EndOfTrack));
    events
}

/// The channel messages. One for all channels goes to the first.
fn message(event: &Event) -> Option<(u8, MidiMessage)> {
    let [channel, first, second] = midi_values(event);
    let [number, value] = [first, second].map(|value| (value.min(127) as u8).into());
    let message = match &*event.name {
        "control_change" => MidiMessage::Controller { controller: number, value },
        "program_change" => MidiMessage::ProgramChange { program: number },
        "poly_pressure" => MidiMessage::Aftertouch { key: number, vel: value },
        "channel_pressure" => MidiMessage::ChannelAftertouch { vel: number },
        "pitch_bend" => MidiMessage::PitchBend { bend: PitchBend(first.min(16_383).into()) },
        _ => return None,
    };
    Some((channel.clamp(1, 16) as u8 - 1, message))
}

/// Gives each instrument of each track a channel. When they run out, the one that has been silent longest is reused.
struct Channels(Vec<Channel>);

struct Channel {
    number: u8,
    /// The track and the program.
    user: Option<(usize, u8)>,
    busy_until: f64,
}

impl Channels {
    /// Leaves alone the channels that the piece sends MIDI to, if there are others.
    fn beside(notes: &[Note]) -> Self {
        let is_chosen = |number| notes.iter().any(|note| note.instrument == Instrument::Channel(number));
        let mut free: Vec<_> = (0..16).filter(|&number| number != DRUM_CHANNEL && !is_chosen(number)).collect();
        free.extend(free.is_empty().then_some(0));
        Self(free.into_iter().map(|number| Channel { number, user: None, busy_until: f64::NEG_INFINITY }).collect())
    }

    /// The note's channel, and the program that it must first be changed to.
    fn take(&mut self, note: &Note) -> (u8, Option<u8>) {
        let program = match note.instrument {
            Instrument::Program(program) => program,
            Instrument::Drums => return (DRUM_CHANNEL, None),
            Instrument::Channel(number) => return (number, None),
        };
        let user = Some((note.track, program));
        let claim = |channel: &Channel| (channel.user != user, channel.busy_until);
        let best = self.0.iter_mut().reduce(|best, other| if claim(other) < claim(best) { other } else { best });
        let channel = best.expect("there is always a channel");
        channel.busy_until = channel.busy_until.max(note.end);
        (channel.number, (std::mem::replace(&mut channel.user, user) != user).then_some(program))
    }
}
