//! The filters, each as one of Sonic Pi's effects with options, so that an exported piece makes the same events.
//!
//! An option that has a filter's name means nothing to Sonic Pi. In dacapo it chooses that filter in the effect's
//! place.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::instruments::AMP;
use crate::loops::OwnOptions;

pub(super) struct Filter {
    pub name: &'static str,
    /// What each number is called, and what it may be.
    pub numbers: &'static [(&'static str, RangeInclusive<f64>)],
    pub help: &'static str,
    /// Numbers that suit it.
    pub example: &'static str,
    pub effect: fn(&[f64]) -> Effect,
}

#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub name: Arc<str>,
    pub options: OwnOptions,
    /// Options that are lengths in beats.
    pub in_beats: Vec<(&'static str, f64)>,
}

pub(super) const DECIBELS: RangeInclusive<f64> = -200.0..=60.0;
const SLOW_HERTZ: RangeInclusive<f64> = 0.001..=1000.0;

pub(super) static FILTERS: [Filter; 11] = [
    Filter {
        name: "volume",
        numbers: &[("decibels", DECIBELS)],
        help: "Makes the sound louder, or with a minus quieter. 6 decibels double it.",
        example: "-6",
        effect: |n| effect("level", [("amp", gain(n[0]))]),
    },
    Filter {
        name: "pan",
        numbers: &[("side", -1.0..=1.0)],
        help: "Moves the sound to the left (-1) or to the right (1).",
        example: "-0.5",
        effect: |n| effect("pan", [("pan", n[0])]),
    },
    Filter {
        name: "distort",
        numbers: &[("amount", -1000.0..=1000.0)],
        help: "Makes the sound rough. Amounts from 0 to 1 are the usual ones, and a minus makes no difference.",
        example: "0.4",
        effect: |n| {
            let drive = 100.0 * n[0].abs() / PI;
            // A note's peak stays where it was.
            let amp = (1.0 + AMP * drive) / (1.0 + drive);
            effect("distortion", [("distort", (drive / (2.0 + drive)).min(0.9999)), ("amp", amp)])
        },
    },
    Filter {
        name: "limit",
        numbers: &[("decibels", DECIBELS)],
        help: "Holds the sound down to a level. A part begins at -10 decibels.",
        example: "-20",
        effect: |n| {
            let times = [("clamp_time", 0.003), ("relax_time", 0.01)];
            effect("compressor", [("threshold", gain(n[0])), ("slope_above", 0.05), times[0], times[1]])
        },
    },
    Filter {
        name: "pingpong",
        numbers: &[("beats", 0.001..=16.0)],
        help: "Gives only the echoes, which go from side to side so many beats apart. Put & before it to hear the notes too.",
        example: "0.5",
        effect: |n| Effect {
            in_beats: vec![("phase", n[0]), ("max_phase", n[0])],
            ..effect("ping_pong", [("pingpong", 1.0), ("feedback", 0.125)])
        },
    },
    Filter {
        name: "chebyshev",
        numbers: &[("order", 1.0..=100.0)],
        help: "A distortion that turns a pure tone into its overtone of this number. Odd and even numbers differ greatly.",
        example: "7",
        effect: |n| effect("tanh", [("chebyshev", n[0].round()), ("krunch", 0.5)]),
    },
    Filter {
        name: "lo",
        numbers: &[("hertz", 0.0..=1e6)],
        help: "Keeps what is below this frequency, which makes the sound darker.",
        example: "800",
        effect: |n| effect("lpf", [("cutoff", cutoff(n[0]))]),
    },
    Filter {
        name: "hi",
        numbers: &[("hertz", 0.0..=1e6)],
        help: "Keeps what is above this frequency, which makes the sound thinner.",
        example: "1200",
        effect: |n| effect("hpf", [("cutoff", cutoff(n[0]))]),
    },
    Filter {
        name: "tremolo",
        numbers: &[("hertz", SLOW_HERTZ), ("depth", 0.0..=1.0)],
        help: "Swings the sound between left and right so many times a second.",
        example: "6 0.8",
        effect: |n| effect("panslicer", [("phase", 1.0 / n[0]), ("wave", 3.0), ("pan_min", -n[1]), ("pan_max", n[1])]),
    },
    Filter {
        name: "vibrato",
        numbers: &[("hertz", SLOW_HERTZ), ("depth", 0.0..=1.0)],
        help: "Bends the pitch up and down so many times a second.",
        example: "5 0.2",
        effect: |n| effect("flanger", [("vibrato", 1.0), ("phase", 1.0 / n[0]), ("depth", 5.0 * n[1])]),
    },
    Filter {
        name: "chorus",
        numbers: &[("hertz", SLOW_HERTZ), ("milliseconds", 0.0..=200.0), ("depth", 0.0..=1.0)],
        help: "Adds a wavering copy that is about so many milliseconds late, as if two were playing.",
        example: "1.5 3.5 0.7",
        effect: |n| {
            let (delay, depth) = (("delay", n[1] * (1.0 - n[2])), ("depth", 2.0 * n[1] * n[2]));
            effect(
                "flanger",
                [("phase", 1.0 / n[0]), delay, depth, ("max_delay", 2.0 * n[1] + 1.0), ("stereo_invert_wave", 1.0)],
            )
        },
    },
];

fn effect<const N: usize>(name: &'static str, options: [(&'static str, f64); N]) -> Effect {
    let options = options.map(|(option, value)| (option.into(), rounded(value))).into();
    Effect { name: name.into(), options, in_beats: Vec::new() }
}

/// To five figures, which an exported program can show in full.
pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.4e}").parse().unwrap_or(number)
}

pub(super) fn gain(decibels: f64) -> f64 {
    10_f64.powf(decibels / 20.0)
}

/// As a MIDI note, within what Sonic Pi takes.
fn cutoff(hertz: f64) -> f64 {
    (69.0 + 12.0 * (hertz / 440.0).log2()).clamp(0.0, 130.9)
}

impl Effect {
    /// The effect with what goes into it added to what comes out.
    fn beside_its_input(mut self) -> Self {
        let own = self.options.extract_if(.., |(option, _)| &**option == "amp").last().map_or(1.0, |(_, amp)| amp);
        if &*self.name == "level" {
            self.options.push(("amp".into(), rounded(1.0 + own)));
        } else {
            // `mix` keeps the power the same: it is the angle between the input and what the effect makes of it.
            let angle =
                self.options.extract_if(.., |(option, _)| &**option == "mix").last().map_or(1.0, |(_, mix)| mix);
            let (wet, dry) = (angle * PI / 2.0).sin_cos();
            let (wet, dry) = (own * wet, 1.0 + own * dry);
            let (mix, amp) = (wet.atan2(dry) * 2.0 / PI, wet.hypot(dry));
            self.options.extend([("mix".into(), rounded(mix)), ("amp".into(), rounded(amp))]);
        }
        self
    }
}

/// The chains of effects that a part is played through, one of its notes for each. `taps` are the numbers of effects
/// before each `&`. Only a tap that has several effects after it needs a chain of its own.
pub(super) fn routes(effects: &[Effect], taps: &[usize]) -> Vec<Vec<Effect>> {
    let mut whole = effects.to_vec();
    if let Some(last) = whole.pop() {
        whole.push(if taps.contains(&whole.len()) { last.beside_its_input() } else { last });
    }
    let early = (0..effects.len().saturating_sub(1)).filter(|count| taps.contains(count));
    std::iter::once(whole).chain(early.map(|count| effects[..count].to_vec())).collect()
}
