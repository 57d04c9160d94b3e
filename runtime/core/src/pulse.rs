//! A flag that comes up every millisecond, so that running code knows when to look at the clock.
//!
//! Testing it costs one load, so an interpreter can do so at every call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, Thread};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(1);

#[derive(Debug, Default)]
struct Flags {
    raised: AtomicBool,
    retired: AtomicBool,
}

/// Its thread sleeps for as long as nobody lowers the flag, and ends with it.
#[derive(Debug)]
pub struct Pulse {
    flags: Arc<Flags>,
    thread: Thread,
}

impl Pulse {
    /// Thread: any. Real-time safe: no.
    pub fn start() -> std::io::Result<Self> {
        let flags = Arc::new(Flags::default());
        let shared = flags.clone();
        let beat = move || {
            while !shared.retired.load(Relaxed) {
                thread::sleep(PERIOD);
                shared.raised.store(true, Relaxed);
                while shared.raised.load(Relaxed) && !shared.retired.load(Relaxed) {
                    thread::park();
                }
            }
        };
        let thread = thread::Builder::new().name("pulse".into()).spawn(beat)?.thread().clone();
        Ok(Self { flags, thread })
    }

    /// Whether the flag is up. Lowers it.
    ///
    /// Thread: any. Real-time safe: no.
    #[inline]
    pub fn take(&self) -> bool {
        let raised = self.flags.raised.load(Relaxed);
        if raised {
            self.flags.raised.store(false, Relaxed);
            self.thread.unpark();
        }
        raised
    }
}

impl Drop for Pulse {
    fn drop(&mut self) {
        self.flags.retired.store(true, Relaxed);
        self.thread.unpark();
    }
}
