//! Carries a device's sound to the engine: at the engine's rate, and with a delay that holds however the clocks drift.
//!
//! Neither side allocates, locks or waits, and both are told the time, in seconds since any one moment.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};

use super::drift::Drift;
use crate::BLOCK;
use crate::converter::Converter;

/// Seconds that are kept in hand beyond a buffer of each side. Each time that they run out, twice as many are kept.
const LEAST_MARGIN: f64 = 0.005;
const MOST_MARGIN: f64 = 0.16;
const RING_SECONDS: usize = 2;

#[derive(Default)]
struct Progress {
    /// The bits of the time at which the first frame would have come, had all come evenly up to the latest. Whole
    /// buffers would hide a drift for minutes; this shows it at once.
    origin: AtomicU64,
    largest_buffer: AtomicUsize,
}

pub(super) struct Writer {
    samples: Producer<f32>,
    progress: Arc<Progress>,
    channels: usize,
    rate: f64,
    written: u64,
}

pub(super) struct Reader {
    samples: Consumer<f32>,
    progress: Arc<Progress>,
    converter: Converter,
    drift: Drift,
    frame: Vec<f32>,
    rate: f64,
    engine_rate: f64,
    taken: u64,
    /// When the latest block would have been read, if the engine did not read a burst of them at once.
    due: f64,
    margin: f64,
    is_flowing: bool,
}

pub(super) fn open(device_rate: u32, engine_rate: u32, channels: usize) -> (Writer, Reader) {
    let (producer, samples) = RingBuffer::new(RING_SECONDS * device_rate as usize * channels);
    let (progress, rate) = (Arc::<Progress>::default(), f64::from(device_rate));
    let reader = Reader {
        samples,
        progress: progress.clone(),
        converter: Converter::new(device_rate, engine_rate, channels),
        drift: Drift::default(),
        frame: vec![0.0; channels],
        rate,
        engine_rate: engine_rate.into(),
        taken: 0,
        due: 0.0,
        margin: LEAST_MARGIN,
        is_flowing: false,
    };
    (Writer { samples: producer, progress, channels, rate, written: 0 }, reader)
}

impl Writer {
    /// Interleaved frames, which are dropped if there is no room.
    pub fn write(&mut self, sound: impl ExactSizeIterator<Item = f32>, now: f64) {
        let frames = sound.len() / self.channels;
        if let Ok(room) = self.samples.write_chunk_uninit(frames * self.channels) {
            room.fill_from_iter(sound);
            self.written += frames as u64;
        }
        self.progress.origin.store((now - self.written as f64 / self.rate).to_bits(), Relaxed);
        self.progress.largest_buffer.fetch_max(frames, Relaxed);
    }
}

impl Reader {
    /// Hands `hear` a block of frames, or none while there are too few. The engine renders `burst` frames at a time.
    pub fn read(&mut self, now: f64, burst: usize, hear: impl FnMut(&[f32])) {
        let [seconds, rest] = [BLOCK, burst.saturating_sub(BLOCK)].map(|frames| frames as f64 / self.engine_rate);
        self.due = (self.due + seconds).clamp(now, now + rest);
        if self.is_flowing {
            match self.drift.correction(self.recorded(self.due) / self.rate, self.margin, seconds) {
                Some(correction) => self.converter.set_correction(correction),
                None => self.is_flowing = false,
            }
            if self.waiting() < self.converter.needs(BLOCK) {
                (self.is_flowing, self.margin) = (false, MOST_MARGIN.min(2.0 * self.margin));
            }
        }
        self.is_flowing = self.is_flowing || self.begin(now, burst);
        if self.is_flowing {
            let Self { samples, frame, taken, converter, .. } = self;
            let pull = |count: usize, take: &mut dyn FnMut(&[f32])| {
                for _ in 0..count {
                    frame.fill_with(|| samples.pop().ok().filter(|sample| sample.is_finite()).unwrap_or(0.0));
                    take(frame);
                }
                *taken += count as u64;
            };
            converter.convert(BLOCK, pull, hear);
        }
    }

    /// Whether enough has gathered. What is more than enough is dropped, since it would be a delay for good.
    fn begin(&mut self, now: f64, burst: usize) -> bool {
        self.converter.restart();
        self.drift.restart(self.rate != self.engine_rate);
        let (waiting, buffer) = (self.waiting(), self.progress.largest_buffer.load(Relaxed));
        let at_hand = (self.recorded(now) as usize).clamp(waiting, waiting + buffer);
        let enough = buffer + self.converter.needs(burst.max(BLOCK)) + (self.margin * self.rate) as usize;
        let Some(stale) = at_hand.checked_sub(enough) else { return false };
        if let Ok(samples) = self.samples.read_chunk(stale * self.frame.len()) {
            samples.commit_all();
            self.taken += stale as u64;
        }
        true
    }

    /// Frames in the ring.
    fn waiting(&self) -> usize {
        self.samples.slots() / self.frame.len()
    }

