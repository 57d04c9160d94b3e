//! Asks the system to prefer the threads that keep time to other programs.

/// The niceness that sound servers take.
pub const SOUND: i32 = -11;
/// A task has a lookahead to spare, so it may wait for the sound.
pub const SCHEDULER: i32 = -6;

/// Holds for this thread and those that it goes on to start. Without the right to do so, nothing changes; and
/// whoever has chosen a niceness for the process keeps it.
#[cfg(target_os = "linux")]
pub fn ask_for(niceness: i32) {
    use rustix::process::{getpid, getpriority_process, setpriority_process};

    if getpriority_process(Some(getpid())) == Ok(0) {
        let _ = setpriority_process(None, niceness);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn ask_for(_niceness: i32) {}
