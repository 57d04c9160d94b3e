//! Serves `/metrics` and `/healthz`. It only reads; nothing can be changed through it.

mod limits;
mod page;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::thread::JoinHandle;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tokio::sync::oneshot;
use tracing::Instrument;

use self::limits::{LimitedListener, PATIENCE};
use self::page::Figures;
use crate::remote::Remote;
use crate::run::{Problem, Run, STALL};
use crate::threads::named;

const HEADERS: [(header::HeaderName, &str); 4] = [
    (header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::ALLOW, "GET, HEAD"),
    (header::CONNECTION, "close"),
];

type Answer<T> = Result<T, (StatusCode, String)>;

/// Dropping it closes the port.
pub struct MetricsServer {
    /// Tells the port, if 0 was asked for.
    pub address: SocketAddr,
    serving: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl MetricsServer {
    pub fn start(address: SocketAddr, remote: Remote) -> io::Result<Self> {
        let routes = Router::new()
            .route("/metrics", get(metrics))
            .route("/healthz", get(health))
            .fallback((StatusCode::NOT_FOUND, "there are /metrics and /healthz\n"))
            .layer(middleware::from_fn(only_reading))
            .with_state(remote);
        let listener = TcpListener::bind(address)?;
        let address = listener.local_addr()?;
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let (stop, stopped) = oneshot::channel();
        let serve = move || {
            runtime.spawn(axum::serve(LimitedListener::new(listener), routes).into_future());
            let _ = runtime.block_on(stopped);
        };
        Ok(Self { address, serving: Some((stop, named("metrics").spawn(serve)?)) })
    }
}

impl Drop for MetricsServer {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.serving.take() {
            let _ = (stop.send(()), thread.join());
        }
    }
}

async fn only_reading(request: Request, next: Next) -> Response {
    let span = tracing::debug_span!("network", port = "metrics", path = request.uri().path());
    let mut response = match *request.method() {
        Method::GET | Method::HEAD => next.run(request).instrument(span).await,
        _ => (StatusCode::METHOD_NOT_ALLOWED, "only GET and HEAD are taken\n").into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn metrics(State(remote): State<Remote>) -> Answer<String> {
    let gather = |run: &mut Run| Figures {
        status: run.status(),
        timings: run.session.timings(),
        is_healthy: run.problem().is_none(),
    };
    ask(remote, PATIENCE, gather).await?.page().map_err(unavailable)
}

async fn health(State(remote): State<Remote>) -> Answer<&'static str> {
    match ask(remote, STALL, |run| run.problem()).await? {
        None => Ok("ok\n"),
        Some(Problem::Stalled) => Err(unavailable("the clock has stalled")),
        Some(Problem::Late) => Err(unavailable("deadlines keep being missed")),
    }
}

async fn ask<T: Send + 'static>(remote: Remote, patience: Duration, question: fn(&mut Run) -> T) -> Answer<T> {
    let answer = tokio::task::spawn_blocking(move || remote.ask_within(patience, question));
    answer.await.map_err(unavailable)?.map_err(unavailable)
}

fn unavailable(cause: impl std::fmt::Display) -> (StatusCode, String) {
    (StatusCode::SERVICE_UNAVAILABLE, format!("{cause}\n"))
}
