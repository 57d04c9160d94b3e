//! The one thread that knows all pages and all songs.

use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use axum::extract::ws::Message;
use dacapo_host::internal::Remote;
use dacapo_lang::{Diagnostic, Notation};
use serde_json::{Value as Json, json};
use tokio::sync::OwnedSemaphorePermit;

use super::access::Role;
use super::assistant::Assistant;
use super::evaluator::Evaluator;
use super::feed::{Edit, Feed, Vitals};
use super::page::{Page, PageId, text};
use super::protocol::{Kind, Packet};
use super::songs::{DiskNews, Songs, Told};

/// Well within the lookahead, so that a page hears of a note before it sounds.
const TICK: Duration = Duration::from_millis(10);
const TICK_WITH_NO_PAGES: Duration = Duration::from_millis(100);

pub enum HubInput {
    Joined(Page),
    /// The page may say more when the permit is dropped.
    Said(PageId, Message, OwnedSemaphorePermit),
    Left(PageId),
    Disk(DiskNews),
    Vitals(Box<Vitals>),
}

pub(super) struct Visitor {
    pub page: Page,
    pub listens: bool,
    /// The songs that it has open, and where it last said that its cursor is in each.
    pub songs: HashMap<String, Option<Message>>,
}

pub(super) struct Hub {
    pub remote: Remote,
    pub songs: Songs,
    pub feed: Feed,
    pub assistant: Assistant,
    pub evaluator: Evaluator,
    pub visitors: BTreeMap<PageId, Visitor>,
    /// The song that was last worked on, which the audience follows.
    focus: Option<String>,
    audience_token: String,
}

impl Hub {
    pub fn new(remote: Remote, songs: Songs, feed: Feed, assistant: Assistant, audience_token: String) -> Self {
        let evaluator = Evaluator::start(remote.clone());
        Self { remote, songs, feed, assistant, evaluator, visitors: BTreeMap::new(), focus: None, audience_token }
    }

    /// Returns when the run has ended and the songs are saved.
    pub fn run(mut self, first_songs: &[String], inbox: &Receiver<HubInput>) {
        let loaded: Vec<_> = first_songs.iter().filter(|name| self.songs.load(name).is_ok()).collect();
        self.focus = loaded.first().copied().cloned();
        let mut due = Instant::now();
        while !self.feed.has_ended() {
            let post = inbox.recv_timeout(due.saturating_duration_since(Instant::now())).ok();
            // A fault costs the message that met it, and not the songs that are yet to be saved.
            let _ = catch_unwind(AssertUnwindSafe(|| {
                post.into_iter().for_each(|post| self.take(post));
                if Instant::now() >= due {
                    due = Instant::now() + if self.visitors.is_empty() { TICK_WITH_NO_PAGES } else { TICK };
                    self.tick();
                }
                self.tell_of_songs();
            }));
        }
        inbox.try_iter().for_each(|post| self.take(post));
        self.songs.close();
    }

    fn take(&mut self, post: HubInput) {
        match post {
            HubInput::Joined(page) => self.welcome(page),
            HubInput::Said(id, Message::Text(request), _turn) => self.answer(id, &request),
            HubInput::Said(id, packet, _turn) => self.take_packet(id, packet),
            HubInput::Left(id) => {
                self.visitors.remove(&id);
                self.tell_all(&json!({"type": "left", "page": id}));
            }
            HubInput::Disk(news) => self.songs.hear(news),
            HubInput::Vitals(vitals) => self.feed.note(*vitals),
        }
    }

    fn welcome(&mut self, page: Page) {
        let notations = Notation::all().map(|it| json!({"name": it.name(), "extensions": it.extensions()}));
        let is_performer = page.role == Role::Performer;
        page.send(&text(&json!({
            "type": "welcome", "page": page.id, "role": page.role, "notations": Vec::from_iter(notations),
            "audienceToken": self.audience_token, "focus": self.focus, "notation": self.remote.notation().name(),
            "folder": is_performer.then(|| self.songs.folder().in_full()),
            "songs": is_performer.then(|| self.songs.names()), "past": self.feed.past(),
        })));
        self.visitors.insert(page.id, Visitor { page, listens: false, songs: HashMap::new() });
    }

