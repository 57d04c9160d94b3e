//! Goes through a phrase in order of time, holding only the path to where it is.
//!
//! Chance is drawn from Sonic Pi's random numbers, in the order in which `export` has a Sonic Pi program draw them.

use std::sync::Arc;

use super::phrase::{Form, Phrase};
use super::shape::{Shape, Tone};
use dacapo_core::Place;
use dacapo_core::random::Stream;

/// Beats that are closer than this are the same.
pub(super) const HAIR: f64 = 1e-7;

/// There are so many different streams of random numbers.
pub(super) const SEEDS: usize = 44_100;

pub(crate) struct Note {
    pub beat: f64,
    pub beats: f64,
    pub pitch: u8,
    pub place: Place,
}

pub(super) struct Walk {
    /// While a chord plays, the end of those of its members that are over.
    beat: f64,
    /// Notes that end by this beat are passed over.
    from: f64,
    pending: Vec<Frame>,
    /// What is left of the chord that is playing.
    members: Vec<Walk>,
    /// A walk that goes on beside others draws its own numbers, so that their order in time does not matter.
    stream: Option<Stream>,
}

enum Frame {
    Copies(Phrase, u64),
    Items { items: Arc<[Phrase]>, next: usize, each: u64, shape: Shape },
}

impl Walk {
    pub fn new(phrase: Phrase, beat: f64, from: f64) -> Self {
        Self { beat, from, pending: vec![Frame::Copies(phrase, 1)], members: Vec::new(), stream: None }
    }

    pub fn seeded_from(self, stream: &mut Stream) -> Self {
        Self { stream: Some(Stream::seeded(stream.below(SEEDS) as f64)), ..self }
    }

    pub fn is_over(&self) -> bool {
        self.pending.is_empty() && self.members.is_empty()
    }

    /// The beat of its next step.
    pub fn next_beat(&self) -> f64 {
        self.members.iter().map(Self::next_beat).reduce(f64::min).unwrap_or(self.beat)
    }

    /// Adds the notes that begin up to `beat`.
    pub fn go_through(&mut self, beat: f64, stream: &mut Stream, notes: &mut Vec<Note>) {
        let mut own = self.stream;
        let stream = own.as_mut().unwrap_or(stream);
        while !self.is_over() && self.next_beat() <= beat + HAIR {
            if self.members.is_empty() {
                self.step(stream, notes);
                continue;
            }
            self.members.iter_mut().for_each(|member| member.go_through(beat, stream, notes));
            for over in self.members.extract_if(.., |member| member.is_over()) {
                self.beat = self.beat.max(over.beat);
            }
        }
        self.stream = own;
    }

    fn step(&mut self, stream: &mut Stream, notes: &mut Vec<Note>) {
        match self.pending.pop() {
            Some(Frame::Items { items, next, each, shape }) => {
                if let Some(item) = items.get(next).map(|item| item.shaped(shape)) {
                    if next + 1 < items.len() {
                        self.pending.push(Frame::Items { items, next: next + 1, each, shape });
                    }
                    self.pending.push(Frame::Copies(item, each));
                }
            }
            Some(Frame::Copies(phrase, count)) => {
                let measures = phrase.measures();
                // A cast takes what is negative or no number for 0.
                let missed = ((self.from + HAIR - self.beat) / measures.length.max(HAIR)) as u64;
                let skipped =
                    if measures.is_a_pause() { count } else { missed.min(count) * u64::from(self.is_behind()) };
                self.beat += skipped as f64 * measures.length;
                if count - skipped > 1 {
                    self.pending.push(Frame::Copies(phrase.clone(), count - skipped - 1));
                }
                if count > skipped {
                    self.enter(&phrase, stream, notes);
                }
            }
            None => {}
        }
    }

    fn is_behind(&self) -> bool {
        self.beat + HAIR < self.from
    }

    fn enter(&mut self, phrase: &Phrase, stream: &mut Stream, notes: &mut Vec<Note>) {
        let (shape, beats) = (phrase.shape(), phrase.measures().length);
        match phrase.form() {
            Form::Sound(tone, place) => {
                notes.extend(self.note(shape, *tone, beats, place));
                self.beat += beats;
            }
            Form::Rest => self.beat += beats,
            Form::Sequence { items, each } => {
                self.pending.push(Frame::Items { items: items.clone(), next: 0, each: *each, shape });
            }
            Form::Repeat(inner, times) => self.pending.push(Frame::Copies(inner.shaped(shape), *times)),
            Form::Random(members) => {
                self.pending.push(Frame::Copies(members[stream.below(members.len())].shaped(shape), 1));
            }
            Form::Chord(_) => {
                for member in phrase.inner() {
                    let (is_seeded, walk) = (draws_apart(&member), Self::new(member, self.beat, self.from));
                    self.members.push(if is_seeded { walk.seeded_from(stream) } else { walk });
                }
            }
        }
    }

    fn note(&self, shape: Shape, tone: Tone, beats: f64, place: &Place) -> Option<Note> {
        Some(Note { beat: self.beat, beats, pitch: shape.pitch_of(tone)?, place: place.clone() })
    }
}

impl Phrase {
    pub fn beats(&self) -> f64 {
        self.measures().length
    }

    /// One pass, unless that has more than `most` notes, or as many choices between rests.
    pub(super) fn notes(&self, seed: u32, most: usize) -> Option<Vec<Note>> {
        let (mut walk, mut notes) = (Walk::new(self.clone(), 0.0, 0.0), Vec::new());
        let mut stream = Stream::seeded((seed as usize % SEEDS) as f64);
        for _ in 0..2 * most {
            walk.go_through(walk.next_beat(), &mut stream, &mut notes);
            if walk.is_over() || notes.len() > most {
                break;
            }
        }
        (walk.is_over() && notes.len() <= most).then_some(notes)
    }
}

/// Whether a member of a chord has random numbers of its own.
pub(super) fn draws_apart(member: &Phrase) -> bool {
    let measures = member.measures();
    measures.is_random && !measures.is_a_pause() && !measures.is_a_stroke()
}
