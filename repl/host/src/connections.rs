//! Serves each connection on a thread of its own, and only so many at once.

use std::io;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tracing::debug_span;

use crate::threads::named;

pub const MOST_AT_ONCE: usize = 64;
const PAUSE: Duration = Duration::from_millis(20);

/// Goes on until `accept` gives `None`. A connection's failure concerns only that connection.
pub fn serve_each<Connection: Send + 'static>(
    name: &'static str,
    mut accept: impl FnMut() -> Option<io::Result<Connection>> + Send + 'static,
    serve: impl Fn(Connection) -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<()> {
    let serve = Arc::new(serve);
    let run = move || {
        loop {
            match (Arc::strong_count(&serve) <= MOST_AT_ONCE).then(&mut accept) {
                Some(None) => return,
                Some(Some(Ok(connection))) => {
                    let serve = serve.clone();
                    let _ =
                        named(name).spawn(move || debug_span!("network", port = name).in_scope(|| serve(connection)));
                }
                _ => thread::sleep(PAUSE),
            }
        }
    };
    named(name).spawn(run).map(drop)
}
