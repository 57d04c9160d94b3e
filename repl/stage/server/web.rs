//! HTTP and the WebSocket. The page and its script are the same for everyone; all else needs a token.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use axum::Router;
use axum::extract::ws::{Message, WebSocket};
use axum::extract::{Path, Query, Request, State, WebSocketUpgrade};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::serve::ListenerExt;
use dacapo_host::internal::Failure;
use dacapo_lang::Diagnostic;
use tokio::sync::Semaphore;

use super::access::{Access, Role};
use super::hub::HubInput;
use super::media::Media;
use super::page::{self, PageId};

macro_rules! built {
    ($name:literal) => {
        include_str!(concat!(env!("OUT_DIR"), "/stage/", $name))
    };
}

/// Why the build could not bundle the page. Empty if it could.
const MISSING: &str = built!("missing.txt");
const FILES: [(&str, &str, &str); 4] = [
    ("/", "text/html; charset=utf-8", built!("index.html")),
    ("/stage.js", "text/javascript; charset=utf-8", built!("stage.js")),
    ("/stage.css", "text/css; charset=utf-8", built!("stage.css")),
    ("/licences.txt", "text/plain; charset=utf-8", built!("licences.txt")),
];
/// CodeMirror writes style sheets of its own, so inline styles have to be let through. Inline scripts are not.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src 'self' data:; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// A page that takes nothing for this long has vanished.
const PATIENCE: Duration = Duration::from_secs(20);
const MOST_IN_THE_AUDIENCE: usize = 256;
/// Messages of one page that may wait for the hub.
const MOST_UNREAD: usize = 16;

struct Site {
    access: Access,
    media: Arc<Media>,
    post: mpsc::Sender<HubInput>,
    pages: AtomicU64,
    seats: Arc<Semaphore>,
}

type Parameters = Query<HashMap<String, String>>;

pub fn require_the_page() -> Result<(), Failure> {
    if MISSING.is_empty() {
        return Ok(());
    }
    let error = Diagnostic::error(format!("this dacapo was built without the stage, because {MISSING}"));
    Err(Failure::Error(error.with_help("Install Node.js 18 or later with npm, and build dacapo again.")))
}

pub(super) fn serve(
    listener: std::net::TcpListener,
    access: Access,
    media: Arc<Media>,
    post: mpsc::Sender<HubInput>,
) -> io::Result<()> {
    let seats = Arc::new(Semaphore::new(MOST_IN_THE_AUDIENCE));
    let site = Arc::new(Site { access, media, post, pages: AtomicU64::new(0), seats });
    let mut routes = Router::new().route("/socket", get(socket)).route("/media/{number}", get(medium));
    for (path, kind, contents) in FILES {
        routes = routes.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], contents) }));
    }
    let routes = routes.route("/role", get(role)).layer(middleware::from_fn_with_state(site.clone(), guard));

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    let run = move || runtime.block_on(async { axum::serve(listener, routes.with_state(site)).await });
    std::thread::Builder::new().name("web".into()).spawn(run).map(drop)
}

async fn guard(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let asked = request.headers();
    let text = |name: HeaderName| asked.get(name).map(|value| value.to_str().unwrap_or_default());
    let is_own = site.access.is_own_site(text(header::HOST).unwrap_or_default(), text(header::ORIGIN));
    let mut response = if is_own { next.run(request).await } else { refusal("this is not the stage's own address") };
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}

fn refusal(why: &'static str) -> Response {
    (StatusCode::FORBIDDEN, why).into_response()
}

fn wrong_token() -> Response {
    refusal("open the address that `dacapo stage` has printed, with its token")
}

impl Site {
    fn role(&self, parameters: &Parameters) -> Option<Role> {
        self.access.role(parameters.get("token")?)
    }
}

/// A page is not told why a WebSocket was refused, so it asks here.
async fn role(State(site): State<Arc<Site>>, parameters: Parameters) -> Response {
    site.role(&parameters).map_or_else(wrong_token, |role| serde_json::json!(role).to_string().into_response())
}

async fn medium(
    State(site): State<Arc<Site>>,
    Path(number): Path<usize>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Response {
    if site.role(&parameters).is_none() {
        return wrong_token();
    }
    let read = move || site.media.respond(number, headers.get(header::RANGE).and_then(|range| range.to_str().ok()));
    let response = tokio::task::spawn_blocking(read).await.ok().and_then(Result::ok);
    response.unwrap_or_else(|| StatusCode::NOT_FOUND.into_response())
}

async fn socket(State(site): State<Arc<Site>>, parameters: Parameters, upgrade: WebSocketUpgrade) -> Response {
    let Some(role) = site.role(&parameters) else { return wrong_token() };
    let (seats, longest) = if role == Role::Audience { (1, 64 << 10) } else { (0, 16 << 20) };
    let Ok(seat) = site.seats.clone().try_acquire_many_owned(seats) else {
        return (StatusCode::SERVICE_UNAVAILABLE, "the house is full").into_response();
    };
    upgrade.max_message_size(longest).on_upgrade(async move |socket| {
        let id = PageId(site.pages.fetch_add(1, Relaxed));
        converse(socket, id, role, &site.post).await;
        let _ = site.post.send(HubInput::Left(id));
        drop(seat);
    })
}

/// Ends when the page has gone, or is given up.
async fn converse(mut socket: WebSocket, id: PageId, role: Role, post: &mpsc::Sender<HubInput>) -> Option<()> {
    let (page, mut outbox) = page::open(id, role);
    post.send(HubInput::Joined(page)).ok()?;
    let turns = Arc::new(Semaphore::new(MOST_UNREAD));
    loop {
        let turn = turns.clone().acquire_owned().await.ok()?;
        tokio::select! {
            heard = socket.recv() => if let said @ (Message::Text(_) | Message::Binary(_)) = heard?.ok()? {
                post.send(HubInput::Said(id, said, turn)).ok()?;
            },
            message = outbox.next() => tokio::time::timeout(PATIENCE, socket.send(message?)).await.ok()?.ok()?,
        }
    }
}
