//! The General MIDI instrument that comes nearest to a sound, going by its name.

use dacapo_core::{Event, EventKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Instrument {
    /// Counted from 0.
    Program(u8),
    Drums,
    /// Whatever is on a channel that the piece has chosen itself, counted from 0.
    Channel(u8),
}

pub(super) const DRUM_CHANNEL: u8 = 9;

const DRUM_BANK: f64 = 128.0;
const WOOD_BLOCK: u8 = 76;
const SAW_LEAD: u8 = 81;

/// Words in a name, and the drum's key. The first row that matches is taken.
const DRUMS: &[(&[&str], u8)] = &[
    (&["bd", "kick", "bassdrum", "gabberkick"], 36),
    (&["rimshot"], 37),
    (&["sn", "snare"], 38),
    (&["clap", "snap"], 39),
    (&["open"], 46),
    (&["pedal"], 44),
    (&["hat", "hihat", "closed"], 42),
    (&["tomlo"], 43),
    (&["tomhi"], 50),
    (&["tom", "tommid"], 47),
    (&["splash"], 55),
    (&["ride"], 51),
    (&["cymbal", "crash"], 49),
    (&["cowbell"], 56),
    (&["congahi"], 62),
    (&["congamid", "tabla"], 63),
    (&["congalo"], 64),
    (&["maracas"], 70),
    (&["claves"], 75),
];

const PROGRAMS: &[(&[&str], u8)] = &[
    (&["piano"], 0),
    (&["keys", "rhodey", "fm", "fmsynth"], 4),
    (&["bell"], 14),
    (&["organ"], 16),
    (&["pluck"], 24),
    (&["bass", "chipbass", "tb303", "subpulse"], 38),
    (&["blade"], 50),
    (&["beep", "sine", "tri", "dtri"], 79),
    (&["square", "pulse", "dpulse", "chiplead"], 80),
    (&["pad", "hollow", "ambience", "prophet"], 89),
    (&["kalimba"], 108),
    (&["noise", "pnoise", "bnoise", "gnoise", "cnoise", "chipnoise"], 122),
];

/// The instrument for a note or a sample, and its key if the name decides that.
pub(super) fn instrument(event: &Event) -> (Instrument, Option<u8>) {
    let name = event.name.to_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_alphanumeric()).collect();
    let has =
        |&wanted: &&str| words.iter().any(|word| wanted == *word || wanted == word.trim_end_matches(char::is_numeric));
    let find = |table: &[(&[&str], u8)]| table.iter().find(|(row, _)| row.iter().any(has)).map(|&(_, number)| number);
    if event.kind == EventKind::Sample {
        (Instrument::Drums, Some(find(DRUMS).unwrap_or(WOOD_BLOCK)))
    } else if has(&"kit") || event.number("bank") == Some(DRUM_BANK) {
        (Instrument::Drums, None)
    } else if name == "dls" || event.number("program").is_some() {
        (Instrument::Program(event.number("program").unwrap_or(0.0).min(127.0) as u8), None)
    } else if let Some(key) = find(DRUMS) {
        (Instrument::Drums, Some(key))
    } else {
        (Instrument::Program(find(PROGRAMS).unwrap_or(SAW_LEAD)), None)
    }
}
