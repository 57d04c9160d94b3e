//! Reads the counters that `fuzz/instrument` has the compiler put on each branch. Without it there are none.
#![allow(unsafe_code)]

use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

static COUNTERS: Mutex<&[AtomicU8]> = Mutex::new(&[]);

/// Called before `main`, by each instrumented module, with the section that holds the counters of them all.
#[unsafe(no_mangle)]
unsafe extern "C" fn __sanitizer_cov_8bit_counters_init(start: *const AtomicU8, end: *const AtomicU8) {
    // SAFETY: the two bound one section of the program, which is writable and lasts as long as the process.
    *COUNTERS.lock().unwrap() = unsafe { std::slice::from_raw_parts(start, end.offset_from_unsigned(start)) };
}

/// For each branch, a bit for each power of two that its count has had.
#[derive(Default)]
pub struct Coverage(Vec<u8>);

impl Coverage {
    /// Whether the code has done anything new since the last call.
    pub fn has_grown(&mut self) -> bool {
        let (counters, mut has_grown) = (*COUNTERS.lock().unwrap(), false);
        self.0.resize(counters.len(), 0);
        for (counter, seen) in counters.iter().zip(&mut self.0) {
            if let Some(power) = counter.load(Relaxed).checked_ilog2() {
                has_grown |= *seen & 1 << power == 0;
                *seen |= 1 << power;
                counter.store(0, Relaxed);
            }
        }
        has_grown
    }

    pub fn branches(&self) -> usize {
        self.0.iter().filter(|seen| **seen != 0).count()
    }
}
