//! Level, spectrum and pitch of rendered sound.

use std::f64::consts::TAU;

use super::RATE;

pub fn peak(sound: &[f32]) -> f64 {
    sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak)).into()
}

pub fn rms(sound: &[f32]) -> f64 {
    (sound.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / sound.len() as f64).sqrt()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub fn largest_step(sound: &[f32]) -> f32 {
    sound.windows(2).fold(0.0, |largest, pair| (pair[1] - pair[0]).abs().max(largest))
}

/// The amplitude at one frequency, through a Hann window.
pub fn level_at(sound: &[f32], hz: f64) -> f64 {
    let (mut real, mut imaginary, length) = (0.0, 0.0, sound.len() as f64);
    for (index, &sample) in sound.iter().enumerate() {
        let windowed = f64::from(sample) * (1.0 - (TAU * index as f64 / length).cos());
        let (sine, cosine) = (TAU * hz * index as f64 / f64::from(RATE)).sin_cos();
        (real, imaginary) = (real + windowed * cosine, imaginary + windowed * sine);
    }
    2.0 * real.hypot(imaginary) / length
}

/// How many cents the strongest frequency within a quarter tone of `hz` is above it.
pub fn cents_off(sound: &[f32], hz: f64) -> i32 {
    let level = |cents: i32| level_at(sound, hz * (f64::from(cents) / 1200.0).exp2());
    (-25..=25).map(|step| (level(2 * step), 2 * step)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

/// A frequency in the middle of the spectrum, from how steep the wave is for its size.
pub fn brightness(sound: &[f32]) -> f64 {
    let slopes: Vec<_> = sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
    2.0 * (rms(&slopes) / rms(sound) / 2.0).asin() * f64::from(RATE) / TAU
}
