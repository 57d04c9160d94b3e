//! Processes: further sessions, each with its own heap and queue, that sound through the first.
//!
//! The first is the *primary*. It starts the others, plays their events, and keeps their cues, settings, sounds and
//! tempo alike. Calls and tuples go straight from one to another, through the post. Live, each has a thread. Offline
//! they take turns on one, in order of time, so a piece comes out the same every time.

mod answers;
mod family;
mod mail;
mod mailbox;
mod threads;
mod turns;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use dacapo_runtime::{Announcement, Beats, Metronome, PRIMARY, Post, Postbox, Request, Samples, Tempo};

use self::answers::Questions;
pub(crate) use self::answers::{Answer, Question};
pub(super) use self::family::Child;
use self::family::Relative;
use self::mail::Mail;
use self::mailbox::Mailbox;
use super::{Ports, Session};
use crate::EngineClock;

/// One process's ties to the others, and to what is outside.
pub(crate) struct Company {
    pub postbox: Postbox,
    mailbox: Mailbox,
    /// `None` in the primary.
    primary: Option<Mailbox>,
    /// Empty but in the primary.
    children: BTreeMap<Arc<str>, Relative>,
    /// Those that have a name and have yet to be started.
    newcomers: Vec<Company>,
    requests: VecDeque<Request>,
    /// By the stopwatch.
    last_admission: Duration,
    questions: Questions,
    /// Offline, the earliest time for what the mail brings.
    floor: Samples,
    /// How many of this process's own `set`s of each name the primary has yet to confirm.
    unconfirmed: HashMap<Arc<str>, usize>,
    /// As the others last heard of it.
    metronome: Option<Metronome>,
    pub(super) is_led: bool,
    pub(super) tempo_changes: Vec<(Beats, Tempo)>,
    /// `None` outside an ensemble.
    announcements: Option<Vec<Announcement>>,
    pub ports: Option<Arc<dyn Ports>>,
    /// The Scheme procedure for each port that a piece has opened.
    pub osc_handlers: HashMap<u16, Arc<str>>,
    /// In a process that is not the primary: whether the primary's events sound.
    pub(super) has_an_engine_behind_it: bool,
    /// Set by a task that has done what the others must hear of before time goes on.
    pub(super) is_stirred: bool,
}

impl Company {
    pub(super) fn of_the_primary() -> Self {
        Self::new(&Post::default(), PRIMARY, Mailbox::default()).expect("a new post has room for the primary")
    }

    fn new(post: &Post, name: &str, mailbox: Mailbox) -> Result<Self, String> {
        let slot = mailbox.clone();
        Ok(Self {
            postbox: post.open(name, move |letter| slot.post(Mail::Letter(letter)))?,
            mailbox,
            primary: None,
            children: BTreeMap::new(),
            newcomers: Vec::new(),
            requests: VecDeque::new(),
            last_admission: Duration::ZERO,
            questions: Questions::default(),
            floor: Samples::ZERO,
            unconfirmed: HashMap::new(),
            metronome: None,
            is_led: false,
            tempo_changes: Vec::new(),
            announcements: None,
            ports: None,
            osc_handlers: HashMap::new(),
            has_an_engine_behind_it: false,
            is_stirred: false,
        })
    }

    pub(super) fn is_primary(&self) -> bool {
        self.primary.is_none()
    }

    /// Whether there is nothing to see to but this process's own tasks.
    fn is_quiet(&self) -> bool {
        let is_alone = self.is_primary() && self.children.is_empty() && self.newcomers.is_empty();
        is_alone && self.questions.is_empty() && self.requests.is_empty() && !self.mailbox.has_mail()
    }
}

impl Drop for Company {
    fn drop(&mut self) {
        self.children.values().for_each(|child| child.mailbox.close());
        self.mailbox.close();
    }
}

impl Session {
    /// Gives each later process a thread that follows `clock`. `ring` is called, from any thread, when
    /// [`run_until`](Self::run_until) has something to do that [`idle_for`](Self::idle_for) could not foresee.
    pub fn go_live(&mut self, clock: EngineClock, ports: Arc<dyn Ports>, ring: impl Fn() + Send + Sync + 'static) {
        let company = &mut self.performance.borrow_mut().company;
        company.mailbox.on_mail(ring);
        (company.ports, self.processes.clock) = (Some(ports), Some(clock));
    }

    /// For an ensemble, which carries this session's calls and tuples through it. From now on its cues and settings
    /// are kept for [`take_announcements`](Self::take_announcements).
    pub fn share(&mut self) -> Post {
        let company = &mut self.performance.borrow_mut().company;
        company.announcements.get_or_insert_default();
        company.postbox.post().clone()
    }

    pub fn take_announcements(&mut self) -> Vec<Announcement> {
        self.performance.borrow_mut().company.announcements.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// What a [`Program`](crate::Program) can be sent to: those of this machine, then others as `member/process`.
    pub fn processes(&self) -> Vec<String> {
        self.performance.borrow().company.postbox.post().processes()
    }

    /// Whether `address` leads to a process.
    pub fn knows_process(&self, address: &str) -> bool {
        self.performance.borrow().company.postbox.post().knows(address)
    }
}

/// The sessions that a primary has started.
#[derive(Default)]
pub(super) struct Processes {
    /// Set when live.
    clock: Option<EngineClock>,
    /// Those that take turns on this thread.
    inline: Vec<Child>,
    /// How many have been started.
    count: u64,
    /// Offline, the rounds of mail since time last passed without any, and the time of the latest.
    rounds: (u32, Samples),
}
