//! A live run: a session that follows the engine's clock, and the threads around it.
//!
//! The [`Host`] owns the session, on the scheduler's thread, which never waits for a file, a socket or a terminal.
//! Every other thread holds a [`Remote`], through which it sends requests and hears messages and events.

mod arguments;
mod channel;
mod checks;
mod connections;
mod files;
mod health;
mod host;
mod journalling;
mod memory;
mod metrics;
mod opening;
mod priority;
mod readout;
mod recorder;
mod remote;
mod switchboard;
mod systemd;
mod wall;
mod watch;
mod writers;

pub use self::arguments::{LiveArguments, Policy, address};
pub use self::channel::Listener;
pub use self::connections::serve_each;
pub use self::files::Files;
pub use self::host::{Host, PROGRESS_PERIOD};
pub use self::opening::Role;
pub use self::readout::Readout;
pub use self::remote::Remote;
