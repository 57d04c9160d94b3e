//! Has another thread do what takes long and cannot be paused, such as a library's arithmetic.

use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use dacapo_core::worker;

use super::Ruby;
use super::pace::Footing;
use crate::values::{Fault, Outcome};

/// Less work than this is not worth a thread.
const MOST_WORK_HERE: usize = 20_000;
/// A worker is waited for this long between check-ins.
const GLANCE: Duration = Duration::from_micros(250);
/// A program's tree is walked by recursion. Only the part that is used takes memory.
const STACK_SIZE: usize = 128 << 20;

impl Ruby<'_> {
    /// Does a `job` of about so much `work`. It must end by itself, since nothing can stop it.
    #[inline]
    pub fn in_one_piece<T: Send + 'static>(
        &mut self,
        work: usize,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Outcome<T> {
        if work <= MOST_WORK_HERE || self.footing == Footing::Host {
            return self.spend(work).map(|()| job());
        }
        self.commit(usize::MAX)?;
        let receiver = worker::start("ruby", STACK_SIZE, job);
        loop {
            self.check_in_unparked()?;
            match receiver.recv_timeout(GLANCE) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Fault::new("RuntimeError", "this could not be worked out").into());
                }
            }
        }
    }
}

/// Data that would take long to free here.
pub(crate) struct FreedElsewhere<T: Default + Send + 'static>(pub T);

impl<T: Default + Send + 'static> Drop for FreedElsewhere<T> {
    fn drop(&mut self) {
        worker::free(std::mem::take(&mut self.0));
    }
}
