use dacapo_audio::{Patch, Slide, SoundFont};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::small_font::small_font;
use crate::{Desk, RATE, sounding};

fn load(bytes: &[u8]) -> Result<SoundFont, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    SoundFont::load(file.path()).map_err(|error| error.to_string())
}

fn note() -> Patch {
    Patch::sound_font(&load(&small_font()).unwrap()).with("note", 69.0)
}

fn heard(at: u64, patch: Patch) -> Vec<f32> {
    let mut desk = Desk::new();
    desk.start(at, patch);
    desk.left(RATE as usize)
}

fn hz(sound: &[f32]) -> f64 {
    let rises: Vec<_> = (1..sound.len()).filter(|&index| sound[index - 1] < 0.0 && sound[index] >= 0.0).collect();
    (rises.len() - 1) as f64 * f64::from(RATE) / (rises[rises.len() - 1] - rises[0]) as f64
}

#[test]
fn a_note_has_its_program_its_exact_pitch_and_the_level_of_its_amp() {
    let cases = [("program", 0.0, 440.0), ("program", 5.0, 880.0), ("bank", 128.0, 220.0), ("note", 69.4, 450.28)];
    for (name, value, expected) in cases {
        let found = hz(&heard(0, note().with(name, value)));
        assert!((found - expected).abs() < 0.2, "{name} {value}: {found} Hz");
    }
    for amp in [1.0, 0.1, 0.001] {
        let peak = heard(0, note().with("amp", amp))[1000..].iter().fold(0.0, |peak, sample| sample.max(peak));
        assert!((f64::from(peak) / amp - 0.5 * 0.5f64.sqrt()).abs() < 0.01, "{peak} for {amp}");
    }
}

#[test]
fn a_note_starts_on_its_frame_can_be_bent_and_is_over_after_its_release() {
    assert_eq!(heard(0, note())[..9000], heard(37, note())[37..9037]);

    let mut desk = Desk::new();
    let voice = desk.start(0, note().with("dur", 0.5));
    desk.controller.control(12_000, voice, "note", 81.0, Slide::JUMP);
    let sound = desk.left(RATE as usize);
    assert!((hz(&sound[12_100..24_000]) - 880.0).abs() < 0.5);
    assert!((24_000..25_000).contains(&sounding(&sound).last().unwrap().0));
    assert!(desk.controller.status().is_idle());
}

#[test]
fn a_damaged_bank_is_refused_with_the_cause_or_plays_within_full_scale() {
    let whole = small_font();
    assert!(load(b"MThd, and more than that").unwrap_err().ends_with("it is not a SoundFont"));
    assert!(load(&whole[..400]).unwrap_err().ends_with("it is empty or cut short"));
    let mut random = Pcg64::seed_from_u64(0);
    for _ in 0..300 {
        let mut bytes = whole.clone();
        (0..3).for_each(|_| bytes[random.random_range(0..whole.len())] = random.random());
        if let Ok(font) = load(&bytes) {
            let (mut desk, mut sound) = (Desk::new(), [0.0; 2048]);
            desk.start(0, Patch::sound_font(&font).with("note", 120.0));
            desk.renderer.render(&mut sound);
            assert!(sound.iter().all(|sample| sample.abs() <= 1.0));
        }
    }
}
