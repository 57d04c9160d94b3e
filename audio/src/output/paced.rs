//! A thread that asks for sound as a device would, by the system clock, and plays it nowhere.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::feed::Link;

/// Frames to a callback.
const PERIOD: usize = 256;

/// How late a callback can be before the imagined device runs dry.
const BUFFER: Duration = Duration::from_millis(40);

const STANDBY: Duration = Duration::from_millis(50);

/// A device that has asked for nothing in this many looks is taken for lost. They are counted, and not timed, so that a
/// pause of the whole process is not taken for one of the device.
const MOST_SILENT_LOOKS: u32 = 20;

pub(super) struct Pacer {
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Pacer {
    pub fn start(link: &Arc<Link>, sample_rate: u32) -> Self {
        let is_stopped = Arc::<AtomicBool>::default();
        let (link, stop) = (link.clone(), is_stopped.clone());
        let run = move || {
            while !stop.load(Relaxed) {
                stand_by(&link, &stop);
                pace(&link, sample_rate, &stop);
            }
        };
        let thread = thread::Builder::new().name("audio".into()).spawn(run).expect("the system can start a thread");
        Self { is_stopped, thread: Some(thread) }
    }
}

fn stand_by(link: &Link, stop: &AtomicBool) {
    let (mut callbacks, mut silent_looks) = (0, 0);
    while !stop.load(Relaxed) && !link.is_paced.load(Relaxed) {
        thread::park_timeout(STANDBY);
        let before = std::mem::replace(&mut callbacks, link.callbacks.load(Relaxed));
        silent_looks = if callbacks == before { silent_looks + 1 } else { 0 };
        // A sound server may take seconds to wake a sink, and the beginning of a piece is to wait for that.
        let patience = if callbacks < 16 { 5 * MOST_SILENT_LOOKS } else { MOST_SILENT_LOOKS };
        if silent_looks >= if link.is_broken.load(Relaxed) { 2 } else { patience } {
            link.lose_device();
        }
    }
}

fn pace(link: &Link, sample_rate: u32, stop: &AtomicBool) {
    let period = Duration::from_secs_f64(PERIOD as f64 / f64::from(sample_rate.max(1)));
    let (mut origin, mut periods) = (Instant::now(), 0.0);
    while !stop.load(Relaxed) && link.is_paced.load(Relaxed) {
        let (due, now) = (origin + period.mul_f64(periods), Instant::now());
        if now < due {
            thread::park_timeout(due - now);
            continue;
        }
        if now - due > BUFFER {
            // A device does not make up for lost time either.
            link.count_underrun();
            (origin, periods) = (now, 0.0);
        }
        link.stamp(origin + period.mul_f64(periods), Duration::ZERO);
        link.pull(PERIOD, |_| {});
        periods += 1.0;
        if origin + period.mul_f64(periods) < Instant::now() {
            // Behind: catch up, but leave the threads that send commands time to see the clock move.
            thread::sleep(period / 4);
        }
    }
}

impl Drop for Pacer {
    fn drop(&mut self) {
        self.is_stopped.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}
