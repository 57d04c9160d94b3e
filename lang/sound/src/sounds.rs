//! A session's sounds: what can be played, and the way to the engine that plays it.

use std::rc::Rc;

use dacapo_audio::Status;
use dacapo_core::{Engine, Event, Work};
use dacapo_time::{Rate, Samples, Scheduler};

use crate::bridge::{Bridge, OptionCheck, Order};
use crate::dsp::Library;
use crate::sample_files::SampleFiles;
use crate::sample_folders::SampleFolders;

/// Keeps the sound of several processes as one. Only the primary has an engine.
pub trait Relay {
    fn is_primary(&self) -> bool;

    fn send_to_the_primary(&self, time: Samples, order: Order);

    /// Lets the others play the sound, or use the function, that has just been defined.
    fn share_definition(&self, name: &str, library: &Library);
}

pub struct Sounds {
    pub library: Library,
    pub(crate) samples: SampleFiles,
    /// None if events make no sound here.
    pub bridge: Option<Bridge>,
    pub(crate) option_check: OptionCheck,
    pub relay: Option<Rc<dyn Relay>>,
    /// In a process that is not the primary: whether the primary's events sound.
    pub has_an_engine_behind_it: bool,
}

impl Sounds {
    pub(crate) fn new(rate: Rate, folders: SampleFolders) -> Self {
        let (library, samples) = (Library::new(rate.0), SampleFiles::new(folders));
        Self {
            library,
            samples,
            bridge: None,
            option_check: OptionCheck::default(),
            relay: None,
            has_an_engine_behind_it: false,
        }
    }

    pub fn status(&self) -> Option<&Status> {
        self.bridge.as_ref().map(Bridge::status)
    }

    /// Looks at files afresh, and begins to make ready the sounds that these words name.
    pub fn expect_program(&mut self, text: &str) {
        self.samples.look_afresh();
        self.bridge.iter_mut().for_each(|bridge| bridge.expect_program(text));
    }

    /// Whether an output is waiting for the sound, so that this thread must wait for nothing.
    pub(crate) fn is_live(&self, scheduler: &Scheduler<Work>) -> bool {
        self.bridge.as_ref().is_some_and(|bridge| !may_wait(bridge, scheduler))
    }

    fn uplink(&self) -> Option<&Rc<dyn Relay>> {
        self.relay.as_ref().filter(|relay| !relay.is_primary())
    }

    pub(crate) fn order(&mut self, time: Samples, order: Order, scheduler: &Scheduler<Work>) {
        if let Some(uplink) = self.uplink() {
            uplink.send_to_the_primary(time, order);
        } else if let Some(bridge) = &mut self.bridge {
            bridge.order(time, order, may_wait(bridge, scheduler));
        }
    }
}

/// Whether no output is waiting for the sound.
pub(crate) fn may_wait(bridge: &Bridge, scheduler: &Scheduler<Work>) -> bool {
    bridge.status().largest_callback() == 0 || !scheduler.clock().is_running()
}

impl Engine for Sounds {
    fn takes_orders(&self) -> bool {
        self.bridge.is_some() || self.uplink().is_some()
    }

    /// An event for the past sounds as early as a live engine could still play it.
    fn expect(&mut self, event: &mut Event, scheduler: &Scheduler<Work>) {
        let Some(bridge) = &mut self.bridge else { return };
        let (settings, now) = (scheduler.settings(), scheduler.now());
        if event.time < now {
            event.not_before = now - settings.rate.samples_in(settings.lookahead);
        }
        if !may_wait(bridge, scheduler) {
            bridge.expect(event);
        }
    }

    fn play(&mut self, event: Event, scheduler: &Scheduler<Work>) {
        match self.bridge.as_mut().filter(|_| event.sound_action().is_some()) {
            Some(bridge) => {
                bridge.order(event.time.max(event.not_before), Order::Event(event), may_wait(bridge, scheduler))
            }
            None => {
                // Another process's events are looked at in the primary.
                if self.uplink().is_none() {
                    self.option_check.look_at(&event, &self.library);
                }
                event.recycle();
            }
        }
    }

    fn hush(&mut self, time: Samples, scheduler: &Scheduler<Work>) {
        self.order(time, Order::Hush, scheduler);
    }

    fn figure(&self, name: &str) -> f64 {
        self.status().map_or(0.0, |engine| match name {
            "underruns" => engine.underruns() as f64,
            "load" => engine.load().into(),
            _ => engine.voices() as f64,
        })
    }
}
