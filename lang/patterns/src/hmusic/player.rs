//! Plays a score: a temporal recursion that wakes for each step that has a hit.

use std::cell::RefCell;
use std::iter::Peekable;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_core::{Origin, PartState, Version};
use dacapo_time::{RecursionId, Samples, Task};

use super::instruments::{self, Instrument};
use super::pattern::Hits;
use super::score::Score;
use super::track::Lane;
use super::{Effect, Job, pace};
use crate::loops::{self, OwnOptions, Stamp, borrowed};
use dacapo_core::{Context, Work};
use dacapo_core::{EventKind, NotationId, Place};

/// When the beat has jumped, a step that is more seconds behind than this is passed over.
const STALE: f64 = 0.125;

/// Its task holds it too. So one that has a single holder has ended, or has been stopped from outside.
pub(crate) type Turn = Rc<RefCell<Player>>;

pub(crate) struct Player {
    name: Arc<str>,
    /// A loop cues its name as each pass begins.
    is_loop: bool,
    pub(super) score: Score,
    /// Of the first stretch: its lanes, and the step on which their present pass began.
    voices: Vec<Voice>,
    pass: Option<u64>,
    file: Option<PathBuf>,
    version: Option<Rc<Version>>,
}

struct Voice {
    lane: Lane,
    instrument: Instrument,
    enclosing: Vec<(Arc<str>, OwnOptions)>,
    options: OwnOptions,
    hits: Peekable<Hits>,
}

impl Player {
    pub(super) fn new(name: Arc<str>, file: Option<PathBuf>, is_loop: bool) -> Turn {
        Rc::new(RefCell::new(Self {
            name,
            file,
            is_loop,
            score: Score::default(),
            voices: Vec::new(),
            pass: None,
            version: None,
        }))
    }

    /// The next step of the first stretch on which a hit falls, a pass begins or the stretch ends.
    fn next_step(&mut self) -> Option<u64> {
        let stretch = self.score.0.front()?;
        let Some(pass) = self.pass.filter(|_| stretch.played > 0) else { return Some(0) };
        let hit = self.voices.iter_mut().filter_map(|voice| Some(voice.hits.peek()?.0)).min();
        Some((pass + hit.unwrap_or(stretch.song.track.steps())).min(stretch.steps.unwrap_or(u64::MAX)))
    }

    fn next_time(&mut self) -> Option<f64> {
        self.next_step().zip(self.score.0.front()).map(|(step, stretch)| stretch.time_of(step))
    }

    fn declare_version(&mut self, part: RecursionId, context: &mut Context) {
        // The song that was asked for last is the one that a resumption has to bring back.
        let Some(place) = self.score.0.back().map(|stretch| stretch.song.place.clone()) else { return };
        let origin = || Origin::new(NotationId::Hmusic, place.clone(), self.file.as_deref());
        match &self.version {
            Some(version) if Arc::ptr_eq(version.place().source(), place.source()) => {}
            Some(version) => context.move_version(version, origin()),
            None => self.version = Some(context.start_version(part, origin(), ())),
        }
    }

    fn advance(&mut self, context: &mut Context) {
        let Some((step, stretch)) = self.next_step().zip(self.score.0.front_mut()) else { return };
        if stretch.steps == Some(step) {
            self.score.0.pop_front();
            return;
        }
        let stamp = Stamp::at(pace::sample_of(stretch.time_of(step), context), context);
        let is_heard = !context.is_led() || stretch.time_of(step) > pace::now(context) - STALE;
        if step == 0 {
            self.voices = stretch.song.track.lanes().into_iter().map(|lane| Voice::new(lane, context)).collect();
        }
        stretch.played = step + 1;
        self.version.iter().for_each(|version| version.set_state(PartState::Playing));
        let within = step % stretch.song.track.steps();
        if within == 0 {
            self.pass = Some(step);
            self.voices.iter_mut().for_each(|voice| voice.begin_pass(context));
            if self.is_loop && is_heard {
                loops::cue(stamp, &self.name, None, &stretch.song.place, context);
            }
        }
        for voice in &mut self.voices {
            if let Some((_, place)) = voice.hits.next_if(|(hit, _)| *hit == within).filter(|_| is_heard) {
                voice.sound(stamp, &place, context);
            }
        }
    }
}

impl Voice {
    fn new(lane: Lane, context: &mut Context) -> Self {
        let (enclosing, mut options) = Effect::sorted(&lane.effects);
        let (instrument, hits) = (Instrument::of(&lane, context), lane.pattern.hits().peekable());
        instrument.complete(&mut options);
        Self { lane, instrument, enclosing, options, hits }
    }

    /// An instrument that was missing may have been added since the last.
    fn begin_pass(&mut self, context: &mut Context) {
        self.hits = self.lane.pattern.hits().peekable();
        if matches!(self.instrument, Instrument::Unknown | Instrument::Awaited(_)) {
            self.instrument = Instrument::of(&self.lane, context);
            self.instrument.complete(&mut self.options);
        }
    }

    fn sound(&self, stamp: Stamp, place: &Place, context: &mut Context) {
        let options = borrowed(&self.options);
        let event = match &self.instrument {
            Instrument::File(file) | Instrument::Awaited(file) => {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                stamp.event(EventKind::Sample, &name, options, place).with_file(file.clone())
            }
            Instrument::Alias(alias) => loops::sample(stamp, alias.sample, alias.stand_in, options, place, context),
            Instrument::Synth(name, _) => stamp.event(EventKind::Synth, name, options, place),
            Instrument::OwnSynth => {
                stamp.event(EventKind::Synth, instruments::bare(&self.lane.instrument), options, place)
            }
            Instrument::Unknown => return,
        };
        let fx = self.enclosing.iter().fold(None, |outer, (name, options)| {
            Some(loops::open(stamp.event(EventKind::Fx, name, borrowed(options), place), outer, context))
        });
        let node = context.new_node();
        context.emit_or_report(event.with_fx(fx.clone()).with_node(node));
        for effect in std::iter::successors(fx, |effect| effect.outer.clone()) {
            context.end_effect(&effect, stamp.time(), None);
        }
    }
}

pub(super) fn is_alive(player: &Turn) -> bool {
    Rc::strong_count(player) > 1
}

pub(super) fn unschedule(player: &Turn, context: &mut Context) {
    context.cancel(|_, work| matches!(work.job(), Some(Job::Play(other)) if Rc::ptr_eq(other, player)));
}

/// Times the waiting tasks of all players afresh, in the order of their names.
pub(super) fn reschedule_all(context: &mut Context) {
    let mut players = Vec::new();
    context.cancel(|_, work| {
        let Some(Job::Play(player)) = work.job() else { return false };
        players.push(player.clone());
        true
    });
    players.sort_by_key(|player| (player.borrow().name.clone(), player.borrow().is_loop));
    players.into_iter().for_each(|player| schedule(player, context));
}

pub(super) fn schedule(player: Turn, context: &mut Context) {
    let Some(seconds) = player.borrow_mut().next_time() else { return };
    let time = Samples::nearest(pace::sample_of(seconds, context)).max(context.scheduler.now());
    let recursion = context.scheduler.recursion(&player.borrow().name);
    player.borrow_mut().declare_version(recursion, context);
    context.scheduler.schedule(Task::new(time, recursion, Work::of(Box::new(Job::Play(player)))));
}

pub(super) fn take_turn(player: Turn, context: &mut Context) {
    player.borrow_mut().advance(context);
    schedule(player, context);
}
