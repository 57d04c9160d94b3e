//! A thread that holds the device's stream, and opens the device again whenever it has been lost.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use cpal::Stream;

use super::feed::Link;

const PERIOD: Duration = Duration::from_millis(100);
/// In periods: how long a stream that does not call back is waited for, and the time between tries to open one.
const PATIENCE: u32 = 50;
const RETRY: u32 = 10;

/// A device that hangs is not waited for any longer than this.
const LONGEST_CLOSING: Duration = Duration::from_secs(2);

pub(super) struct Reconnector {
    stop: Sender<()>,
    stopped: Receiver<()>,
}

impl Reconnector {
    pub fn start(stream: Stream, link: Arc<Link>, reopen: impl Fn() -> Option<Stream> + Send + 'static) -> Self {
        let ((stop, told_to_stop), (alive, stopped)) = (mpsc::channel(), mpsc::channel());
        let keep = move || {
            let (_alive, mut stream) = (alive, Some(stream));
            let (mut callbacks, mut silent_for) = (0, 0);
            while told_to_stop.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                let before = std::mem::replace(&mut callbacks, link.callbacks.load(Relaxed));
                let is_broken = link.is_broken.load(Relaxed);
                silent_for = if callbacks == before { silent_for + 1 } else { 0 };
                if silent_for == 0 {
                    link.regain_device();
                } else if silent_for >= if is_broken { RETRY } else { PATIENCE } {
                    // Many devices can be open only once.
                    drop(stream.take());
                    link.is_broken.store(false, Relaxed);
                    stream = reopen();
                    link.is_broken.fetch_or(stream.is_none(), Relaxed);
                    (callbacks, silent_for) = (link.callbacks.load(Relaxed), 0);
                }
            }
        };
        std::thread::Builder::new().name("device".into()).spawn(keep).expect("the system can start a thread");
        Self { stop, stopped }
    }
}

impl Drop for Reconnector {
    fn drop(&mut self) {
        let _ = (self.stop.send(()), self.stopped.recv_timeout(LONGEST_CLOSING));
    }
}
