//! Live loops. A new version takes over at the next pass; if it fails, the last good one plays on, in phase.

use std::rc::Rc;

use super::instant::Instant;
use super::thread::Surroundings;
use super::turn::Turn;
use dacapo_core::Backoff;
use dacapo_core::{Diagnostic, Place};
use dacapo_core::{OpenEffect, PartState, Version};
use dacapo_ruby::{Arithmetic, Fiber, Method, Proc, Symbol, Value};

pub(crate) struct LiveLoop {
    pub name: Symbol,
    pub latest: Rc<Version>,
    pub backoff: Backoff,
}

/// What a live loop's [`Version`] plays.
pub(crate) struct Body {
    pub block: Rc<Proc>,
    pub cues_itself: bool,
    pub is_supervised: bool,
    /// The number of the run that last moved the loop, and the effect that it put it in.
    pub run: u32,
    pub effect: Option<Rc<OpenEffect>>,
}

impl Body {
    pub fn of(version: &Version) -> &Self {
        version.body().expect("a live loop's versions are made of its blocks")
    }
}

pub(crate) struct Pass {
    version: Rc<Version>,
    argument: Value,
    start: Surroundings,
    syncs_before: u64,
    /// Set when this pass stands in for one that failed at that time.
    pub silent_before: Option<Instant>,
}

impl Turn<'_> {
    /// Called when a pass has ended with `value`, or the wait before the first has. None if the loop is to end.
    pub fn next_pass(&mut self, value: Value) -> Option<Fiber> {
        let mut silent_before = None;
        if let Some(pass) = &self.thread.pass {
            if self.thread.own.time <= pass.start.time && self.thread.syncs == pass.syncs_before {
                let (name, place) = (self.loop_name()?, pass.version.place());
                let error = Diagnostic::error(format!("the live loop :{name} never sleeps")).at(&opening(&place));
                return self.recover(error.with_help("Each pass needs a sleep or a sync."));
            }
            pass.version.pass();
            silent_before = pass.silent_before;
        }
        self.begin_pass("__pass", value, silent_before, true)
    }

    fn begin_pass(&mut self, by: &str, argument: Value, silent_before: Option<Instant>, is_new: bool) -> Option<Fiber> {
        let (name, version) =
            self.thread.life.live_loop.borrow().as_ref().map(|it| (it.name.clone(), it.latest.clone()))?;
        self.thread.own.effect = Body::of(&version).effect.clone();
        let cue = (Body::of(&version).cues_itself && is_new).then_some(name);
        let arguments = [argument.clone(), cue.into()];
        let (start, syncs_before) = (self.thread.own.clone(), self.thread.syncs);
        self.thread.pass = Some(Box::new(Pass { version, argument, start, syncs_before, silent_before }));
        Some(Fiber::sending(&self.world.main, Symbol::new(by), &arguments))
    }

    /// Asked for after the pass has made its cue, since an earlier thread may change the loop at this very time.
    pub fn body_of_pass(&mut self) -> Option<Rc<Proc>> {
        let latest = self.thread.life.live_loop.borrow().as_ref()?.latest.clone();
        self.thread.own.effect = Body::of(&latest).effect.clone();
        latest.set_state(PartState::Playing);
        let pass = self.thread.pass.as_mut()?;
        pass.version = latest;
        Some(Body::of(&pass.version).block.clone())
    }

    fn loop_name(&self) -> Option<Symbol> {
        self.thread.life.live_loop.borrow().as_ref().map(|live_loop| live_loop.name.clone())
    }

    /// Tells of an error. If it is in code that an edit brought, takes that edit back and gives a pass to go on with.
    pub fn recover(&mut self, error: Diagnostic) -> Option<Fiber> {
        let pass = self.thread.pass.take();
        let restored =
            pass.as_ref().and_then(|pass| self.restore_function(error.place()).or_else(|| self.restore_body(pass)));
        if restored.is_none() && pass.as_ref().is_some_and(|pass| Body::of(&pass.version).is_supervised) {
            return self.restart(*pass?, error);
        }
        let (Some(pass), Some(name)) = (pass, restored) else {
            let help = self.loop_name().map(|name| format!("The loop :{name} has stopped."));
            self.report(error.with_optional_help(help));
            return None;
        };
        if self.thread.own.warped_from.unwrap_or(self.thread.own.time) == pass.start.time {
            self.context.withdraw_sounds(self.thread.recursion, pass.start.time.sample(self.context.rate()));
        }
        self.context.report_fallback(error, &format!(":{name}"), self.thread.own.time.sample(self.context.rate()));
        let failed = std::mem::replace(&mut self.thread.own, pass.start);
        self.context.renew_budget();
        self.begin_pass("__pass", pass.argument, Some(failed.warped_from.unwrap_or(failed.time)), false)
    }

    /// Begins a pass a whole number of beats after the one that failed began. Ticks and random numbers go on from
    /// where they were, or it would only fail in the same way.
    fn restart(&mut self, pass: Pass, error: Diagnostic) -> Option<Fiber> {
        let failed = std::mem::replace(&mut self.thread.own, pass.start);
        let now = failed.warped_from.unwrap_or(failed.time).seconds();
        let earliest = self.thread.life.live_loop.borrow_mut().as_mut()?.backoff.after_failure(now);
        let (name, own) = (self.loop_name()?, &self.thread.own);
        let beats = ((earliest - own.time.seconds()) / own.beat_length).ceil();
        let time = own.time.plus(beats * own.beat_length);
        self.report(error.with_help(format!("The loop :{name} starts again in {:.1} s.", time.seconds() - now)));
        let own = &mut self.thread.own;
        own.beat = Arithmetic::Add.apply(&own.beat, &beats.into()).ok()?;
        (own.time, own.stream, own.ticks) = (time, failed.stream, failed.ticks);
        self.context.renew_budget();
        self.begin_pass("__pass_again", pass.argument, None, true)
    }

    fn restore_body(&mut self, failed: &Pass) -> Option<Symbol> {
        let mut live_loop = self.thread.life.live_loop.borrow_mut();
        let LiveLoop { name, latest, .. } = live_loop.as_mut()?;
        // A still newer version has come meanwhile, and is to be tried.
        let is_of_its_run = |version: &Version| Body::of(version).run == Body::of(&failed.version).run;
        if is_of_its_run(latest) {
            let good = latest.last_good().filter(|good| !is_of_its_run(good))?;
            std::mem::replace(latest, good).set_state(PartState::Stopped);
        }
        Some(name.clone())
    }

    /// Puts back the function that `place` lies in, if the latest run changed it.
    fn restore_function(&mut self, place: Option<&Place>) -> Option<Symbol> {
        let (place, top_level) = (place?, &self.world.classes.top_level);
        let (name, earlier) = top_level.ruby_methods().into_iter().find_map(|(name, function)| {
            let (whole, earlier) = (function.place(), self.shared.earlier_functions.get(&name)?);
            let is_inside =
                std::sync::Arc::ptr_eq(whole.source(), place.source()) && whole.bytes().contains(&place.bytes().start);
            (is_inside && earlier.place().text() != whole.text()).then(|| (name, earlier.clone()))
        })?;
        self.world.define(top_level, &name, Some(Method::Ruby(earlier)));
        Some(name)
    }
}

/// The first line of a block.
pub(crate) fn opening(block: &Place) -> Place {
    let start = block.bytes().start;
    Place::new(block.source(), start..start + block.text().find('\n').unwrap_or(block.text().len()))
}
