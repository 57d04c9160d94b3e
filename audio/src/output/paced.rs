//! A thread that asks for sound as a device would, by the system clock, and plays it nowhere.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::feed::Link;
use crate::priority::Priority;

/// Frames to a callback, unless a buffer is asked for.
const PERIOD: u32 = 256;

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
    pub fn start(link: &Arc<Link>, sample_rate: u32, buffer: Option<u32>) -> Self {
        let is_stopped = Arc::<AtomicBool>::default();
        let (link, stop) = (link.clone(), is_stopped.clone());
        // A device is silent for as long as its buffer lasts.
        let looks = (f64::from(buffer.unwrap_or(0)) / f64::from(sample_rate.max(1)) / STANDBY.as_secs_f64()) as u32;
        let run = move || {
            let mut priority = Priority::default();
            while !stop.load(Relaxed) {
                stand_by(&link, looks, &stop);
                pace(&link, sample_rate, buffer.unwrap_or(PERIOD), &mut priority, &stop);
                priority.set(false);
            }
        };
        let thread = thread::Builder::new().name("audio".into()).spawn(run).expect("the system can start a thread");
        Self { is_stopped, thread: Some(thread) }
    }
}

fn stand_by(link: &Link, looks_in_a_buffer: u32, stop: &AtomicBool) {
    let (mut callbacks, mut silent_looks) = (0, 0);
    while !stop.load(Relaxed) && !link.is_paced.load(Relaxed) {
        thread::park_timeout(STANDBY);
        let before = std::mem::replace(&mut callbacks, link.health.callbacks());
        silent_looks = if callbacks == before { silent_looks + 1 } else { 0 };
        // A sound server may take seconds to wake a sink, and the beginning of a piece is to wait for that.
        let patience = if callbacks < 16 { 5 * MOST_SILENT_LOOKS } else { MOST_SILENT_LOOKS };
        if silent_looks >= looks_in_a_buffer + if link.health.is_broken() { 2 } else { patience } {
            link.lose_device();
        }
    }
}

fn pace(link: &Link, sample_rate: u32, frames: u32, priority: &mut Priority, stop: &AtomicBool) {
    let period = Duration::from_secs_f64(f64::from(frames) / f64::from(sample_rate.max(1)));
    let (mut origin, mut periods) = (Instant::now(), 0.0);
    while !stop.load(Relaxed) && link.is_paced.load(Relaxed) {
        let (due, now) = (origin + period.mul_f64(periods), Instant::now());
        if now < due {
            thread::park_timeout(due - now);
            continue;
        }
        if now - due > BUFFER.max(period) {
            // A device does not make up for lost time either.
            link.count_underrun();
            (origin, periods) = (now, 0.0);
        }
        link.stamp(origin + period.mul_f64(periods), Duration::ZERO);
        link.note_priority(priority.keep(now));
        link.pull(frames as usize, |_| {});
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
