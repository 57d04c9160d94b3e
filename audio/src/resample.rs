//! Reads between the frames of a sample, through a windowed sinc that also filters out what would alias.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Frames on each side that count.
const REACH: usize = 16;
const TAPS: usize = 2 * REACH;
const PHASES: usize = 256;
/// As a share of half the sample rate.
const BANDWIDTH: f64 = 0.9;
/// Of the Kaiser window: its side lobes are about 80 dB down.
const BETA: f64 = 8.0;
/// Faster playing is filtered as if it were this fast, which bounds the work.
const MOST_STRETCH: f64 = 8.0;

/// The bits of a distance that lie between two points of the curve.
const FINE: u32 = 24;

pub(crate) struct Sinc {
    /// Row `p` weighs the frames from `1 - REACH` to `REACH` for a position `p / PHASES` past frame 0.
    rows: Vec<[f32; TAPS]>,
    /// The same weights by distance, `PHASES` to a frame, each with its rise to the next. The last is 0.
    curve: Vec<[f32; 2]>,
}

pub(crate) static SINC: LazyLock<Sinc> = LazyLock::new(|| {
    let row = |phase: usize| {
        let weights: [f64; TAPS] =
            std::array::from_fn(|tap| weight((tap + 1) as f64 - REACH as f64 - phase as f64 / PHASES as f64));
        let sum: f64 = weights.iter().sum();
        weights.map(|weight| (weight / sum) as f32)
    };
    let rows: Vec<_> = (0..=PHASES).map(row).collect();
    let point = |index: usize| {
        let (phase, tap) = (index % PHASES, REACH - 1 - index / PHASES);
        [rows[phase][tap], rows[phase + 1][tap] - rows[phase][tap]]
    };
    Sinc { curve: (0..REACH * PHASES).map(point).chain([[0.0; 2]]).collect(), rows }
});

fn weight(distance: f64) -> f64 {
    let bessel = |x: f64| (1..24).rev().fold(1.0, |sum, k| 1.0 + sum * (x / (2.0 * f64::from(k))).powi(2));
    let window = bessel(BETA * (1.0 - (distance / REACH as f64).powi(2)).max(0.0).sqrt());
    let angle = PI * BANDWIDTH * distance;
    window * if angle == 0.0 { 1.0 } else { angle.sin() / angle }
}

impl Sinc {
    /// How many frames on each side of a position [`read`](Self::read) may look at, and two to spare.
    pub fn reach(speed: f64) -> usize {
        (REACH as f64 * speed.clamp(1.0, MOST_STRETCH)) as usize + 2
    }

    /// Each channel's value at `position`, for a reader that moves `speed` frames at a time. Outside there is silence.
    pub fn read<const N: usize>(&self, channels: [&[f32]; N], position: f64, speed: f64) -> [f32; N] {
        let (whole, length) = (position.floor(), channels[0].len() as isize);
        let first = whole as isize + 1 - REACH as isize;
        if speed == 1.0 && whole == position {
            channels.map(|channel| channel.get(whole as isize as usize).copied().unwrap_or(0.0))
        } else if speed <= 1.0 && first >= 0 && first + TAPS as isize <= length {
            let (before, after, between) = self.rows(position - whole);
            let weights: [f32; TAPS] = std::array::from_fn(|tap| before[tap] + (after[tap] - before[tap]) * between);
            channels.map(|channel| dot(&weights, &channel[first as usize..][..TAPS]))
        } else {
            self.read_stretched(channels, position, speed.clamp(1.0, MOST_STRETCH))
        }
    }

    /// Distances are counted in integers, since turning a float into an index would cost more than all the rest.
    fn read_stretched<const N: usize>(&self, channels: [&[f32]; N], position: f64, stretch: f64) -> [f32; N] {
        let (reach, unit) = (REACH as f64 * stretch, (PHASES << FINE) as f64 / stretch);
        let end = ((position + reach + 1.0) as usize).min(channels[0].len());
        let first = ((position - reach + 1.0) as usize).min(end);
        let (mut distance, step) = (((first as f64 - position) * unit) as i64, unit as i64);
        let (channels, mut sums) = (channels.map(|channel| &channel[first..end]), [0.0; N]);
        for frame in 0..end - first {
            let away = distance.unsigned_abs();
            let [weight, rise] = self.curve[((away >> FINE) as usize).min(REACH * PHASES)];
            let weight = weight + rise * (away as i32 & ((1 << FINE) - 1)) as f32 * (1.0 / (1 << FINE) as f32);
            sums.iter_mut().zip(channels).for_each(|(sum, channel)| *sum += weight * channel[frame]);
            distance += step;
        }
        sums.map(|sum| sum / stretch as f32)
    }

    fn rows(&self, fraction: f64) -> (&[f32; TAPS], &[f32; TAPS], f32) {
        let phase = fraction as f32 * PHASES as f32;
        let row = (phase as usize).min(PHASES - 1);
        (&self.rows[row], &self.rows[row + 1], phase - row as f32)
    }
}

/// Eight sums run side by side, which lets the compiler use vectors.
fn dot(weights: &[f32; TAPS], samples: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (weights, samples) in weights.as_chunks::<8>().0.iter().zip(samples.as_chunks::<8>().0) {
        sums = std::array::from_fn(|index| sums[index] + weights[index] * samples[index]);
    }
    sums.iter().sum()
}
