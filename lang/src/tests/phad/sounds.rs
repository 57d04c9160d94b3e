//! Instruments and filters, measured in what the engine makes of them.

use dacapo_audio::{Config, SoundFont, engine};
use dacapo_runtime::Samples;

use super::*;
use dacapo_patterns::phad::instruments::{INSTRUMENTS, Voice};

const RATE: f64 = 48_000.0;

struct Stereo([Vec<f64>; 2]);

fn render(mut piece: Piece, seconds: f64) -> Stereo {
    let (controller, mut renderer) = engine(Config::new(RATE as u32));
    piece.session.play_through(controller);
    let mut sound = vec![0.0; 2 * (seconds * RATE) as usize];
    piece.session.render(&mut renderer, Samples::NEVER, &mut sound);
    let complaints = piece.complaints();
    assert!(complaints.iter().all(|complaint| complaint.contains("there is no SoundFont")), "{complaints:?}");
    Stereo([0, 1].map(|side| sound.iter().skip(side).step_by(2).map(|sample| f64::from(*sample)).collect()))
}

/// A sine of 440 Hz, for 0.45 seconds of every two.
fn sine_through(filters: &str) -> Stereo {
    render(phad(&format!("\"a _ _ _\" >> saw wave sine {filters}")), 1.6)
}

impl Stereo {
    fn part(&self, side: usize, from: f64, to: f64) -> &[f64] {
        &self.0[side][(from * RATE) as usize..(to * RATE) as usize]
    }

    fn level(&self, side: usize, from: f64, to: f64) -> f64 {
        let part = self.part(side, from, to);
        10.0 * (part.iter().map(|sample| sample * sample).sum::<f64>() / part.len() as f64 + 1e-20).log10()
    }

    fn held(&self) -> f64 {
        self.level(0, 0.2, 0.4)
    }

    /// In decibels, on the left.
    fn strength(&self, hz: f64, from: f64, to: f64) -> f64 {
        let part = self.part(0, from, to);
        let sum = |shift: f64| {
            let wave = |index: usize| (std::f64::consts::TAU * (hz * index as f64 / RATE + shift)).sin();
            part.iter().enumerate().map(|(index, sample)| sample * wave(index)).sum::<f64>()
        };
        20.0 * (sum(0.0).hypot(sum(0.25)) / part.len() as f64 + 1e-10).log10()
    }
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() < within, "{found} is not {wanted}");
}

#[test]
fn every_instrument_sounds_at_its_pitch_and_so_does_its_stand_in() {
    for instrument in &INSTRUMENTS {
        let name = instrument.names[0];
        let mut pieces = vec![phad(&format!("\"a3 _\" >> {name}"))];
        if let (Voice::Sampled(_, synth, options), Some(_)) = (instrument.voice.clone(), SoundFont::of_the_system()) {
            let options: String = options.iter().map(|(name, value)| format!(", {name}: {value}")).collect();
            pieces.push(Piece::of("piece.rb", &format!("synth :{synth}, note: 57, amp: 0.3{options}")));
        }
        for sound in pieces.into_iter().map(|piece| render(piece, 0.4)) {
            assert!((-50.0..-10.0).contains(&sound.level(0, 0.0, 0.4)), "{name} has {} dB", sound.level(0, 0.0, 0.4));
            let strength = |root: f64| {
                (1..=4).map(|number| sound.strength(root * f64::from(number), 0.0, 0.2)).fold(-200.0, f64::max)
            };
            let is_in_tune = strength(220.0) > strength(207.65).max(strength(233.08)) + 3.0;
            assert!(is_in_tune || matches!(instrument.voice, Voice::Drums(_)), "{name} is out of tune");
        }
    }
}

#[test]
fn volume_pan_and_the_two_passes_do_what_their_numbers_say() {
    let plain = sine_through("").held();
    assert_near(plain, -10.0 + 20.0 * 0.3_f64.log10() - 6.0, 0.1);
    assert_near(sine_through("> volume -6").held(), plain - 6.0, 0.05);
    assert_near(sine_through("volume 3 volume -6").held(), plain - 6.0, 0.05);
    assert_near(sine_through("& > volume 0").held(), plain + 6.02, 0.05);
    assert_near(sine_through("> lo 440").held(), plain - 3.0, 0.2);
    assert_near(sine_through("> hi 1760").held(), plain - 24.0, 0.5);
    assert!(sine_through("> limit -40").held() < plain - 10.0);
    let right = sine_through("> pan 1");
    assert!(right.held() < -90.0 && right.level(1, 0.2, 0.4) > plain - 1.0);
}

#[test]
fn pingpong_is_only_echoes_unless_a_tap_comes_before_it() {
    let (plain, echoes) = (sine_through("").held(), sine_through("> pingpong 1.2"));
    assert!(echoes.level(0, 0.0, 0.59).max(echoes.level(1, 0.0, 1.19)) < -90.0);
    assert_near(echoes.level(0, 0.8, 1.0), plain, 0.1);
    assert_near(echoes.level(1, 1.4, 1.6), plain, 0.1);
    for tapped in ["& > pingpong 1.2", "& > volume 0 > pingpong 1.2"].map(sine_through) {
        assert_near(tapped.held(), plain, 0.1);
        assert_near(tapped.level(0, 0.8, 1.0), plain, 0.1);
    }
}

#[test]
fn distortions_add_overtones() {
    assert!(sine_through("").strength(1320.0, 0.2, 0.4) < -90.0);
    assert!(sine_through("> distort 0.8").strength(1320.0, 0.2, 0.4) > -50.0);
    // 10.3 decibels make up for the fall of the note from its peak.
    let bent = sine_through("> volume 10.3 > chebyshev 4");
    assert!(
        bent.strength(1760.0, 0.2, 0.4) > bent.strength(440.0, 0.2, 0.4).max(bent.strength(880.0, 0.2, 0.4)) + 20.0
    );
}

#[test]
fn tremolo_swings_between_the_sides_and_vibrato_and_chorus_bend_the_pitch() {
    let swung = sine_through("> tremolo 5 1");
    let sides: Vec<_> = (0..10)
        .map(|step| 0.2 + f64::from(step) * 0.02)
        .map(|at| swung.level(0, at, at + 0.02) - swung.level(1, at, at + 0.02))
        .collect();
    assert!(sides.iter().any(|side| *side > 12.0) && sides.iter().any(|side| *side < -12.0), "{sides:?}");
    for bent in ["> vibrato 10 0.2", "> chorus 10 1 0.5"].map(sine_through) {
        assert!(bent.strength(450.0, 0.2, 0.4) > -50.0);
    }
    assert_near(sine_through("> vibrato 10 0.2").held(), sine_through("").held(), 0.3);
}

#[test]
fn an_effect_beside_its_input_keeps_its_mix() {
    let opened = |steps: &str| {
        let mut piece = phad(&format!("\"c\" >> saw {steps}"));
        piece.run_until(0.1);
        let effect = piece.events(crate::EventKind::Fx).remove(0);
        ["mix", "amp"].map(|option| (effect.number(option).unwrap() * 1e3).round())
    };
    // All of the input and all of the effect; then the input twice over and none of the effect.
    assert_eq!(opened("& > effect reverb"), [500.0, 1414.0]);
    assert_eq!(opened("& > effect reverb mix 0"), [0.0, 2000.0]);
    assert_eq!(opened("& > effect reverb mix 0.5"), [250.0, 1848.0]);
}
