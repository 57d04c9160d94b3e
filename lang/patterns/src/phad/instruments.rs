//! The instruments, each as one of Sonic Pi's synths with options, so that an exported piece makes the same events.
//!
//! The options `program`, `soft` and `alien` mean nothing to Sonic Pi. In dacapo they choose the SoundFont's
//! instrument, or a sound of Phad's own, in that synth's place.

use std::sync::Arc;

use super::drums::Kit;
use crate::loops::{OwnOptions, borrowed};

type Options = &'static [(&'static str, f64)];

#[derive(Clone, Debug)]
pub enum Voice {
    Synth(&'static str, Options),
    /// A General MIDI program, counted from 0, and the synth for where there is no SoundFont.
    Sampled(u8, &'static str, Options),
    Drums(Kit),
    /// Any synth, with its own envelope. If it `sustains`, Sonic Pi needs that option to hold a note.
    Named {
        name: Arc<str>,
        options: OwnOptions,
        sustains: bool,
    },
}

#[derive(Debug)]
pub struct Instrument {
    pub names: &'static [&'static str],
    pub help: &'static str,
    pub voice: Voice,
}

/// The level at which every part starts: -10 dB.
pub(super) const AMP: f64 = 0.3162;

/// The share of its length that a note sounds for.
pub(super) const HELD: f64 = 0.9;

/// In seconds.
pub(super) const ATTACK: f64 = 0.005;
pub(super) const DECAY: f64 = 0.1;

const OPEN: (&str, f64) = ("cutoff", 130.0);

pub(super) static WAVES: [(&str, Voice); 4] = [
    ("sine", Voice::Synth("beep", &[])),
    ("triangle", Voice::Synth("tri", &[OPEN])),
    ("square", Voice::Synth("square", &[OPEN])),
    ("sawtooth", Voice::Synth("saw", &[OPEN])),
];

const fn synth(names: &'static [&str], help: &'static str, sound: &'static str, options: Options) -> Instrument {
    Instrument { names, help, voice: Voice::Synth(sound, options) }
}

const fn sampled(names: &'static [&str], help: &'static str, program: u8, like: (&'static str, Options)) -> Instrument {
    Instrument { names, help, voice: Voice::Sampled(program, like.0, like.1) }
}

pub static INSTRUMENTS: [Instrument; 27] = [
    synth(&["triangle"], "A plain, mellow synth.", "tri", &[OPEN]),
    synth(
        &["soft"],
        "A gentle synth: a sine wave and its octave.",
        "fm",
        &[("soft", 1.0), ("divisor", 1.0), ("depth", 0.6)],
    ),
    synth(&["saw"], "A bright, buzzing synth.", "saw", &[OPEN]),
    synth(&["fatsaw"], "Several saws, a little out of tune with each other.", "supersaw", &[("res", 0.2)]),
    synth(&["square"], "Square waves, a little out of tune: hollow and forceful.", "dpulse", &[OPEN]),
    synth(&["pls no"], "A thin, harsh pulse.", "pulse", &[("pulse_width", 0.8), OPEN]),
    synth(
        &["alien"],
        "A smooth, strange synth: one wave shakes another.",
        "fm",
        &[("alien", 1.0), ("divisor", 0.3333)],
    ),
    Instrument { names: &["drums", "acousticdrums"], help: "A drum kit.", voice: Voice::Drums(Kit::Acoustic) },
    Instrument {
        names: &["electricdrums", "electric drums"],
        help: "A drum machine.",
        voice: Voice::Drums(Kit::Electric),
    },
    sampled(&["piano"], "A grand piano.", 0, ("piano", &[])),
    sampled(&["bass", "electricbass", "electric bass"], "An electric bass.", 33, ("saw", &[("cutoff", 75.0)])),
    sampled(&["bassoon"], "A bassoon.", 70, ("pulse", &[("pulse_width", 0.2), ("cutoff", 85.0)])),
    sampled(&["cello"], "A cello.", 42, ("blade", &[("cutoff", 95.0)])),
    sampled(&["clarinet"], "A clarinet.", 71, ("square", &[("cutoff", 92.0)])),
    sampled(&["contrabass"], "A bowed double bass.", 43, ("blade", &[("cutoff", 80.0)])),
    sampled(&["flute"], "A flute.", 73, ("tri", &[("cutoff", 95.0)])),
    sampled(&["horn", "frenchhorn", "french horn"], "A French horn.", 60, ("saw", &[("cutoff", 82.0)])),
    sampled(&["acousticguitar", "acoustic guitar"], "A guitar with steel strings.", 25, ("pluck", &[("coef", 0.2)])),
    sampled(&["guitar", "electricguitar", "electric guitar"], "An electric guitar.", 27, ("pluck", &[("coef", 0.1)])),
    sampled(&["nylonguitar", "nylon guitar"], "A classical guitar.", 24, ("pluck", &[("coef", 0.5)])),
    sampled(&["harmonium"], "A reed organ.", 20, ("dsaw", &[("detune", 0.05), ("cutoff", 95.0)])),
    sampled(&["harp"], "A harp.", 46, ("pluck", &[("coef", 0.6)])),
    sampled(&["organ"], "A church organ.", 19, ("dtri", &[("detune", 12.0)])),
    sampled(&["saxophone"], "An alto saxophone.", 65, ("pulse", &[("pulse_width", 0.3), ("cutoff", 100.0)])),
    sampled(&["trumpet"], "A trumpet.", 56, ("saw", &[("cutoff", 105.0)])),
    sampled(&["violin"], "A violin.", 40, ("blade", &[("cutoff", 110.0)])),
    sampled(&["xylophone"], "A xylophone.", 13, ("pretty_bell", &[])),
];

impl Voice {
    pub fn named(name: &Arc<str>) -> Self {
        Self::Named {
            name: name.clone(),
            options: Vec::new(),
            sustains: dacapo_sound::catalogue::find(name, false).is_some_and(|sound| sound.option("sustain").is_some()),
        }
    }

    /// The synth, and the options that are the same for all its notes. None for drums.
    pub fn synth(&self) -> Option<(&str, impl Iterator<Item = (&str, f64)>)> {
        let (name, program, own, fixed, last): (&str, _, &[_], &[_], &[_]) = match *self {
            Self::Named { ref name, ref options, .. } => (name, None, options, &[], &[]),
            Self::Synth(name, options) => (name, None, &[], options, &[("sustain_level", 0.3), ("release", 0.06)]),
            Self::Sampled(program, name, options) => (name, Some(program), &[], options, &[("release", 0.15)]),
            Self::Drums(_) => return None,
        };
        let program = program.map(|program| ("program", program.into()));
        Some((name, program.into_iter().chain(borrowed(own)).chain(fixed.iter().chain(last).copied())))
    }

    /// The options of a note that sounds for so many seconds before its release.
    pub fn envelope<'a>(&self, seconds: f64) -> impl Iterator<Item = (&'a str, f64)> + use<'a> {
        let attack = seconds.min(ATTACK);
        let decay = (seconds - attack).min(DECAY);
        let stages = match self {
            Self::Named { sustains, .. } => [None, None, sustains.then_some(seconds)],
            _ => [attack, decay, seconds - attack - decay].map(Some),
        };
        let stages = ["attack", "decay", "sustain"].into_iter().zip(stages);
        [("dur", seconds)].into_iter().chain(stages.filter_map(|(stage, seconds)| Some((stage, seconds?))))
    }
}
