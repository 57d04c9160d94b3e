//! Serves each connection on a thread of its own, and only so many at once.

use std::io;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

const MOST_AT_ONCE: usize = 64;
const PAUSE: Duration = Duration::from_millis(20);

/// Goes on for as long as the process does. A connection's failure concerns only that connection.
pub fn serve_each<Connection: Send + 'static>(
    name: &'static str,
    mut accept: impl FnMut() -> io::Result<Connection> + Send + 'static,
    serve: impl Fn(Connection) -> io::Result<()> + Send + Sync + 'static,
) -> io::Result<()> {
    let serve = Arc::new(serve);
    let run = move || {
        loop {
            match (Arc::strong_count(&serve) <= MOST_AT_ONCE).then(&mut accept) {
                Some(Ok(connection)) => {
                    let serve = serve.clone();
                    let _ = thread::Builder::new().name(name.into()).spawn(move || serve(connection));
                }
                _ => thread::sleep(PAUSE),
            }
        }
    };
    thread::Builder::new().name(name.into()).spawn(run).map(drop)
}
