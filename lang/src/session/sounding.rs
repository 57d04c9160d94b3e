//! The session's side of the bridge to the engine: playing through it, and changing sounds while they play.

use std::sync::Arc;

use dacapo_audio::{BLOCK, Controller, DataBlock, Renderer};
use dacapo_runtime::Samples;

use super::{Performance, Session};
use crate::dsp::Outer;
use crate::reader::Datum;
use crate::sound::{Bridge, Order};
use crate::{Diagnostic, Event};

/// The most frames that the tasks run ahead for at a time, which bounds the commands that wait in the engine.
const STRETCH: usize = 4096;

impl Session {
    /// From now on events sound. The engine must run at the session's rate.
    ///
    /// Offline, give the session a [`jumping`](dacapo_runtime::VirtualClock::jumping) clock and call
    /// [`render`](Self::render). Live, give it an [`EngineClock`](crate::EngineClock):
    ///
    /// ```no_run
    /// # use dacapo_audio::{Config, Output, engine};
    /// # use dacapo_lang::*;
    /// # use dacapo_runtime::Samples;
    /// let mut output = Output::none(48_000);
    /// let (controller, renderer) = engine(Config::new(48_000));
    /// let clock = EngineClock::new(controller.status().clone());
    /// output.attach(renderer);
    /// let mut session = Session::new(Options::default(), clock.clone(), |_| {})?;
    /// session.play_through(controller);
    ///
    /// session.eval(Program::typed(Source::new("piece", "play 60"), Notation::SonicPi));
    /// session.run_until(Samples::NEVER);
    /// clock.start();
    /// output.go();
    /// while let Some(pause) = session.idle_for() {
    ///     std::thread::sleep(pause);
    ///     session.run_until(Samples::NEVER);
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the rates differ.
    pub fn play_through(&mut self, controller: Controller) {
        let performance = &mut self.performance.borrow_mut();
        assert_eq!(controller.status().sample_rate(), performance.rate().0, "the engine's rate is the session's");
        performance.bridge = Some(Bridge::new(controller));
    }

    /// Fills `sound` with the next frames, interleaved, and runs the tasks that they need, but none from `end` on.
    /// The clock must be one that jumps. The piece and its tails are over once [`idle_for`](Self::idle_for) is `None`.
    pub fn render(&mut self, renderer: &mut Renderer, end: Samples, sound: &mut [f32]) {
        let lookahead = self.options.settings.rate.samples_in(self.options.settings.lookahead);
        for stretch in sound.chunks_mut(STRETCH * renderer.channels()) {
            let reached =
                (renderer.position() + (stretch.len() / renderer.channels()) as u64).next_multiple_of(BLOCK as u64);
            self.run_until(end.min(Samples(reached as i64) + lookahead));
            renderer.render(stretch);
        }
        self.performance.borrow_mut().attend_to_sound();
    }
}

impl Performance {
    /// Takes a `define-synth`, `define-fx`, `define-kit` or `define-dsp`, and gives its name. Whatever plays the old
    /// sound changes over at the present logical time.
    pub fn define_sound(&mut self, form: &Datum, outer: &dyn Outer) -> Result<Arc<str>, Diagnostic> {
        self.catch_sound_up(self.scheduler.now());
        let defined = self.sounds.define(form, outer)?;
        self.order(self.scheduler.now(), Order::Replace(defined.replaced));
        Ok(defined.name)
    }

    /// Makes a `(lambda (sample time channel data) ...)` the effect of a slot on the master bus.
    pub fn load_code(
        &mut self,
        slot: &str,
        name: &str,
        lambda: &Datum,
        data: &DataBlock,
        outer: &dyn Outer,
    ) -> Result<(), Diagnostic> {
        let kernel = self.sounds.compile_code(name, lambda, data, outer)?;
        self.order(self.scheduler.now(), Order::Load(slot.into(), kernel));
        Ok(())
    }

    /// Writes when the sound reaches the present logical time; without an engine, at once.
    pub fn write_data(&mut self, data: &DataBlock, index: usize, value: f64) {
        if self.bridge.is_some() {
            self.order(self.scheduler.now(), Order::Write(data.clone(), index, value));
        } else {
            data.set(index, value);
        }
    }

    /// Whether the engine, if there is one, has got past `time`.
    pub fn has_sounded(&self, time: Samples) -> bool {
        self.bridge.as_ref().is_none_or(|bridge| bridge.status().frames() as i64 > time.0)
    }

    /// Gives the engine an order, after the events that have been made up to its time.
    pub(crate) fn order(&mut self, time: Samples, order: Order) {
        self.catch_sound_up(time);
        self.hand_to_bridge(time, order);
    }

    /// How far events have gone out depends on the clock. This makes it the same for all.
    fn catch_sound_up(&mut self, time: Samples) {
        if self.bridge.is_some() {
            self.send_through(time);
        }
    }

    /// Whether no output is waiting for the sound.
    fn may_wait(&self) -> bool {
        let is_played = self.bridge.as_ref().is_some_and(|bridge| bridge.status().largest_callback() > 0);
        !is_played || !self.scheduler.clock().is_running()
    }

    fn hand_to_bridge(&mut self, time: Samples, order: Order) {
        let may_wait = self.may_wait();
        if let Some(bridge) = &mut self.bridge {
            bridge.order(time, order, &self.sounds, may_wait);
        }
    }

    /// An event for the past sounds as early as a live engine could still play it.
    pub(super) fn expect_sound(&mut self, event: &mut Event) {
        let may_wait = self.may_wait();
        let Some(bridge) = &mut self.bridge else { return };
        let (settings, now) = (self.scheduler.settings(), self.scheduler.now());
        if event.time < now {
            event.not_before = now - settings.rate.samples_in(settings.lookahead);
        }
        if !may_wait {
            bridge.expect(event, &self.sounds);
        }
    }

    pub(super) fn sound(&mut self, event: Event) {
        if self.bridge.is_some() && Bridge::concerns(&event) {
            self.hand_to_bridge(event.time.max(event.not_before), Order::Event(event));
        }
    }

    /// Passes on what has loaded meanwhile, and tells the user what the engine has to say.
    pub(super) fn attend_to_sound(&mut self) {
        let may_wait = self.may_wait();
        let Some(bridge) = &mut self.bridge else { return };
        bridge.pass_on(&self.sounds, may_wait);
        bridge.poll().into_iter().for_each(|diagnostic| self.report(diagnostic));
    }
}
