//! Keeps the C library's allocator from holding the scheduler.

/// By default glibc sets small freed blocks aside, and merges all of them at the next large request. After a long list
/// has gone, that takes tens of milliseconds. From here on it merges each as it is freed.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(crate) fn avoid_pauses() {
    // SAFETY: this takes two numbers, and glibc sets the option under its own lock.
    unsafe { libc::mallopt(libc::M_MXFAST, 0) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn avoid_pauses() {}
