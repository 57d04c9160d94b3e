//! The session's side of the bridge to the engine: playing through it, and changing sounds while they play.

use std::sync::Arc;

use dacapo_audio::{BLOCK, Config, Controller, DataBlock, Renderer};
use dacapo_runtime::Samples;

use super::{Performance, Session};
use crate::dsp::Outer;
use crate::reader::Datum;
use crate::sound::{Bridge, Order, Slot, Stem, Stock};
use crate::{Diagnostic, Entry, Event};

/// The most frames that the tasks run ahead for at a time, which bounds the commands that wait in the engine.
const STRETCH: usize = 4096;

/// What [`Session::run_ahead`] has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlook {
    /// The last task or event is at this time. Sound may go on beyond it.
    EndsAt(Samples),
    GoesOn,
    /// The piece cannot be run far ahead of its sound.
    Unknown,
}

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
        performance.bridge = Some(Bridge::new(controller, Stock::new(performance.sounds.clone(), &self.options)));
    }

    /// Fills `sound` with the next frames, interleaved, and runs the tasks that they need, but none from `end` on.
    /// The clock must be one that jumps. The piece and its tails are over once [`idle_for`](Self::idle_for) is `None`.
    pub fn render(&mut self, renderer: &mut Renderer, end: Samples, sound: &mut [f32]) {
        for stretch in sound.chunks_mut(STRETCH * renderer.channels()) {
            let reached =
                (renderer.position() + (stretch.len() / renderer.channels()) as u64).next_multiple_of(BLOCK as u64);
            let needed = Samples(reached as i64) + self.lookahead();
            self.hold_sound_from(needed);
            self.run_until(end.min(needed));
            renderer.render(stretch);
        }
        self.performance.borrow_mut().attend_to_sound();
    }

    /// Runs the tasks before `limit` and keeps their sound for [`render`](Self::render), to learn quickly whether the
    /// piece ends. The clock must be one that jumps.
    pub fn run_ahead(&mut self, limit: Samples) -> Outlook {
        self.hold_sound_from(Samples::ZERO);
        let mut last = Samples::ZERO;
        loop {
            let performance = self.performance.borrow();
            last = match self.next_time_of_any() {
                None => return Outlook::EndsAt(last),
                Some(next) if next >= limit => return Outlook::GoesOn,
                Some(_) if !performance.bridge.as_ref().is_none_or(Bridge::can_hold_more) => return Outlook::Unknown,
                Some(next) => next.max(last),
            };
            drop(performance);
            self.run_until(last + Samples(1));
        }
    }

    /// Remembers all that sounds from now on, for [`take_stems`](Self::take_stems).
    pub fn keep_stems(&mut self) {
        let lookahead = self.lookahead();
        self.performance.borrow_mut().bridge.iter_mut().for_each(|bridge| bridge.keep_log(lookahead));
    }

    /// A stem for each recursion or loop that has sounded, with its name. Each starts at frame 0, on an engine of its own.
    pub fn take_stems(&mut self, config: Config) -> impl Iterator<Item = (Arc<str>, Stem)> + use<> {
        let log = self.performance.borrow_mut().bridge.as_mut().and_then(Bridge::take_log);
        log.map(|log| Stem::all(log, config)).into_iter().flatten()
    }

    /// The help of a sound, or of a function for sounds, that has been defined in this session.
    pub fn help_of_own_sound(&self, name: &str) -> Option<Entry> {
        self.performance.borrow().sounds.entry(name)
    }

    fn lookahead(&self) -> Samples {
        self.options.settings.rate.samples_in(self.options.settings.lookahead)
    }

    fn hold_sound_from(&mut self, time: Samples) {
        self.performance.borrow_mut().bridge.iter_mut().for_each(|bridge| bridge.hold_from(time));
    }
}

impl Performance {
    /// Takes a `define-synth`, `define-fx`, `define-kit` or `define-dsp`, and gives its name. Whatever plays the old
    /// sound changes over at the present logical time.
    pub fn define_sound(&mut self, form: &Datum, outer: &dyn Outer) -> Result<Arc<str>, Diagnostic> {
        let defined = self.sounds.define(form, outer)?;
        self.order(self.scheduler.now(), Order::Redefine(defined.sounds));
        self.share_sound(&defined.name);
        Ok(defined.name)
    }

    /// Makes a `(lambda (sample time channel data) ...)` the effect of a slot.
    pub fn load_code(
        &mut self,
        slot: Slot,
        name: &str,
        lambda: &Datum,
        data: &DataBlock,
        outer: &dyn Outer,
    ) -> Result<(), Diagnostic> {
        let kernel = self.sounds.compile_code(name, lambda, data, outer)?;
        self.order(self.scheduler.now(), Order::Load(slot, kernel));
        Ok(())
    }

    /// Writes when the sound reaches the present logical time; without an engine, at once.
    pub fn write_data(&mut self, data: &DataBlock, index: usize, value: f64) {
        if self.bridge.is_some() || self.company.has_an_engine_behind_it {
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
        let Some(order) = self.send_up(time, order) else { return };
        self.catch_sound_up(time);
        if matches!(order, Order::Hush) {
            self.outlets.iter_mut().for_each(|outlet| outlet.hush(time));
        }
        self.hand_to_bridge(time, order);
    }

    /// How far events have gone out depends on the clock. This makes it the same for all.
    pub(super) fn catch_sound_up(&mut self, time: Samples) {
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
            bridge.order(time, order, may_wait);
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
            bridge.expect(event);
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
        bridge.pass_on(may_wait);
        bridge.poll().into_iter().for_each(|diagnostic| self.report(diagnostic));
    }
}
