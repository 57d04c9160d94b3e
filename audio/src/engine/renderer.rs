//! The half of the engine that makes sound. Once it is made, it never allocates, frees, locks or waits.

use super::buses::Buses;
use super::command::{Command, Spent, Timed};
use super::denormals::FlushDenormals;
use super::limiter::Limiter;
use super::post::{Inbox, Returns};
use super::slide::Sliding;
use super::voices::{Stage, Voices};
use super::{BusId, Config, Status};
use crate::{BLOCK, Block, CHANNELS};

pub struct Renderer {
    inbox: Inbox,
    returns: Returns,
    status: Status,
    voices: Voices,
    buses: Buses,
    volume: Sliding,
    limiter: Limiter,
    /// The seed of the last effect that started.
    effect_seed: u64,
    block: Block,
    /// How much of `block` has been handed out.
    taken: usize,
    /// The frame after `block`.
    next_block: u64,
}

impl Renderer {
    pub(super) fn new(config: &Config, inbox: Inbox, returns: Returns, status: Status) -> Self {
        Self {
            inbox,
            returns,
            status,
            voices: Voices::new(config),
            buses: Buses::new(config.sample_rate),
            volume: Sliding::steady(1.0),
            limiter: Limiter::new(config.sample_rate),
            effect_seed: !config.seed.rotate_left(32),
            block: [[0.0; BLOCK]; CHANNELS],
            taken: BLOCK,
            next_block: 0,
        }
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    /// How many frames [`render`](Self::render) has handed out.
    pub fn position(&self) -> u64 {
        self.next_block - (BLOCK - self.taken) as u64
    }

    /// Fills `sound` with the next frames, interleaved. Real-time safe.
    ///
    /// Whole blocks are rendered, and the rest of the last is kept for the next call. So every command for a frame
    /// before the next multiple of [`BLOCK`] must have been sent by now; one that comes later is obeyed late.
    pub fn render(&mut self, sound: &mut [f32]) {
        let _flush = FlushDenormals::begin();
        for frame in sound.as_chunks_mut::<CHANNELS>().0 {
            if self.taken == BLOCK {
                self.render_block();
            }
            *frame = std::array::from_fn(|channel| self.block[channel][self.taken]);
            self.taken += 1;
        }
    }

    /// Empties the ring, so that the sender need not wait.
    pub(crate) fn receive(&mut self) {
        self.returns.flush();
        let late = self.inbox.receive(self.next_block, &mut self.returns);
        if late > 0 {
            self.status.count_late(late);
        }
    }

    fn render_block(&mut self) {
        let (start, end) = (self.next_block, self.next_block + BLOCK as u64);
        self.receive();
        while let Some(timed) = self.inbox.take_before(end) {
            self.obey(timed.frame.max(start), timed);
        }
        self.voices.render(&mut Stage { now: end, buses: &mut self.buses, returns: &mut self.returns });
        self.block = self.buses.render(start, &mut self.returns).unwrap_or([[0.0; BLOCK]; CHANNELS]);
        for (frame, index) in (start..).zip(0..BLOCK) {
            let volume = self.volume.at(frame) as f32;
            self.block.iter_mut().for_each(|channel| channel[index] *= volume);
        }
        self.limiter.process(&mut self.block);
        (self.taken, self.next_block) = (0, end);
        let is_silent = self.voices.is_empty() && self.buses.all().all(|bus| bus.is_quiet());
        self.status.publish(end, self.voices.count(), self.inbox.done, is_silent);
    }

    fn obey(&mut self, now: u64, timed: Timed) {
        let stage = &mut Stage { now, buses: &mut self.buses, returns: &mut self.returns };
        match timed.command {
            Command::Start { node, unit, bus } => self.voices.start(node, unit, stage.buses.find_or_master(bus), stage),
            Command::SwapVoice { node, unit } => self.voices.swap(node, unit, stage),
            Command::ChangeVoice(id, change) => self.voices.change(id, change, stage),
            Command::KillVoice(id) => self.voices.kill(id, stage),
            Command::AddEffect(mut effect, bus) => {
                self.effect_seed = self.effect_seed.wrapping_sub(1);
                effect.begin(now, self.effect_seed);
                match stage.buses.find(bus) {
                    Some(index) => stage.buses.at(index).append(effect, stage.returns),
                    None => stage.returns.give(Spent::Effect(effect)),
                }
            }
            Command::SwapEffect(mut effect) => {
                self.effect_seed = self.effect_seed.wrapping_sub(1);
                effect.begin(now, self.effect_seed);
                match stage.buses.holding(effect.node.id) {
                    Some(bus) => bus.swap(effect, stage.returns),
                    None => stage.returns.give(Spent::Effect(effect)),
                }
            }
            Command::ChangeEffect(id, change) => {
                if let Some(bus) = stage.buses.holding(id) {
                    bus.versions(id).for_each(|effect| effect.change(change, now));
                    bus.wake();
                }
            }
            Command::KillEffect(id) => stage.buses.holding(id).into_iter().for_each(|bus| bus.remove(id, now)),
            Command::AddBus(bus, target) => stage.buses.add(bus, target, stage.returns),
            Command::Connect(bus, target) => stage.buses.connect(bus, target),
            Command::Retire(id) => {
                let buses = stage.buses.all().filter(|bus| bus.id == id && id != BusId::MASTER);
                buses.for_each(|bus| bus.is_retired = true);
            }
            Command::Fade { group, frames } => {
                let is_meant = |other| group.is_none_or(|group| group == other);
                self.voices.fade(group, frames, stage);
                stage.buses.all().filter(|bus| is_meant(bus.group)).for_each(|bus| bus.hush(now, frames));
                // What was sent earlier for a voice can go if it would come after the fade, or the voice would.
                let is_void = |other: &Timed| {
                    let is_past = |starts| starts >= now || other.frame >= now.saturating_add(frames);
                    other.number < timed.number
                        && other.voice.is_some_and(|(of, starts)| is_meant(of) && is_past(starts))
                };
                self.inbox.cancel(is_void, |void| {
                    if let Command::Start { node, unit, .. } | Command::SwapVoice { node, unit } = void.command {
                        stage.returns.give(Spent::Node(node));
                        stage.returns.give(Spent::Unit(unit));
                    }
                });
            }
            Command::Volume(level, slide) => self.volume.slide_to(level, slide, now),
            Command::Write(data, index, value) => {
                data.set(index, value);
                stage.returns.give(Spent::Data(data));
            }
        }
    }
}
