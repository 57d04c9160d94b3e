//! Where a port listens, as an option gives it.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};

/// A port alone is on loopback.
pub fn address(text: &str) -> Result<SocketAddr, String> {
    match text.trim_start_matches(':').parse::<u16>() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.to_socket_addrs().ok().and_then(|mut all| all.next()).ok_or("give PORT or HOST:PORT".into()),
    }
}
