//! Processes: further sessions, each with its own heap and queue, that sound through the first.
//!
//! The first is the *primary*. It starts the others, plays their events, and keeps their cues, settings, sounds and
//! tempo alike. Calls and tuples go straight from one to another, through the post. Live, each has a thread. Offline
//! they take turns on one, in order of time, so a piece comes out the same every time.

mod children;
mod links;
mod mail;
mod mailbox;
mod threads;
mod turns;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use dacapo_core::{Context, Ports};
use dacapo_post::{Announcement, Post, Request};
use dacapo_sound::{EngineClock, Sounding};
use dacapo_time::{Metronome, Samples};

use self::children::Child;
pub(super) use self::links::Links;
use super::Session;

/// One process's dealings with the others.
pub(super) struct Processes {
    pub links: Rc<Links>,
    /// Calls that wait for a task.
    requests: VecDeque<Request>,
    /// When one last got it, by the stopwatch.
    last_admission: Duration,
    /// As the others last heard of it.
    metronome: Option<Metronome>,
    /// Set when live.
    clock: Option<EngineClock>,
    /// Those that take turns on this thread.
    inline: Vec<Child>,
    /// How many have been started.
    count: u64,
    /// Offline, the rounds of mail since time last passed without any, and the time of the latest.
    rounds: (u32, Samples),
}

impl Processes {
    pub fn new(links: Links, context: &mut Context) -> Self {
        let links = Rc::new(links);
        context.peers = Some(links.clone());
        context.sounds_mut().relay = Some(links.clone());
        Self {
            metronome: (!links.is_primary()).then(|| context.metronome().clone()),
            links,
            requests: VecDeque::new(),
            last_admission: Duration::ZERO,
            clock: None,
            inline: Vec::new(),
            count: 0,
            rounds: Default::default(),
        }
    }
}

impl Session {
    /// Gives each later process a thread that follows `clock`. `ring` is called, from any thread, when
    /// [`run_until`](Self::run_until) has something to do that [`idle_for`](Self::idle_for) could not foresee.
    pub fn go_live(&mut self, clock: EngineClock, ports: Arc<dyn Ports>, ring: impl Fn() + Send + Sync + 'static) {
        crate::allocator::avoid_pauses();
        self.processes.links.mailbox.on_mail(ring);
        (self.context.ports, self.processes.clock) = (Some(ports), Some(clock));
    }

    /// For an ensemble, which carries this session's calls and tuples through it. From now on its cues and settings
    /// are kept for [`take_announcements`](Self::take_announcements).
    pub fn share(&mut self) -> Post {
        self.processes.links.announcements.borrow_mut().get_or_insert_default();
        self.context.postbox.post().clone()
    }

    pub fn take_announcements(&mut self) -> Vec<Announcement> {
        self.processes.links.announcements.borrow_mut().as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// What a [`Program`](dacapo_core::Program) can be sent to: those of this machine, then others as `member/process`.
    pub fn processes(&self) -> Vec<String> {
        self.context.postbox.post().processes()
    }

    /// Whether `address` leads to a process.
    pub fn knows_process(&self, address: &str) -> bool {
        self.context.postbox.post().knows(address)
    }
}
