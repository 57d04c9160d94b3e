//! What the run is doing, gathered into frames for the pages.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use axum::extract::ws;
use dacapo_host::Listener;
use dacapo_host::internal::{Remote, Run, Status};
use dacapo_lang::{Action, Diagnostic, Event, EventKind, Message, PartState, PartStatus, Severity};
use serde_json::{Value as Json, json};

use super::canvases::Canvases;
use super::media::Media;
use super::page::text;
use super::songs::Folder;
use super::sound::Sound;
use super::sources::Sources;

const FRAME: Duration = Duration::from_millis(30);
const BETWEEN_VITALS: Duration = Duration::from_millis(100);
/// Asking how the run is going takes at most one part in so many of the scheduler's time.
const VITALS_SHARE: u32 = 200;
/// In one frame. More could not be made out anyway.
const MOST_EVENTS: usize = 200;
const MOST_LINES: usize = 20;
const MOST_RECURSIONS: usize = 64;
/// So that a flood leaves the hub time for the pages.
const MOST_TAKEN: usize = 20_000;
const REMEMBERED_LINES: usize = 100;
const LONGEST_LINE: usize = 2000;

pub struct Vitals {
    status: Status,
    parts: Vec<PartStatus>,
    auto_debug: bool,
    cost: Duration,
}

/// It is called on the scheduler's thread.
pub type HearVitals = Arc<dyn Fn(Vitals) + Send + Sync>;

/// A change that the running program wants in a song, as it saw that song.
pub struct Edit {
    pub song: String,
    pub before: String,
    pub bytes: Range<usize>,
    pub replacement: String,
    pub is_repair: bool,
}

#[derive(Default)]
pub struct News {
    pub frame: Option<ws::Message>,
    pub sound: Option<ws::Message>,
    pub edits: Vec<Edit>,
}

pub struct Feed {
    pub sources: Sources,
    remote: Remote,
    hear_vitals: HearVitals,
    messages: Listener<Message>,
    events: Listener<Event>,
    sound: Sound,
    canvases: Canvases,
    /// The latest lines, for a page that joins.
    log: VecDeque<Json>,
    /// Printed text whose line has not ended yet.
    open_line: String,
    vitals: Option<Json>,
    /// None while they have been asked for.
    vitals_due: Option<Instant>,
    frame_due: Instant,
    has_ended: bool,
}