    /// Frames in the ring, and those that the device has gathered for its next buffer.
    fn recorded(&self, now: f64) -> f64 {
        (now - f64::from_bits(self.progress.origin.load(Relaxed))) * self.rate - self.taken as f64
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;
    use std::ops::Range;

    use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[global_allocator]
    static ALLOCATOR: AllocDisabler = AllocDisabler;

    const ENGINE_RATE: u32 = 16_000;

    /// Two devices whose callbacks each come up to a millisecond late.
    struct Devices {
        rate: u32,
        drift: f64,
        buffers: [usize; 2],
        /// Seconds in which the input, and the output, stand still.
        stalls: [Range<f64>; 2],
    }

    impl Devices {
        fn at(rate: u32, drift: f64) -> Self {
            Self { rate, drift, buffers: [160, 128], stalls: [0.0..0.0, 0.0..0.0] }
        }

        /// Each frame that the engine hears, with its time, of a `sound` that is a function of the time.
        fn hear(&self, seconds: f64, sound: impl Fn(f64) -> f64) -> Vec<(f64, f32)> {
            let ((mut writer, mut reader), [period, burst]) = (open(self.rate, ENGINE_RATE, 1), self.buffers);
            let lengths = [1.0 / f64::from(self.rate) / (1.0 + self.drift), 1.0 / f64::from(ENGINE_RATE)];
            let (mut random, mut heard) = (Pcg64::seed_from_u64(3), Vec::with_capacity(seconds as usize * 17_000));
            let (mut due, mut late) = ([0.0, 0.0031], [0.0; 2]);
            while due[1] < seconds {
                let side = usize::from(due[1] + late[1] < due[0] + late[0]);
                let (time, now) = (due[side], due[side] + late[side]);
                assert_no_alloc(|| match side {
                    _ if self.stalls[side].contains(&time) => {}
                    0 => writer.write((0..period).rev().map(|age| sound(time - age as f64 * lengths[0]) as f32), now),
                    _ => (0..burst).step_by(BLOCK).for_each(|first| {
                        let mut block = [0.0; BLOCK];
                        let mut places = block.iter_mut();
                        reader.read(now, burst, |frame| *places.next().unwrap() = frame[0]);
                        heard.extend((first..).map(|index| time + index as f64 * lengths[1]).zip(block));
                    }),
                });
                due[side] += self.buffers[side] as f64 * lengths[side];
                late[side] = random.random_range(0.0..0.001);
            }
            assert_eq!(violation_count(), 0);
            heard
        }

        /// The least and the most delay in a span of seconds. Silence counts as a very long one.
        fn delays(&self, span: Range<f64>) -> (f64, f64) {
            let heard = self.hear(span.end, |time| (time - span.start) / 100.0 + 0.01).into_iter();
            let delays = heard.skip_while(|(time, _)| *time < span.start);
            let delays = delays.map(|(time, sample)| time - span.start - (f64::from(sample) - 0.01) * 100.0);
            delays.fold((f64::MAX, 0.0), |(least, most), delay| (delay.min(least), delay.max(most)))
        }
    }

    #[test]
    fn a_tone_at_any_rate_and_drift_arrives_at_its_pitch_without_a_break() {
        for (rate, drift) in [(14_700, 0.0), (14_700, -1e-3), (32_000, 1e-3), (16_000, 1e-3), (16_000, -1e-3)] {
            let heard = Devices::at(rate, drift).hear(50.0, |time| (TAU * 200.0 * time).sin());
            let tone: Vec<_> = heard[1600..].iter().map(|(_, sample)| f64::from(*sample)).collect();
            // Each sample of a pure tone follows from the two before it.
            let turn = 2.0 * (TAU * 200.0 / f64::from(ENGINE_RATE)).cos();
            let worst = tone.windows(3).map(|run| (run[0] - turn * run[1] + run[2]).abs()).fold(0.0, f64::max);
            assert!(worst < 1e-3, "{rate} Hz, {drift}: a break of {worst}");
            let cycles = tone[tone.len() - 160_000..].windows(2).filter(|run| run[0] < 0.0 && run[1] >= 0.0).count();
            assert!((1999..=2001).contains(&cycles), "{rate} Hz, {drift}: {cycles} cycles in 10 s");
        }
    }

    #[test]
    fn on_one_clock_sound_passes_bit_for_bit() {
        let count = |time: f64| (time * f64::from(ENGINE_RATE)).round();
        let heard = Devices::at(ENGINE_RATE, 0.0).hear(20.0, count);
        assert!(heard[1600..].windows(2).all(|run| run[1].1 == run[0].1 + 1.0));
    }

    #[test]
    fn the_delay_is_a_buffer_of_each_side_and_little_more() {
        for (buffers, most) in [([160, 128], 0.03), ([32, 64], 0.017), ([160, 4096], 0.28)] {
            let (_, longest) = Devices { buffers, ..Devices::at(ENGINE_RATE, 5e-4) }.delays(1.0..20.0);
            assert!(longest < most, "{buffers:?}: {longest} s");
        }
    }

    #[test]
    fn a_stall_of_either_side_leaves_no_lasting_delay() {
        for stalls in [[3.0..3.3, 0.0..0.0], [0.0..0.0, 3.0..3.05], [0.0..0.0, 1.0..4.0]] {
            let (shortest, longest) = Devices { stalls: stalls.clone(), ..Devices::at(14_700, 1e-4) }.delays(5.0..8.0);
            assert!(shortest > 0.01 && longest < 0.035, "{stalls:?}: {shortest} to {longest} s");
        }
    }
}
