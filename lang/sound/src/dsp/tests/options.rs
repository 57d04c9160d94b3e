//! What holds for every option of every sound. The ranges are Sonic Pi's.

use std::collections::BTreeMap;

use dacapo_audio::Slide;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::measure::peak;
use super::{TestEngine, is_a_port, seconds};
use crate::catalogue::allowed_values;

type Options = Vec<(String, Vec<f64>)>;

fn sonic_pis(values: &[f64]) -> BTreeMap<String, Options> {
    allowed_values(values).into_iter().filter(|(name, _)| !is_a_port(name)).collect()
}

/// Short notes and quick movements, and a start for whatever does nothing until another option lets it.
const BUSY: &[(&str, f64)] = &[
    ("attack", 0.01),
    ("decay", 0.02),
    ("sustain", 0.02),
    ("release", 0.04),
    ("sustain_level", 0.8),
    ("phase", 0.011),
    ("mod_phase", 0.02),
    ("wave", 1.0),
    ("probability", 0.6),
    ("feedback", 0.5),
    ("vibrato_delay", 0.0),
    ("threshold", 0.05),
    ("room", 1.0),
    ("pitch", 5.0),
    ("window_size", 0.02),
    ("low_shelf", 0.3),
    ("low", 0.3),
    ("mid", 0.3),
    ("high", 0.3),
    ("high_shelf", 0.3),
];

/// These only set memory aside, for a longer delay that a control may ask for.
const RESERVES: [&str; 3] = ["max_phase", "max_delay", "max_delay_time"];

#[test]
fn every_option_that_sonic_pi_gives_a_sound_changes_it() {
    let heard = |name: &str, options: &[(&str, f64)]| {
        let mut engine = TestEngine::new();
        engine.start(name, options);
        if engine.library.get(name).unwrap().is_effect() {
            engine.start("saw", &[("amp", 0.3), ("pan", 0.3), ("note", 57.3), ("release", 0.1)]);
        }
        engine.stereo(seconds(0.1))
    };
    let mut deaf = Vec::new();
    for (name, options) in sonic_pis(&[0.03, 0.9, 2.0, 1.0, 0.0, 61.0]) {
        let has = |option| options.iter().any(|(known, _)| known == option);
        let usual: Vec<_> = BUSY.iter().copied().filter(|&(option, _)| has(option)).collect();
        let before = heard(&name, &usual);
        for (option, values) in options.iter().filter(|(option, _)| !RESERVES.contains(&option.as_str())) {
            let changes = |&value: &f64| heard(&name, &[&usual[..], &[(option, value)]].concat()) != before;
            deaf.extend((!values.iter().any(changes)).then(|| format!("{name} {option}")));
        }
    }
    assert_eq!(deaf, [""; 0]);
}

const EXTREMES: &[f64] = &[
    -1000.0, -72.0, -12.0, -1.0, -0.5, 0.0, 1e-9, 1e-4, 0.01, 0.125, 0.5, 0.99, 0.999_999, 1.0, 2.0, 3.0, 4.0, 7.0,
    15.0, 24.0, 60.0, 100.0, 129.9, 130.9, 230.0, 1e4, 1e9,
];

/// Turning one of these up makes a sound louder without end, which is what was asked for.
fn is_a_gain(option: &str) -> bool {
    let others = ["level", "dry", "db", "low", "mid", "high", "low_shelf", "high_shelf", "tone", "rev", "vel"];
    ["amp", "_level", "click", "lfo_width", "amplitude"].iter().any(|part| option.contains(part))
        || others.contains(&option)
}

#[test]
fn no_option_in_its_range_makes_a_sound_blow_up() {
    let (random, mut sounds) = (&mut Pcg64::seed_from_u64(7), sonic_pis(EXTREMES));
    for sound in TestEngine::new().library.sounds().filter(|sound| !is_a_port(sound.name()) && sound.drums().is_empty())
    {
        let modest = |(option, _)| (option, vec![0.0, 0.001, 0.05, 1.0, 30.0, 130.0]);
        sounds.entry(sound.name().to_string()).or_insert_with(|| sound.options().into_iter().map(modest).collect());
    }
    for (option, values) in sounds.values_mut().flatten() {
        values.retain(|value| !is_a_gain(option) || value.abs() <= 1.0);
        // Minutes of delay would only make the test slow.
        values.retain(|&value| value < 1e3 || !["phase", "delay", "depth"].iter().any(|part| option.contains(part)));
    }
    for (name, options) in sounds.iter().cycle().take(25 * sounds.len()) {
        let mut draw = |share| -> Vec<_> {
            let drawn = options.iter().map(|(option, values)| {
                random.random_bool(share).then(|| (option.as_str(), *values.choose(random).unwrap()))
            });
            drawn.flatten().collect()
        };
        let (chosen, later, mut engine) = (draw(0.4), draw(0.2), TestEngine::new());
        // Turned down by 60 dB, so that the limiter hides nothing.
        engine.controller.set_volume(0, 1e-3, Slide::JUMP);
        let node = engine.start(name, &chosen);
        if engine.library.get(name).unwrap().is_effect() {
            engine.start("saw", &[("amp", 0.2), ("release", 0.1)]);
        }
        for (&(option, value), frames) in later.iter().zip([0, 2000].into_iter().cycle()) {
            engine.controller.control(seconds(0.04) as u64, node, option, value, Slide::linear(frames));
        }
        let mut sound = vec![0.0; 2 * seconds(0.15)];
        engine.renderer.render(&mut sound);
        let (level, notices) = (1e3 * peak(&sound), engine.controller.poll());
        assert!(level < 30.0 && notices.is_empty(), "{name} {chosen:?}, then {later:?}: {level} {notices:?}");
    }
}
