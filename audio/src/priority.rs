//! Real-time priority for the threads that make or take sound, on Linux, where the system grants it.
//!
//! A thread that has it and never rests would starve the very threads that could take work off it. So it gives its
//! priority up for as long as it is that busy. cpal's own promotion does neither that, nor says if it has worked.
#![allow(unsafe_code)]

use std::time::{Duration, Instant};

/// Two of these stay below the 200 ms without a rest for which a desktop's `RLIMIT_RTTIME` kills a process.
const WINDOW: Duration = Duration::from_millis(80);
/// Shares of a processor: above the first the priority is given up, and below the second it is taken again.
const TOO_BUSY: f64 = 0.95;
const CALM: f64 = 0.8;

/// Of the one thread that uses it. Its calls to the system neither wait nor allocate.
#[derive(Default)]
pub(crate) struct Priority {
    state: State,
    /// When the window began, and the processor time that the thread had used by then.
    window: Option<(Instant, Duration)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unknown,
    Normal,
    RealTime,
    Refused,
    /// Whoever started the process has given it real-time priority, which is left as it is.
    Inherited,
}

impl Priority {
    /// For each callback. Says whether the thread now has real-time priority.
    pub fn keep(&mut self, now: Instant) -> bool {
        if self.window.is_none_or(|(began, _)| now - began >= WINDOW) {
            let used = system::processor_time();
            let share = |(began, before): (Instant, Duration)| (used - before).div_duration_f64(now - began);
            let share = self.window.replace((now, used)).map_or(0.0, share);
            self.set(share < if self.state == State::RealTime { TOO_BUSY } else { CALM });
        }
        matches!(self.state, State::RealTime | State::Inherited)
    }

    /// Costs nothing unless it changes something.
    pub fn set(&mut self, is_real_time: bool) {
        self.state = match (self.state, is_real_time) {
            (State::Unknown, true) if system::is_real_time() => State::Inherited,
            (State::Unknown | State::Normal, true) if system::raise() => State::RealTime,
            (State::Unknown | State::Normal, true) => State::Refused,
            (State::RealTime, false) if system::lower() => State::Normal,
            (state, _) => state,
        };
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::time::Duration;

    /// JACK's, which leaves the kernel's interrupts and a sound server above it.
    const LEVEL: libc::c_int = 10;

    pub fn is_real_time() -> bool {
        // SAFETY: it takes no pointer. 0 is the calling thread.
        matches!(unsafe { libc::sched_getscheduler(0) }, libc::SCHED_FIFO | libc::SCHED_RR)
    }

    /// A user's `rtprio` may allow only a lower level.
    pub fn raise() -> bool {
        (1..=LEVEL).rev().any(|level| schedule(libc::SCHED_FIFO, level))
    }

    pub fn lower() -> bool {
        schedule(libc::SCHED_OTHER, 0)
    }

    fn schedule(policy: libc::c_int, level: libc::c_int) -> bool {
        // SAFETY: `sched_param` is plain numbers, so zeros are valid. It is only read, and the thread is the caller.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = level;
            libc::pthread_setschedparam(libc::pthread_self(), policy, &parameters) == 0
        }
    }

    pub fn processor_time() -> Duration {
        // SAFETY: `timespec` is plain numbers, so zeros are valid, and the call writes only to it.
        let time = unsafe {
            let mut time: libc::timespec = std::mem::zeroed();
            libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time);
            time
        };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn is_real_time() -> bool {
        false
    }

    pub fn raise() -> bool {
        false
    }

    pub fn lower() -> bool {
        true
    }

    pub fn processor_time() -> std::time::Duration {
        std::time::Duration::ZERO
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_thread_has_the_priority_if_it_is_granted_except_while_it_never_rests() {
        let is_granted = std::thread::spawn(system::raise).join().unwrap();
        let check = move || {
            let (mut priority, start) = (Priority::default(), Instant::now());
            let mut keep = |windows: u32| (priority.keep(start + WINDOW * windows), system::is_real_time());
            assert_eq!([keep(0), keep(1)], [(is_granted, is_granted); 2]);
            let until = system::processor_time() + WINDOW;
            while system::processor_time() < until {}
            assert_eq!([keep(2), keep(3)], [(false, false), (is_granted, is_granted)]);
        };
        std::thread::spawn(check).join().unwrap();
    }
}