    fn take_packet(&mut self, id: PageId, message: Message) {
        let bytes = message.clone().into_data();
        let (Some(visitor), Some(packet)) = (self.visitors.get_mut(&id), Packet::read(&bytes)) else { return };
        let (song, may_write) = (packet.song, visitor.page.role == Role::Performer);
        let Some(cursor) = visitor.songs.get_mut(song) else { return };
        match packet.kind {
            Kind::State => {
                let Some((changes, state)) = self.songs.catch_up(song, packet.body) else { return };
                let page = visitor.page.clone();
                page.send(&Packet { kind: Kind::Change, song, body: &changes }.message());
                page.send(&Packet { kind: Kind::State, song, body: &state }.message());
                let others = self.visitors.values().filter(|other| other.page.id != id);
                others.filter_map(|other| other.songs.get(song)?.as_ref()).for_each(|cursor| page.send(cursor));
            }
            Kind::Change if may_write => match self.songs.apply(song, packet.body) {
                Ok(is_new) => {
                    self.pass_on(song, &message, Some(id));
                    if is_new {
                        self.focus_on(song);
                    }
                }
                Err(error) => self.remote.tell(Diagnostic::warning(format!("a change to {song} was refused: {error}"))),
            },
            Kind::Cursor if may_write => {
                *cursor = Some(message.clone());
                self.pass_on(song, &message, Some(id));
            }
            _ => {}
        }
    }

    fn tick(&mut self) {
        let news = self.feed.gather(!self.visitors.is_empty(), self.visitors.values().any(|visitor| visitor.listens));
        for Visitor { page, listens, .. } in self.visitors.values() {
            news.frame.iter().chain(news.sound.iter().filter(|_| *listens)).for_each(|message| page.offer(message));
        }
        news.edits.into_iter().for_each(|edit| self.edit(edit));
        self.songs.save_what_is_due();
    }

    /// Makes a change that the running program has asked for, and has it marked.
    fn edit(&mut self, Edit { song, before, bytes, replacement, is_repair }: Edit) {
        match self.songs.edit(&song, &before, bytes.clone(), &replacement) {
            Ok([from, to]) => {
                self.tell_of_songs();
                let was = is_repair.then(|| &before[bytes]);
                let notice = json!({"type": "rewritten", "song": song, "from": from, "to": to, "was": was});
                self.pass_on(&song, &text(&notice), None);
            }
            Err(why) => self.remote.tell(Diagnostic::warning(format!("{song} was not rewritten: {why}"))),
        }
    }

    fn tell_of_songs(&mut self) {
        for told in self.songs.take_news() {
            match told {
                Told::Changed { song, update } => {
                    self.pass_on(&song, &Packet { kind: Kind::Change, song: &song, body: &update }.message(), None);
                }
                Told::Saved { song, outcome } => {
                    let (fingerprint, error) = (outcome.as_ref().ok(), outcome.as_ref().err());
                    let notice = json!({"type": "saved", "song": song, "fingerprint": fingerprint, "error": error});
                    self.pass_on(&song, &text(&notice), None);
                }
                Told::Listed => {
                    let notice = text(&json!({"type": "songs", "songs": self.songs.names()}));
                    let performers = self.visitors.values().filter(|visitor| visitor.page.role == Role::Performer);
                    performers.for_each(|visitor| visitor.page.send(&notice));
                }
            }
        }
    }

    pub fn focus_on(&mut self, song: &str) {
        if self.focus.as_deref() != Some(song) {
            self.focus = Some(song.into());
            self.tell_all(&json!({"type": "focus", "song": song}));
        }
    }

    pub fn is_in_focus(&self, song: &str) -> bool {
        self.focus.as_deref() == Some(song)
    }

    pub fn has_no_focus(&self) -> bool {
        self.focus.is_none()
    }

    /// To the pages that have `song` open.
    pub fn pass_on(&self, song: &str, message: &Message, sender: Option<PageId>) {
        let readers = self.visitors.values().filter(|it| it.songs.contains_key(song) && Some(it.page.id) != sender);
        readers.for_each(|visitor| visitor.page.send(message));
    }

    fn tell_all(&self, notice: &Json) {
        let message = text(notice);
        self.visitors.values().for_each(|visitor| visitor.page.send(&message));
    }
}