impl Feed {
    pub fn new(run: &mut Run, remote: Remote, folder: Folder, media: Arc<Media>, hear_vitals: HearVitals) -> Self {
        Self {
            sources: Sources::new(folder),
            messages: remote.listen(),
            events: remote.events(),
            remote,
            hear_vitals,
            sound: Sound::new(run),
            canvases: Canvases::new(media),
            log: VecDeque::new(),
            open_line: String::new(),
            vitals: None,
            vitals_due: Some(Instant::now()),
            frame_due: Instant::now(),
            has_ended: false,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// A frame that brings a new page up to date.
    pub fn past(&self) -> Json {
        json!({"now": self.sound.seconds(), "events": [], "lines": self.log, "drawings": self.canvases.standing()})
    }

    pub fn note(&mut self, Vitals { mut status, parts, auto_debug, cost }: Vitals) {
        self.vitals_due = Some(Instant::now() + BETWEEN_VITALS.max(cost * VITALS_SHARE));
        status.report.recursions.truncate(MOST_RECURSIONS);
        let mut vitals = json!(status);
        vitals["auto_debug"] = auto_debug.into();
        vitals["parts"] = parts.iter().take(MOST_RECURSIONS).map(|part| self.part(part)).collect();
        self.vitals = Some(vitals);
    }

    fn part(&mut self, PartStatus { name, line, state, .. }: &PartStatus) -> Json {
        let state = match state {
            PartState::Starting => "starting",
            PartState::Playing => "playing",
            PartState::Stopping => "stopping",
            _ => "stopped",
        };
        json!({"name": name, "state": state, "line": self.sources.locate(line)})
    }

    /// All that has happened since this was last called.
    pub fn gather(&mut self, is_watched: bool, is_heard: bool) -> News {
        let mut news = News { sound: self.sound.advance(is_heard), ..News::default() };
        let lines = self.take_messages(&mut news.edits);
        let (events, drawings) = self.take_events(is_watched);
        let (now, is_eventful) = (Instant::now(), lines.len() + events.len() + drawings.len() > 0);
        if is_watched && self.vitals_due.take_if(|due| *due <= now).is_some() {
            self.ask_for_vitals();
        }
        if is_watched && (is_eventful || self.frame_due <= now) {
            let scope = (self.frame_due <= now).then(|| {
                self.frame_due = now + FRAME;
                self.sound.scope()
            });
            news.frame = Some(text(&json!({
                "type": "frame", "now": self.sound.seconds(), "events": events, "lines": lines, "drawings": drawings,
                "scope": scope, "vitals": self.vitals.take(),
            })));
        }
        news
    }

    fn ask_for_vitals(&self) {
        let hear = self.hear_vitals.clone();
        self.remote.send(move |run| {
            let began = Instant::now();
            let (status, parts, auto_debug) = (run.status(), run.session.parts(), run.session.is_auto_debugging());
            hear(Vitals { status, parts, auto_debug, cost: began.elapsed() });
        });
    }

    fn take_events(&mut self, is_watched: bool) -> (Vec<Json>, Vec<Json>) {
        let (mut events, mut drawings) = (Vec::new(), Vec::new());
        for event in std::iter::from_fn(|| self.events.next_within(Duration::ZERO).ok()).take(MOST_TAKEN) {
            let kind = match event.action() {
                Action::Sound(_) | Action::Midi { .. } if event.starts_a_sound() => "sound",
                Action::Cue => "cue",
                Action::Late | Action::Overrun => "miss",
                Action::Graphics => {
                    drawings.push(self.canvases.take(&event));
                    continue;
                }
                Action::Sound(_) | Action::Midi { .. } | Action::Osc | Action::Print | Action::Error => continue,
            };
            if is_watched && events.len() < MOST_EVENTS {
                let lane = if kind == "miss" { Some(&event.name) } else { event.recursion.as_ref() };
                events.push(json!({
                    "t": event.seconds, "kind": kind, "name": event.name, "lane": lane, "note": event.number("note"),
                    "length": length(&event), "place": event.place.as_ref().map(|place| self.sources.locate(place)),
                }));
            }
        }
        (events, drawings)
    }

    fn take_messages(&mut self, edits: &mut Vec<Edit>) -> Vec<Json> {
        let (mut lines, mut missed) = (Vec::new(), self.messages.take_missed());
        for _ in 0..MOST_TAKEN {
            match self.messages.next_within(Duration::ZERO) {
                Ok(Message::Print { .. }) if lines.len() >= MOST_LINES => missed += 1,
                Ok(Message::Diagnostic { .. }) if lines.len() >= 2 * MOST_LINES => missed += 1,
                Ok(Message::Print { text, .. }) => lines.extend(self.printed(&text)),
                Ok(Message::Diagnostic { diagnostic, .. }) => lines.push(self.told(&diagnostic)),
                Ok(Message::Edit { place, text, is_repair }) => {
                    let song = self.sources.song_of(&place);
                    let (before, bytes) = (place.source().text().into(), place.bytes());
                    edits.extend(song.map(|song| Edit { song, before, bytes, replacement: text, is_repair }));
                }
                Ok(_) => {}
                Err(error) => {
                    self.has_ended = error == RecvTimeoutError::Disconnected;
                    break;
                }
            }
        }
        if missed > 0 {
            lines.push(self.told(&Diagnostic::note(format!("{missed} messages came too fast to be shown"))));
        }
        self.log.extend(lines.iter().cloned());
        self.log.drain(..self.log.len().saturating_sub(REMEMBERED_LINES));
        lines
    }

    fn printed(&mut self, text: &str) -> Option<Json> {
        self.open_line += &text[..text.floor_char_boundary(LONGEST_LINE.saturating_sub(self.open_line.len()))];
        let line = text.ends_with('\n').then(|| std::mem::take(&mut self.open_line))?;
        Some(json!({"level": "print", "text": line.strip_suffix('\n').map_or(format!("{line}…"), Into::into)}))
    }

    fn told(&mut self, diagnostic: &Diagnostic) -> Json {
        let (message, place) = (diagnostic.message(), diagnostic.place());
        json!({
            "level": level(diagnostic), "text": message[..message.floor_char_boundary(LONGEST_LINE)],
            "help": diagnostic.help(), "line": place.map(|place| place.line()),
            "place": place.map(|place| self.sources.locate(place)),
        })
    }
}

pub fn level(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    }
}

/// In seconds, as far as the event itself says. Most synths take a second to die away, unless told.
fn length(event: &Event) -> Option<f64> {
    let usual = (event.kind == EventKind::Synth && &*event.name != "kit").then_some(1.0);
    let envelope = ["attack", "decay", "sustain"].into_iter().filter_map(|name| event.number(name));
    let whole = envelope.chain(event.number("release").or(usual)).reduce(|sum, part| sum + part.max(0.0));
    event.number("dur").filter(|length| *length > 0.0).or(whole)
}
