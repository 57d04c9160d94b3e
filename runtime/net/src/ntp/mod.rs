//! The Network Time Protocol (RFC 5905): a client that steers a [`WallClock`](crate::WallClock), and a server that
//! tells its time.

mod association;
mod client;
mod packet;
mod server;

pub use association::NtpError;
pub use client::{NtpClient, NtpReading, NtpStatus};
pub use server::NtpServer;
