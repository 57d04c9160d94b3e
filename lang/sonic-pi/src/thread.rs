//! A Sonic Pi thread: parked Ruby, its logical time, and all that it has set.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use dacapo_time::RecursionId;

use super::cues::Position;
use super::instant::Instant;
use super::live_loop::{LiveLoop, Pass};
use super::settings::Settings;
use dacapo_core::Evaluation;
use dacapo_core::random::Stream;
use dacapo_core::{Job, NotationId, OpenEffect, Precedence};
use dacapo_ruby::{Fiber, Symbol, Value};

/// Threads that start each other for ever would otherwise have ever longer ids.
const LONGEST_ID: usize = 24;

pub(crate) struct Thread {
    pub(crate) fiber: Fiber,
    pub(crate) state: State,
}

/// One evaluation of a text.
pub(crate) struct Run {
    pub number: u32,
    pub start: Instant,
    pub file: Option<PathBuf>,
}

/// The run's number, then which child of its parent each forebear was. Parents sort before their children.
pub(crate) type ThreadId = Rc<[u32]>;

/// What others may know of a thread. It lasts as long as the thread does.
pub(crate) struct Life {
    /// The thread ends when it wakes after this many seconds.
    pub ends_at: Cell<f64>,
    pub live_loop: RefCell<Option<LiveLoop>>,
}

pub(crate) struct State {
    pub id: ThreadId,
    pub run: Rc<Run>,
    pub recursion: RecursionId,
    pub name: Option<Symbol>,
    /// Whether it or a forebear has a name, so that evaluating its file again would not start it afresh.
    pub is_kept: bool,
    pub life: Rc<Life>,
    /// Set for a thread that another has started.
    pub origin: Option<super::census::Origin>,
    /// Set for a run's first thread.
    pub evaluation: Option<Evaluation>,
    pub has_waited: bool,
    /// It sleeps until a beat that others lead, whose time may yet change.
    pub is_dozing: bool,
    /// The result of the call in which it is parked.
    pub answer: Value,
    /// How far it has got at this instant. See [`Turn::take_steps`](super::turn::Turn::take_steps).
    pub half_steps: u32,
    pub children: u32,
    pub cues_made: u64,
    /// The cue that it caught last, until it sleeps.
    pub last_caught: Option<Position>,
    pub syncs: u64,
    /// When its last sound will have ended, in seconds.
    pub sounds_until: f64,
    pub last_node: Value,
    pub at_birth: (Rc<Settings>, Stream),
    pub pass: Option<Box<Pass>>,
    pub own: Surroundings,
}

/// All that a pass of a live loop can change, and so all that is put back if the pass fails.
#[derive(Clone)]
pub(crate) struct Surroundings {
    pub time: Instant,
    pub beat: Value,
    /// In seconds.
    pub beat_length: f64,
    /// Whether the beat follows `set_link_bpm!`.
    pub is_linked: bool,
    pub density: f64,
    /// Set while it counts the beats of an ensemble or a MIDI clock.
    pub link: Option<super::link::Link>,
    /// The time that the outermost `time_warp` left.
    pub warped_from: Option<Instant>,
    pub settings: Rc<Settings>,
    pub stream: Stream,
    pub ticks: Vec<Tick>,
    pub effect: Option<Rc<OpenEffect>>,
}

#[derive(Clone)]
pub(crate) struct Tick {
    /// None for the default counter.
    pub name: Option<Symbol>,
    pub current: Value,
    pub next: Value,
}

impl Thread {
    pub(crate) fn first(fiber: Fiber, run: Rc<Run>, recursion: RecursionId, seed: u64) -> Box<Self> {
        let own = Surroundings {
            time: run.start,
            beat: Value::Integer(0),
            beat_length: 1.0,
            is_linked: true,
            density: 1.0,
            link: None,
            warped_from: None,
            settings: Rc::new(Settings::initial()),
            stream: Stream::seeded((seed % dacapo_core::random::PERIOD as u64) as f64),
            ticks: Vec::new(),
            effect: None,
        };
        Box::new(Self { fiber, state: State::new([run.number].into(), run, recursion, own) })
    }

    pub(crate) fn is_restarted_by(&self, file: &Path) -> bool {
        !self.state.is_kept && self.state.run.file.as_deref() == Some(file)
    }
}

impl Job for Thread {
    fn notation(&self) -> NotationId {
        NotationId::SonicPi
    }

    fn evaluation(&self) -> Option<Evaluation> {
        self.state.evaluation
    }

    fn precedence(&self) -> Precedence {
        Precedence::Ranked
    }

    fn rank(&self, other: &dyn Job) -> Ordering {
        let Some(Self { state: other, .. }) = (other as &dyn Any).downcast_ref() else { return Ordering::Equal };
        self.state.half_steps.cmp(&other.half_steps).then_with(|| self.state.id.cmp(&other.id))
    }
}

impl State {
    fn new(id: ThreadId, run: Rc<Run>, recursion: RecursionId, own: Surroundings) -> Self {
        Self {
            id,
            run,
            recursion,
            name: None,
            is_kept: false,
            life: Rc::new(Life { ends_at: f64::INFINITY.into(), live_loop: RefCell::default() }),
            origin: None,
            evaluation: None,
            has_waited: false,
            is_dozing: false,
            answer: Value::Nil,
            half_steps: 0,
            children: 0,
            cues_made: 0,
            last_caught: None,
            syncs: 0,
            sounds_until: f64::NEG_INFINITY,
            last_node: Value::Nil,
            at_birth: (own.settings.clone(), own.stream),
            pass: None,
            own,
        }
    }

    /// `serial` is greater than for any thread before.
    pub fn child(&mut self, stream: Stream, recursion: RecursionId, serial: u32) -> Self {
        self.children = self.children.saturating_add(1);
        let own_place = if self.id.len() < LONGEST_ID { self.children } else { serial };
        let id = self.id.iter().copied().take(LONGEST_ID).chain([own_place]).collect();
        let own = Surroundings { stream, density: 1.0, warped_from: None, ticks: Vec::new(), ..self.own.clone() };
        let (is_kept, half_steps, last_node) = (self.is_kept, self.half_steps & !1, self.last_node.clone());
        Self { is_kept, half_steps, last_node, ..Self::new(id, self.run.clone(), recursion, own) }
    }

    pub fn settings(&mut self) -> &mut Settings {
        Rc::make_mut(&mut self.own.settings)
    }
}
