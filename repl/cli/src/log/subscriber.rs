//! Writes `tracing`'s events: those for the user always, and the others as far as `DACAPO_LOG` asks for them.

use std::error::Error;
use std::fmt::Debug;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;

use dacapo_host::internal::{LOG_TARGET, log};
use dacapo_lang::Diagnostic;
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::{EnvFilter, LevelFilter, Targets};
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::repeats::Line;
use crate::console::{self, LogFormat};

const VARIABLE: &str = "DACAPO_LOG";
const MOST_WAITING: usize = 100_000;
const LAST_WAIT: Duration = Duration::from_secs(1);

/// Dropping it gives the details that are still queued a moment to be written.
pub struct Subscription(Option<Arc<Queue>>);

/// Holds for the rest of the process.
pub fn subscribe(format: LogFormat) -> Subscription {
    format.adopt();
    let wanted = std::env::var(VARIABLE).ok().filter(|text| !text.is_empty()).map(|text| filter(&text));
    let (filter, mistake) = wanted.transpose().map_or_else(|cause| (None, Some(cause)), |filter| (filter, None));
    let queue = filter.as_ref().and_then(|_| Queue::start().ok()).map(Arc::new);
    let details = filter.zip(queue.clone()).map(|(filter, queue)| {
        let layer = tracing_subscriber::fmt::layer().with_ansi(false);
        let layer = layer.with_span_events(FmtSpan::CLOSE).with_thread_names(true);
        match format {
            LogFormat::Text => layer.with_writer(queue).with_filter(filter).boxed(),
            LogFormat::Json => layer.json().flatten_event(true).with_writer(queue).with_filter(filter).boxed(),
        }
    });
    let for_the_user = UserLog.with_filter(Targets::new().with_target(LOG_TARGET, LevelFilter::INFO));
    let layers: Vec<_> = [for_the_user.boxed()].into_iter().chain(details).collect();
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layers));
    if let Some(cause) = mistake {
        log(&Diagnostic::warning(format!("{VARIABLE} is ignored: {cause}")).with_help("Try a level, such as debug."));
    }
    Subscription(queue)
}

/// A level alone is for dacapo's own crates, since a library's details could hold a secret.
fn filter(wanted: &str) -> Result<EnvFilter, String> {
    let scope = if wanted.parse::<LevelFilter>().is_ok() { "dacapo=" } else { "" };
    EnvFilter::try_new(format!("{scope}{wanted},{LOG_TARGET}=off")).map_err(|error| error.to_string())
}

impl Drop for Subscription {
    fn drop(&mut self) {
        let (written, is_written) = mpsc::channel();
        if self.0.as_ref().is_some_and(|queue| queue.0.try_send(Job::Confirm(written)).is_ok()) {
            let _ = is_written.recv_timeout(LAST_WAIT);
        }
    }
}

/// Writes each event's diagnostic in the log's format.
struct UserLog;

impl<S: Subscriber> Layer<S> for UserLog {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut Self);
    }
}

impl Visit for UserLog {
    fn record_error(&mut self, _: &Field, error: &(dyn Error + 'static)) {
        if let Some(diagnostic) = error.downcast_ref() {
            Line::Log(console::entry(diagnostic, 0)).write();
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn Debug) {}
}

/// Details come from the scheduler's thread too, which must not wait for a terminal. Those that find no room are lost.
struct Queue(SyncSender<Job>);

enum Job {
    Write(Vec<u8>),
    Confirm(mpsc::Sender<()>),
}

impl Queue {
    fn start() -> io::Result<Self> {
        let (sender, jobs) = mpsc::sync_channel(MOST_WAITING);
        let work = move || {
            for job in jobs {
                match job {
                    Job::Write(line) => _ = io::stderr().write_all(&line),
                    Job::Confirm(written) => _ = written.send(()),
                }
            }
        };
        std::thread::Builder::new().name("details".into()).spawn(work).map(|_| Self(sender))
    }
}

impl Write for &Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = self.0.try_send(Job::Write(line.into()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
