//! The tree of buses, with the master at its root. Each is rendered before the one that it feeds, and those that are
//! equally far from the master can be rendered side by side.

use std::collections::HashMap;

use super::bus::Bus;
use super::command::Spent;
use super::outputs::Outputs;
use super::rings::{Report, Returns};
use super::workers::{Job, Workers};
use super::{BusId, Group, mix};

pub(super) const BUS_LIMIT: usize = 4096;

const MASTER: usize = 0;

pub(super) struct Buses {
    /// A bus keeps its index for life.
    places: Vec<Option<Box<Bus>>>,
    indices: HashMap<BusId, usize>,
    /// The distance from the master and the index of all the others, nearest first.
    order: Vec<(usize, usize)>,
}

impl Buses {
    pub fn new(sample_rate: u32) -> Self {
        let mut places = Vec::with_capacity(BUS_LIMIT + 1);
        places.push(Some(Box::new(Bus::new(BusId::MASTER, Group(u64::MAX), sample_rate))));
        // A table that is at most half full is tidied in place, and never grows.
        let mut indices = HashMap::with_capacity(2 * BUS_LIMIT + 4);
        indices.insert(BusId::MASTER, MASTER);
        Self { places, indices, order: Vec::with_capacity(BUS_LIMIT) }
    }

    pub fn at(&mut self, index: usize) -> &mut Bus {
        self.places[index].as_mut().expect("a bus outlives its users")
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Bus> {
        self.places.iter_mut().flatten().map(|bus| &mut **bus)
    }

    pub fn get(&mut self, id: BusId) -> Option<&mut Bus> {
        Some(self.at(*self.indices.get(&id)?))
    }

    pub fn find_or_master(&self, id: BusId) -> usize {
        self.indices.get(&id).copied().unwrap_or(MASTER)
    }

    pub fn add(&mut self, mut bus: Box<Bus>, target: BusId, returns: &mut Returns) {
        if self.order.len() == BUS_LIMIT {
            returns.report(Report::BusLimit);
            return returns.give(Spent::Bus(bus));
        }
        bus.target = self.find_or_master(target);
        self.at(bus.target).users += 1;
        let index = self.places.iter().position(Option::is_none).unwrap_or_else(|| {
            self.places.push(None);
            self.places.len() - 1
        });
        let rank = (path(&self.places, bus.target).count(), index);
        self.order.insert(self.order.partition_point(|&other| other < rank), rank);
        self.indices.insert(bus.id, index);
        self.places[index] = Some(bus);
    }

    /// Does nothing if the sound would go round in a circle.
    pub fn connect(&mut self, bus: BusId, target: BusId) {
        let (index, target) = (self.find_or_master(bus), self.find_or_master(target));
        if path(&self.places, target).any(|on_the_way| on_the_way == index) {
            return;
        }
        let former = std::mem::replace(&mut self.at(index).target, target);
        self.at(former).users -= 1;
        self.at(target).users += 1;
        self.order.iter_mut().for_each(|(distance, index)| *distance = path(&self.places, *index).count() - 1);
        self.order.sort_unstable();
    }

    /// Renders the block that begins at `start` into the outputs.
    pub fn render(&mut self, start: u64, workers: &mut Workers, outputs: &mut Outputs, returns: &mut Returns) {
        outputs.begin_block();
        let mut end = self.order.len();
        while let Some(&(distance, _)) = self.order[..end].last() {
            let level = self.order.partition_point(|&(other, _)| other < distance)..end;
            let indices = self.order[level.clone()].iter().map(|&(_, index)| index);
            workers.run(&mut self.places, indices, |bus| bus.is_awake(start), start);
            end = level.start;
            level.rev().for_each(|position| self.pass_on(position, start, outputs, returns));
        }
        while self.places.pop_if(|bus| bus.is_none()).is_some() {}
        let master = self.at(MASTER);
        if master.is_awake(start) {
            master.run(start, &mut workers.scratch);
        }
        let sound = master.finish_block(start, outputs, returns);
        outputs.finish_block(sound.as_ref(), start);
    }

    /// Hands a bus's block to its target, and lets the bus go if it is finished.
    fn pass_on(&mut self, position: usize, start: u64, outputs: &mut Outputs, returns: &mut Returns) {
        let index = self.order[position].1;
        let mut bus = self.places[index].take().expect("a bus in the order has its place");
        let target = self.at(bus.target);
        if let Some(sound) = bus.finish_block(start, outputs, returns) {
            mix::add(target.input(), &sound);
        }
        if bus.is_finished() {
            target.users -= 1;
            self.order.remove(position);
            self.indices.remove(&bus.id);
            bus.dismantle(returns);
            returns.give(Spent::Bus(bus));
        } else {
            self.places[index] = Some(bus);
        }
    }
}

/// The buses from this one to the master, both included.
fn path(places: &[Option<Box<Bus>>], from: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(from), |&index| places[index].as_ref().filter(|_| index != MASTER).map(|bus| bus.target))
}
