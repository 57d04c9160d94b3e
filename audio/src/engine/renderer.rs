//! The half of the engine that makes sound. Once it is made, it never allocates, frees or locks, and it waits
//! only for a share of the block that another of its own threads has begun.

use super::buses::Buses;
use super::command::{Command, Spent, Timed};
use super::denormals::FlushDenormals;
use super::outputs::Outputs;
use super::rings::{Inbox, Returns};
use super::voices::{Context, Voices};
use super::workers::Workers;
use super::{BusId, Config, Status};
use crate::BLOCK;
use crate::input::{Captured, Source};

pub struct Renderer {
    inbox: Inbox,
    returns: Returns,
    status: Status,
    input: Option<Box<Source>>,
    voices: Voices,
    buses: Buses,
    outputs: Outputs,
    workers: Workers,
    /// How many frames of the outputs' block have been handed out.
    taken: usize,
    /// The frame after that block.
    next_block: u64,
}

impl Renderer {
    pub(super) fn new(config: &Config, inbox: Inbox, returns: Returns, status: Status) -> Self {
        Self {
            inbox,
            returns,
            input: None,
            voices: Voices::new(config),
            buses: Buses::new(config.sample_rate),
            outputs: Outputs::new(config),
            workers: Workers::new(config.threads, &Captured::new(), &status),
            taken: BLOCK,
            next_block: 0,
            status,
        }
    }

    /// How many samples make a frame.
    ///
    /// Thread: the audio thread. Real-time safe: yes.
    pub fn channels(&self) -> usize {
        self.outputs.channels()
    }

    /// Thread: the audio thread. Real-time safe: yes.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// How many frames [`render`](Self::render) has handed out.
    ///
    /// Thread: the audio thread. Real-time safe: yes.
    pub fn position(&self) -> u64 {
        self.next_block - (BLOCK - self.taken) as u64
    }

    /// Roughly the instructions that a frame takes at present.
    ///
    /// Thread: the audio thread. Real-time safe: yes.
    #[doc(hidden)]
    pub fn cost(&mut self) -> usize {
        let awake = self.buses.all().filter(|bus| bus.users > 0 || bus.is_awake(self.next_block));
        self.voices.cost() + awake.map(|bus| bus.cost()).sum::<usize>()
    }

    /// Fills `sound` with the next frames, interleaved.
    ///
    /// Whole blocks are rendered, and the rest of the last is kept for the next call. So every command for a frame
    /// before the next multiple of [`BLOCK`] must have been sent by now; one that comes later is obeyed late.
    ///
    /// Thread: the audio thread. Real-time safe: yes.
    pub fn render(&mut self, mut sound: &mut [f32]) {
        let (_flush, channels) = (FlushDenormals::begin(), self.channels());
        while sound.len() >= channels {
            if self.taken == BLOCK {
                self.render_block();
            }
            let frames = (sound.len() / channels).min(BLOCK - self.taken);
            let (part, rest) = sound.split_at_mut(frames * channels);
            self.outputs.interleave(self.taken, part);
            (sound, self.taken) = (rest, self.taken + frames);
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
        let burst = self.status.largest_callback();
        self.input.iter_mut().for_each(|input| input.read(start, burst, &self.workers.scratch.input));
        while let Some(timed) = self.inbox.take_before(end) {
            self.obey(timed.frame.max(start), timed);
        }
        let (buses, returns, workers) = (&mut self.buses, &mut self.returns, &mut self.workers);
        self.voices.finish_block(&mut Context { now: end, buses, returns, workers });
        buses.render(start, workers, &mut self.outputs, returns);
        (self.taken, self.next_block) = (0, end);
        let is_silent = self.voices.is_empty() && self.buses.all().all(|bus| bus.is_quiet());
        self.status.publish(end, self.voices.count(), self.inbox.done, is_silent);
    }

    fn obey(&mut self, now: u64, timed: Timed) {
        let context =
            &mut Context { now, buses: &mut self.buses, returns: &mut self.returns, workers: &mut self.workers };
        match timed.command {
            Command::Start(voice, bus) => self.voices.start(voice, context.buses.find_or_master(bus), context),
            Command::SwapVoice(voice) => self.voices.swap(voice, context),
            Command::ChangeVoice(id, change) => self.voices.change(id, change, context),
            Command::KillVoice(id) => self.voices.kill(id, context),
            Command::Reroute(id, bus, pack, batch) => {
                self.voices.reroute(id, context.buses.find_or_master(bus), (pack, batch), context)
            }
            Command::AddEffect(mut effect, bus) => {
                effect.begin(now);
                match context.buses.get(bus) {
                    Some(bus) => bus.append(effect, context.returns),
                    None => context.returns.give(Spent::Effect(effect)),
                }
            }
            Command::SwapEffect(mut effect, bus) => {
                effect.begin(now);
                match context.buses.get(bus) {
                    Some(bus) => bus.swap(effect, context.returns),
                    None => context.returns.give(Spent::Effect(effect)),
                }
            }
            Command::ChangeEffect(id, bus, change) => {
                if let Some(bus) = context.buses.get(bus) {
                    bus.versions(id).for_each(|effect| effect.change(change, now));
                    bus.wake();
                }
            }
            Command::KillEffect(id, bus) => context.buses.get(bus).into_iter().for_each(|bus| bus.remove(id, now)),
            Command::AddBus(bus, target) => context.buses.add(bus, target, context.returns),
            Command::Connect(bus, target) => context.buses.connect(bus, target),
            Command::Retire(id, longest_tail) => {
                if let Some(bus) = context.buses.get(id).filter(|_| id != BusId::MASTER) {
                    bus.tail_left = Some(longest_tail);
                }
            }
            Command::Cut(bus) => context.buses.get(bus).into_iter().for_each(|bus| bus.cut(now)),
            Command::Listen(mut input) => {
                let captured = &context.workers.scratch.input;
                captured.clear();
                input.read(self.next_block, self.status.largest_callback(), captured);
                self.input.replace(input).into_iter().for_each(|former| context.returns.give(Spent::Input(former)));
            }
            Command::Fade { group, frames } => {
                let is_meant = |other| group.is_none_or(|group| group == other);
                self.voices.fade(group, frames, context);
                context.buses.all().filter(|bus| is_meant(bus.group)).for_each(|bus| bus.hush(now, frames));
                // What was sent earlier for a voice can go if it would come after the fade, or the voice would.
                let is_void = |other: &Timed| {
                    let is_past = |starts| starts >= now || other.frame >= now.saturating_add(frames);
                    other.number < timed.number
                        && other.voice.is_some_and(|(of, starts)| is_meant(of) && is_past(starts))
                };
                self.inbox.cancel(is_void, |void| {
                    if let Command::Start(voice, _) | Command::SwapVoice(voice) = void.command {
                        voice.give_back(context.returns);
                    }
                });
            }
            Command::Volume(level, slide) => self.outputs.volume.slide_to(level, slide, now),
            Command::Write(data, index, value) => {
                data.set(index, value);
                context.returns.give(Spent::Data(data));
            }
        }
    }
}
