//! All the voices that sound: where each is, and which is the oldest.
//!
//! A unit is rendered only as far as it has to be: up to a command that concerns it, and to the end of the block. So a
//! note that starts in mid-block splits the work of one unit, not of all.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use super::buses::Buses;
use super::command::Spent;
use super::fade::{Fade, KILL_SECONDS, SWAP_SECONDS};
use super::mix::Mix;
use super::node::{Change, Node};
use super::post::{Report, Returns};
use super::{Config, Group, NodeId, frames_in};
use crate::kernel::LaneBlock;

/// Something that renders one or more voices into a bus.
pub(super) trait Unit: Send {
    /// Units of the same kind can play each other's voices.
    fn kind(&self) -> Option<usize>;
    /// By lane.
    fn nodes(&mut self) -> &mut [Option<Box<Node>>];
    fn seat(&mut self, lane: usize, node: Box<Node>, seed: u64);
    fn unseat(&mut self, lane: usize) -> Option<Box<Node>>;
    /// The frames lie within one block. A voice ends by letting its fade fall.
    fn render(&mut self, frames: Range<u64>, scratch: &mut LaneBlock, mix: &mut Mix, returns: &mut Returns);
}

/// What voices need of the rest of the renderer.
pub(super) struct Stage<'a> {
    pub now: u64,
    pub buses: &'a mut Buses,
    pub returns: &'a mut Returns,
}

struct Entry {
    unit: Box<dyn Unit>,
    kind: Option<usize>,
    bus: usize,
    free_lanes: usize,
    rendered_until: u64,
}

/// The index of an entry, and a lane.
type Seat = (usize, usize);

pub(super) struct Voices {
    config: Config,
    entries: Vec<Option<Entry>>,
    /// The voices that take commands and count towards the limit.
    seats: HashMap<NodeId, Seat>,
    /// Those voices, oldest first, among some that have ended.
    by_age: VecDeque<NodeId>,
    /// Voices that were stolen or swapped and still fade. There are no more of them than the limit.
    leaving: usize,
    started: u64,
    scratch: Box<LaneBlock>,
}

impl Voices {
    pub fn new(config: &Config) -> Self {
        let limit = config.voice_limit;
        Self {
            config: config.clone(),
            entries: Vec::with_capacity(2 * limit + 1),
            // A table that is at most half full is tidied in place, and never grows.
            seats: HashMap::with_capacity(2 * limit + 4),
            by_age: VecDeque::with_capacity(2 * limit + 1),
            leaving: 0,
            started: 0,
            scratch: Box::new(LaneBlock::SILENT),
        }
    }

    pub fn count(&self) -> usize {
        self.seats.len()
    }

    pub fn is_empty(&self) -> bool {
        self.seats.is_empty() && self.leaving == 0
    }

    pub fn start(&mut self, mut node: Box<Node>, unit: Box<dyn Unit>, bus: usize, stage: &mut Stage) {
        while self.seats.len() >= self.config.voice_limit
            && let Some(oldest) = self.by_age.pop_front()
        {
            if self.reach(oldest, stage).is_some() {
                self.dismiss(oldest, KILL_SECONDS, stage);
                stage.returns.report(Report::VoiceLimit);
            }
        }
        if self.by_age.len() == self.by_age.capacity() {
            self.by_age.retain(|id| self.seats.contains_key(id));
        }
        self.by_age.push_back(node.id);
        node.born = stage.now;
        self.seat(node, unit, bus, stage);
    }

    pub fn swap(&mut self, mut node: Box<Node>, unit: Box<dyn Unit>, stage: &mut Stage) {
        let (id, frames) = (node.id, frames_in(SWAP_SECONDS, self.config.sample_rate));
        let Some(old) = self.reach(id, stage).filter(|old| !old.fade.is_falling()) else {
            node.is_superseded = true;
            stage.returns.give(Spent::Node(node));
            return stage.returns.give(Spent::Unit(unit));
        };
        node.succeed(old);
        node.fade = Fade::rising(stage.now, if node.born == stage.now { 0 } else { frames });
        let bus = self.entry(self.seats[&id].0).bus;
        self.dismiss(id, SWAP_SECONDS, stage);
        self.seat(node, unit, bus, stage);
    }

    pub fn change(&mut self, id: NodeId, change: Change, stage: &mut Stage) {
        if let Some(node) = self.reach(id, stage) {
            node.apply(change, stage.now);
        }
    }

    pub fn kill(&mut self, id: NodeId, stage: &mut Stage) {
        let frames = frames_in(KILL_SECONDS, self.config.sample_rate);
        if let Some(node) = self.reach(id, stage) {
            fade_out(node, stage.now, frames);
        }
    }

