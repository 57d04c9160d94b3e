//! Draws notes as a piano roll in SVG: pitches above, and a row for each drum or sample below.

use std::io::{self, Write};

use indexmap::IndexSet;

use super::general_midi::{DRUM_CHANNEL, Instrument};
use super::{Note, Notes};

/// Sizes in pixels.
const ROW: f64 = 10.0;
const MARGIN: f64 = 16.0;
const LINE: f64 = 18.0;
const LETTER: f64 = 6.2;
const PIXELS_TO_A_SECOND: f64 = 80.0;
const WIDTHS: (f64, f64) = (720.0, 16_000.0);

/// Okabe and Ito's colours, which people who are colour-blind can tell apart too.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];

const NAMES: [&str; 12] = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

struct Sheet {
    /// The keys that have a row, highest first.
    keys: Vec<u8>,
    drums: IndexSet<String>,
    seconds: f64,
    left: f64,
    width: f64,
}

pub(super) fn write(score: &Notes, notes: &[Note], mut out: impl Write) -> io::Result<()> {
    let sheet = Sheet::for_notes(notes);
    let legend = legend(score, &sheet);
    let (width, height) =
        (sheet.left + sheet.width + MARGIN, legend.last().map_or(sheet.bottom() + LINE, |it| it.1) + MARGIN);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="sans-serif" font-size="10">"#
    )?;
    writeln!(out, "<title>A piano roll of {} notes in {:.2} s</title>", notes.len(), sheet.seconds)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    sheet.draw_rows(&mut out)?;
    sheet.draw_times(&mut out)?;
    notes.iter().try_for_each(|note| sheet.draw_note(note, &score.tracks[note.track], &mut out))?;
    for (track, (name, (x, y))) in score.tracks.iter().zip(legend).enumerate() {
        writeln!(out, r#"<circle cx="{:.1}" cy="{:.1}" r="5" fill="{}"/>"#, x + 5.0, y - 4.0, colour(track))?;
        writeln!(out, r#"<text x="{:.1}" y="{y:.1}">{}</text>"#, x + 14.0, escaped(name))?;
    }
    writeln!(out, "</svg>")
}

/// Where each track's name stands.
fn legend(score: &Notes, sheet: &Sheet) -> Vec<(f64, f64)> {
    let (mut x, mut y) = (sheet.left, sheet.bottom() + 2.0 * LINE);
    let place = |name: &str| {
        let width = 2.0 * MARGIN + LETTER * name.chars().count() as f64;
        if x > sheet.left && x + width > sheet.left + WIDTHS.0 {
            (x, y) = (sheet.left, y + LINE);
        }
        x += width;
        (x - width, y)
    };
    score.tracks.iter().map(|name| &**name).map(place).collect()
}

impl Sheet {
    fn for_notes(notes: &[Note]) -> Self {
        let pitched = notes.iter().filter(|note| drum_name(note).is_none()).map(Note::key);
        let range = pitched.clone().min().zip(pitched.max());
        // From a C, so that a row has a name.
        let keys = range.into_iter().flat_map(|(low, high)| (low - low % 12..=(high + 1).min(127)).rev()).collect();
        let drums: IndexSet<_> = notes.iter().filter_map(drum_name).collect();
        let seconds = notes.iter().map(|note| note.end).fold(1.0, f64::max);
        let left = MARGIN + LETTER * drums.iter().map(|name| name.chars().count()).fold(3, usize::max) as f64;
        Self { keys, drums, seconds, left, width: (seconds * PIXELS_TO_A_SECOND).clamp(WIDTHS.0, WIDTHS.1) }
    }

    fn x(&self, seconds: f64) -> f64 {
        self.left + self.width * seconds / self.seconds
    }

    fn y(&self, row: f64) -> f64 {
        MARGIN + ROW * row
    }

    fn first_drum_row(&self) -> usize {
        self.keys.len() + usize::from(!self.keys.is_empty() && !self.drums.is_empty())
    }

    fn bottom(&self) -> f64 {
        self.y((self.first_drum_row() + self.drums.len()) as f64)
    }

    fn draw_rows(&self, out: &mut impl Write) -> io::Result<()> {
        let keys = self
            .keys
            .iter()
            .map(|&key| (NAMES[usize::from(key % 12)].len() > 1, (key % 12 == 0).then(|| key_name(key))));
        let drums = self.drums.iter().enumerate().map(|(index, name)| (index % 2 == 0, Some(escaped(name))));
        for (row, (is_shaded, label)) in (0..).zip(keys).chain((self.first_drum_row()..).zip(drums)) {
            let (x, y, width) = (self.left, self.y(row as f64), self.width);
            if is_shaded {
                writeln!(out, r##"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{ROW}" fill="#f0f0f0"/>"##)?;
            }
            if let Some(label) = label {
                writeln!(out, r#"<text x="{:.1}" y="{}" text-anchor="end">{label}</text>"#, x - 4.0, y + ROW - 1.0)?;
            }
        }
        Ok(())
    }

    fn draw_times(&self, out: &mut impl Write) -> io::Result<()> {
        let least = 60.0 * self.seconds / self.width;
        let steps = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0];
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or((least / 60.0).ceil() * 60.0);
        for seconds in (0..=(self.seconds / step) as u32).map(|count| f64::from(count) * step) {
            let (x, bottom) = (self.x(seconds), self.bottom());
            writeln!(out, r##"<path d="M{x:.1} {MARGIN}V{bottom}" stroke="#ccc"/>"##)?;
            writeln!(out, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{seconds} s</text>"#, bottom + 13.0)?;
        }
        Ok(())
    }

    fn draw_note(&self, note: &Note, track: &str, out: &mut impl Write) -> io::Result<()> {
        let (row, what) = match drum_name(note) {
            Some(name) => ((self.first_drum_row() + self.drums.get_index_of(&name).unwrap_or(0)) as f64, name),
            None => (
                f64::from(self.keys[0]) - note.pitch.clamp(0.0, 127.0),
                format!("{} on {}", key_name(note.key()), note.sound),
            ),
        };
        let (x, y, opacity) = (self.x(note.start), self.y(row) + 0.5, 0.3 + 0.6 * f64::from(note.velocity) / 127.0);
        let (width, height, colour) = ((self.x(note.end) - x - 0.5).max(1.5), ROW - 1.0, colour(note.track));
        write!(out, r#"<rect class="note" x="{x:.2}" y="{y:.1}" width="{width:.2}" height="{height}" rx="2" "#)?;
        let title = escaped(&format!("{what} at {:.3} s, from {track}", note.start));
        writeln!(out, r#"fill="{colour}" opacity="{opacity:.2}"><title>{title}</title></rect>"#)
    }
}

/// The label of a note's row, unless it has a pitch.
fn drum_name(note: &Note) -> Option<String> {
    let is_drum = [Instrument::Drums, Instrument::Channel(DRUM_CHANNEL)].contains(&note.instrument);
    is_drum.then(|| if note.is_named { note.sound.to_string() } else { format!("{} {}", note.sound, note.key()) })
}

fn key_name(key: u8) -> String {
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

fn colour(track: usize) -> &'static str {
    COLOURS[track % COLOURS.len()]
}

/// For the text of an element. XML has no way to write the characters that are replaced.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, "\u{fffd}")
}
