//! Tells systemd that the music has begun, and that it still goes on. Does nothing outside a service.

use std::time::Duration;

/// Sends one of `sd_notify`'s states. It never waits.
#[cfg(target_os = "linux")]
pub fn notify(state: &str) {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    let Some(path) = std::env::var_os("NOTIFY_SOCKET") else { return };
    let send = || {
        let address = match path.as_bytes() {
            [b'@', name @ ..] => SocketAddr::from_abstract_name(name)?,
            _ => SocketAddr::from_pathname(&path)?,
        };
        let socket = UnixDatagram::unbound()?;
        socket.set_nonblocking(true)?;
        socket.send_to_addr(state.as_bytes(), &address)
    };
    let _ = send();
}

#[cfg(not(target_os = "linux"))]
pub fn notify(_state: &str) {}

/// If systemd keeps a watchdog on this process, gives a thread's work that feeds it while `is_alive`.
pub fn watchdog(is_alive: impl Fn() -> bool) -> Option<impl FnOnce()> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok();
    let is_for_us = number("WATCHDOG_PID").is_none_or(|pid| pid == u64::from(std::process::id()));
    let period = Duration::from_micros(number("WATCHDOG_USEC").filter(|&limit| limit > 0 && is_for_us)?) / 4;
    Some(move || {
        loop {
            if is_alive() {
                notify("WATCHDOG=1");
            }
            std::thread::sleep(period);
        }
    })
}