    pub fn fade(&mut self, group: Option<Group>, frames: u64, stage: &mut Stage) {
        self.render(stage);
        let nodes = self.entries.iter_mut().flatten().flat_map(|entry| entry.unit.nodes().iter_mut().flatten());
        for node in nodes.filter(|node| group.is_none_or(|group| group == node.group)) {
            fade_out(node, stage.now, frames);
        }
    }

    /// Renders every voice up to the stage's frame.
    pub fn render(&mut self, stage: &mut Stage) {
        (0..self.entries.len()).for_each(|index| self.catch_up(index, stage));
        while self.entries.pop_if(|entry| entry.is_none()).is_some() {}
    }

    fn entry(&mut self, index: usize) -> &mut Entry {
        self.entries[index].as_mut().expect("a seat is in a unit")
    }

    /// A voice, rendered up to now, unless it has ended by then.
    fn reach(&mut self, id: NodeId, stage: &mut Stage) -> Option<&mut Node> {
        self.catch_up(self.seats.get(&id)?.0, stage);
        let &(index, lane) = self.seats.get(&id)?;
        self.entry(index).unit.nodes()[lane].as_deref_mut()
    }

    /// Fades a voice that has been reached, and frees its id.
    fn dismiss(&mut self, id: NodeId, seconds: f64, stage: &mut Stage) {
        let Some((index, lane)) = self.seats.remove(&id) else { return };
        let has_room = self.leaving < self.config.voice_limit;
        let frames = if has_room { frames_in(seconds, self.config.sample_rate) } else { 0 };
        self.leaving += 1;
        if let Some(node) = &mut self.entry(index).unit.nodes()[lane] {
            fade_out(node, stage.now, frames);
        }
        self.catch_up(index, stage);
    }

    fn seat(&mut self, node: Box<Node>, mut unit: Box<dyn Unit>, bus: usize, stage: &mut Stage) {
        let kind = unit.kind();
        let has_room = |entry: &Entry| entry.free_lanes > 0 && entry.kind == kind && entry.bus == bus;
        let shared = self.entries.iter().position(|entry| entry.as_ref().is_some_and(has_room));
        shared.inspect(|&index| self.catch_up(index, stage));
        // Catching up may have ended the last voice there, and with it the unit.
        let index = if let Some(index) = shared.filter(|&index| self.entries[index].is_some()) {
            stage.returns.give(Spent::Unit(unit));
            index
        } else {
            let index = self.entries.iter().position(Option::is_none).unwrap_or_else(|| {
                self.entries.push(None);
                self.entries.len() - 1
            });
            stage.buses.at(bus).users += 1;
            let free_lanes = unit.nodes().len();
            self.entries[index] = Some(Entry { unit, kind, bus, free_lanes, rendered_until: stage.now });
            index
        };
        self.started += 1;
        let (id, seed) = (node.id, self.config.seed.rotate_left(32) ^ self.started);
        let entry = self.entry(index);
        let lane = entry.unit.nodes().iter().position(Option::is_none).expect("a lane is free");
        entry.free_lanes -= 1;
        entry.unit.seat(lane, node, seed);
        self.seats.insert(id, (index, lane));
    }

    /// Renders a unit up to now, and lets go of what has ended.
    fn catch_up(&mut self, index: usize, stage: &mut Stage) {
        let Some(entry) = &mut self.entries[index] else { return };
        let bus = stage.buses.at(entry.bus);
        entry.unit.render(entry.rendered_until..stage.now, &mut self.scratch, &mut bus.mix, stage.returns);
        entry.rendered_until = stage.now;
        let has_ended =
            |node: &Option<Box<Node>>| node.as_ref().is_some_and(|node| node.fade.is_silent_from(stage.now));
        while let Some(lane) = entry.unit.nodes().iter().position(has_ended)
            && let Some(node) = entry.unit.unseat(lane)
        {
            if self.seats.get(&node.id) == Some(&(index, lane)) {
                self.seats.remove(&node.id);
            } else {
                self.leaving -= 1;
            }
            entry.free_lanes += 1;
            stage.returns.give(Spent::Node(node));
        }
        if entry.free_lanes == entry.unit.nodes().len()
            && let Some(entry) = self.entries[index].take()
        {
            bus.users -= 1;
            stage.returns.give(Spent::Unit(entry.unit));
        }
    }
}

/// A voice that has not sounded yet needs no fade.
fn fade_out(node: &mut Node, now: u64, frames: u64) {
    node.fade.fall(now, if node.born == now { 0 } else { frames });
}
