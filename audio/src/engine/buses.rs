//! The tree of buses, with the master at its root. Each is rendered before the one that it feeds.

use std::cmp::Reverse;

use super::bus::Bus;
use super::command::Spent;
use super::post::{Report, Returns};
use super::{BusId, Group, NodeId};
use crate::Block;

pub(super) const BUS_LIMIT: usize = 4096;

const MASTER: usize = 0;

pub(super) struct Buses {
    /// A bus keeps its index for life.
    places: Vec<Option<Box<Bus>>>,
    /// The indices of all but the master. Each comes after the bus that it feeds.
    order: Vec<usize>,
}

impl Buses {
    pub fn new(sample_rate: u32) -> Self {
        let mut places = Vec::with_capacity(BUS_LIMIT + 1);
        places.push(Some(Box::new(Bus::new(BusId::MASTER, Group(u64::MAX), sample_rate))));
        Self { places, order: Vec::with_capacity(BUS_LIMIT) }
    }

    pub fn at(&mut self, index: usize) -> &mut Bus {
        self.places[index].as_mut().expect("a bus outlives its users")
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Bus> {
        self.places.iter_mut().flatten().map(|bus| &mut **bus)
    }

    pub fn find(&self, id: BusId) -> Option<usize> {
        self.places.iter().position(|bus| bus.as_ref().is_some_and(|bus| bus.id == id))
    }

    pub fn find_or_master(&self, id: BusId) -> usize {
        self.find(id).unwrap_or(MASTER)
    }

    pub fn holding(&mut self, effect: NodeId) -> Option<&mut Bus> {
        self.all().find(|bus| bus.has(effect))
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
        self.places[index] = Some(bus);
        self.order.push(index);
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
        self.order.sort_unstable_by_key(|&index| (path(&self.places, index).count(), Reverse(index)));
    }

    /// The master's block that begins at `start`, unless it is silent.
    pub fn render(&mut self, start: u64, returns: &mut Returns) -> Option<Block> {
        for position in (0..self.order.len()).rev() {
            let index = self.order[position];
            let bus = self.at(index);
            let (sound, target) = (bus.render(start, returns), bus.target);
            let is_finished = bus.is_retired && bus.users == 0 && bus.is_quiet();
            if let Some(sound) = sound {
                let sums = self.at(target).mix.plain().as_flattened_mut();
                sums.iter_mut().zip(sound.as_flattened()).for_each(|(sum, sample)| *sum += sample);
            }
            if is_finished && let Some(mut bus) = self.places[index].take() {
                bus.dismantle(returns);
                returns.give(Spent::Bus(bus));
                self.at(target).users -= 1;
                self.order.remove(position);
            }
        }
        while self.places.pop_if(|bus| bus.is_none()).is_some() {}
        self.at(MASTER).render(start, returns)
    }
}

/// The buses from this one to the master, both included.
fn path(places: &[Option<Box<Bus>>], from: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(from), |&index| places[index].as_ref().filter(|_| index != MASTER).map(|bus| bus.target))
}
