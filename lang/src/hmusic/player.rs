//! Plays a score: a temporal recursion that wakes for each step that has a hit.

use std::cell::RefCell;
use std::iter::Peekable;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_runtime::{Samples, Task};

use super::instruments::{self, Instrument};
use super::pattern::Hits;
use super::score::Score;
use super::track::Lane;
use super::{Effect, Job, pace};
use crate::loops::{self, OwnOptions, Stamp, borrowed};
use crate::session::{Performance, Work};
use crate::{Event, EventKind, Notation, Place};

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
}

struct Voice {
    lane: Lane,
    instrument: Instrument,
    enclosing: Vec<(Arc<str>, OwnOptions)>,
    options: OwnOptions,
    hits: Peekable<Hits>,
}

impl Player {
    pub(super) fn new(name: Arc<str>, is_loop: bool) -> Turn {
        Rc::new(RefCell::new(Self { name, is_loop, score: Score::default(), voices: Vec::new(), pass: None }))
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

    fn advance(&mut self, performance: &mut Performance) {
        let Some((step, stretch)) = self.next_step().zip(self.score.0.front_mut()) else { return };
        if stretch.steps == Some(step) {
            self.score.0.pop_front();
            return;
        }
        let stamp = Stamp::at(pace::sample_of(stretch.time_of(step), performance), Notation::Hmusic, performance);
        let is_heard = !performance.is_led() || stretch.time_of(step) > pace::now(performance) - STALE;
        if step == 0 {
            self.voices = stretch.song.track.lanes().into_iter().map(|lane| Voice::new(lane, performance)).collect();
        }
        stretch.played = step + 1;
        let within = step % stretch.song.track.steps();
        if within == 0 {
            self.pass = Some(step);
            self.voices.iter_mut().for_each(|voice| voice.hits = voice.lane.pattern.hits().peekable());
            if self.is_loop && is_heard {
                loops::cue(stamp, &self.name, None, &stretch.song.place, performance);
            }
        }
        for voice in &mut self.voices {
            if let Some((_, place)) = voice.hits.next_if(|(hit, _)| *hit == within).filter(|_| is_heard) {
                voice.sound(stamp, &place, performance);
            }
        }
    }
}

impl Voice {
    fn new(lane: Lane, performance: &mut Performance) -> Self {
        let (enclosing, mut options) = Effect::sorted(&lane.effects);
        let (instrument, hits) = (Instrument::of(&lane, performance), lane.pattern.hits().peekable());
        instrument.complete(&mut options);
        Self { lane, instrument, enclosing, options, hits }
    }

    fn sound(&self, stamp: Stamp, place: &Place, performance: &mut Performance) {
        let options = borrowed(&self.options);
        let event = match &self.instrument {
            Instrument::File(file) => {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                Event { file: Some(file.clone()), ..stamp.event(EventKind::Sample, name, &options, place) }
            }
            Instrument::Alias(alias) => {
                loops::sample(stamp, alias.sample, alias.stand_in, &options, place, performance)
            }
            Instrument::Synth(name, _) => stamp.event(EventKind::Synth, name.clone(), &options, place),
            Instrument::OwnSynth => {
                stamp.event(EventKind::Synth, instruments::bare(&self.lane.instrument), &options, place)
            }
            Instrument::Unknown => return,
        };
        let fx = self.enclosing.iter().fold(None, |outer, (name, options)| {
            Some(loops::open(stamp.event(EventKind::Fx, name.clone(), &borrowed(options), place), outer, performance))
        });
        loops::emit(Event { fx: fx.clone(), node: Some(performance.new_node()), ..event }, performance);
        if fx.is_some() {
            loops::close(fx, &stamp.event(EventKind::FxEnd, "", &[], place), performance);
        }
    }
}

pub(super) fn is_alive(player: &Turn) -> bool {
    Rc::strong_count(player) > 1
}

pub(super) fn unschedule(player: &Turn, performance: &mut Performance) {
    let is_its = |job: &Job| matches!(job, Job::Play(other) if Rc::ptr_eq(other, player));
    performance.cancel(|_, work| matches!(work, Work::Hmusic(job) if is_its(job)));
}

/// Times the waiting tasks of all players afresh, in the order of their names.
pub(super) fn reschedule_all(performance: &mut Performance) {
    let mut players = Vec::new();
    performance.cancel(|_, work| {
        let Work::Hmusic(job) = work else { return false };
        let Job::Play(player) = &**job else { return false };
        players.push(player.clone());
        true
    });
    players.sort_by_key(|player| (player.borrow().name.clone(), player.borrow().is_loop));
    players.into_iter().for_each(|player| schedule(player, performance));
}

pub(super) fn schedule(player: Turn, performance: &mut Performance) {
    let Some(seconds) = player.borrow_mut().next_time() else { return };
    let time = Samples::nearest(pace::sample_of(seconds, performance)).max(performance.scheduler.now());
    let recursion = performance.scheduler.recursion(&player.borrow().name);
    performance.scheduler.schedule(Task::new(time, recursion, Work::Hmusic(Box::new(Job::Play(player)))));
}

pub(super) fn take_turn(player: Turn, performance: &mut Performance) {
    player.borrow_mut().advance(performance);
    schedule(player, performance);
}
