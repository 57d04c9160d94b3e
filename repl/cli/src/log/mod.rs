//! The log as the program writes it: a session's messages, and `tracing`'s events.

mod live;
mod repeats;
mod subscriber;

pub use self::live::LiveLog;
pub use self::repeats::{Line, Log};
pub use self::subscriber::subscribe;
