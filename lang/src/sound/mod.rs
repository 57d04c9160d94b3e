//! The bridge from events to the engine.
//!
//! Orders reach the engine in the order in which they were given, live as well as offline, which is why both give the
//! same samples. Offline, an order waits for its sample to load or its kernel to compile. Live, that work is done on
//! other threads and the orders queue up behind it for as long as they can afford to; then they overtake it.

mod clock;
mod desk;
mod options;
mod stand_ins;
mod supplies;
#[cfg(test)]
mod tests;
mod warnings;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use dacapo_audio::{Controller, DataBlock, Kernel, Status};
use dacapo_runtime::Samples;

pub use self::clock::EngineClock;
use self::desk::Desk;
use crate::dsp::Library;
use crate::{Diagnostic, Event, EventKind};

/// An order stops waiting for a slow one before it when its time is this near, beyond the device's buffer.
const LAST_MOMENT: Duration = Duration::from_millis(8);

/// How often the bridge wants a turn while something loads, and while something sounds.
const WHILE_LOADING: Duration = Duration::from_millis(1);
const WHILE_SOUNDING: Duration = Duration::from_millis(50);

pub(crate) enum Order {
    Event(Event),
    /// Old kernels, each with the one that takes over.
    Replace(Vec<(Kernel, Kernel)>),
    /// The effect for a slot on the master bus.
    Load(Arc<str>, Kernel),
    Write(DataBlock, usize, f64),
    Hush,
}

pub(crate) struct Bridge {
    desk: Desk,
    /// Each with its frame.
    queue: VecDeque<(u64, Order)>,
    /// Sounds that were overtaken while they loaded, and the events that concern them.
    stragglers: Vec<(u64, Event)>,
}

impl Bridge {
    pub fn new(controller: Controller) -> Self {
        Self { desk: Desk::new(controller), queue: VecDeque::new(), stragglers: Vec::new() }
    }

    pub fn status(&self) -> &Status {
        self.desk.status()
    }

    pub fn concerns(event: &Event) -> bool {
        use EventKind::*;
        matches!(event.kind, Synth | Sample | Fx | FxEnd | Control | Release | Kill | Mixer)
    }

    /// Looks at files afresh, and begins to compile the sounds that a program names.
    pub fn expect_program(&mut self, text: &str, library: &Library) {
        self.desk.supplies.expect_program(text, library);
    }

    /// Begins to fetch what an event will need.
    pub fn expect(&mut self, event: &Event, library: &Library) {
        self.desk.supplies.fetch_for(event, library);
    }

    /// Unless it `may_wait`, this never waits for a file or the compiler.
    pub fn order(&mut self, time: Samples, order: Order, library: &Library, may_wait: bool) {
        self.queue.push_back((time.0.max(0) as u64, order));
        self.pass_on(library, may_wait);
    }

    /// Sends the engine the orders that are ready, or that can wait no longer.
    pub fn pass_on(&mut self, library: &Library, may_wait: bool) {
        for (at, event) in std::mem::take(&mut self.stragglers) {
            self.play_or_set_aside(at, event, library, may_wait);
        }
        while let Some((at, order)) = self.queue.pop_front() {
            let is_loading =
                !may_wait && matches!(&order, Order::Event(event) if !self.desk.supplies.fetch_for(event, library));
            if is_loading && self.queue.iter().fold(at, |first, &(at, _)| first.min(at)) > self.last_moment() {
                return self.queue.push_front((at, order));
            }
            match order {
                Order::Event(event) if is_loading || !self.stragglers.is_empty() => {
                    self.play_or_set_aside(at, event, library, may_wait);
                }
                Order::Event(event) => self.desk.play(at, &event, library),
                Order::Replace(kernels) => self.desk.replace(at, &kernels),
                Order::Load(slot, kernel) => self.desk.load(at, slot, &kernel),
                Order::Write(data, index, value) => self.desk.write(at, &data, index, value),
                Order::Hush => {
                    self.stragglers.retain(|(_, event)| !event.starts_a_sound());
                    self.desk.hush(at);
                }
            }
        }
    }

    fn play_or_set_aside(&mut self, at: u64, event: Event, library: &Library, may_wait: bool) {
        let follows = |(_, earlier): &(u64, Event)| {
            // An effect must not close before a sound that plays into it has begun.
            let is_inside = earlier.effects().iter().any(|effect| Some(effect.node) == event.node);
            earlier.node == event.node || (event.kind == EventKind::FxEnd && is_inside)
        };
        let is_behind = (event.node.is_some() || event.kind == EventKind::Mixer) && self.stragglers.iter().any(follows);
        if is_behind || !(may_wait || self.desk.supplies.fetch_for(&event, library)) {
            self.desk.make_way_for(at, &event);
            self.stragglers.push((at, event));
        } else {
            self.desk.play(at, &event, library);
        }
    }

    fn last_moment(&self) -> u64 {
        let status = self.status();
        let margin = LAST_MOMENT.as_secs_f64() * f64::from(status.sample_rate());
        status.frames() + status.largest_callback() as u64 + margin as u64
    }

    /// Frees what has ended, and gives what the user should be told.
    pub fn poll(&mut self) -> Vec<Diagnostic> {
        self.desk.poll()
    }

    /// How soon it wants another turn. `None` once all is silent.
    pub fn idle_for(&self) -> Option<Duration> {
        if self.queue.is_empty() && self.stragglers.is_empty() {
            (!self.status().is_idle()).then_some(WHILE_SOUNDING)
        } else {
            Some(WHILE_LOADING)
        }
    }
}
