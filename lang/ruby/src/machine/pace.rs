//! Counts work, and checks in with the host after every little of it, so that nothing holds the scheduler.
//!
//! A unit of work is about what a call of a simple method takes. A built-in starts on the thread's own stack. If it
//! spends more than its allowance there, it is started again on a [side stack](super::side_stack), where it is paused
//! inside [`Ruby::spend`]. So a built-in changes nothing before it has called [`Ruby::commit`] or spent all that it
//! will, and it keeps no value borrowed while it spends.

use super::{Fiber, Ruby, World};
use crate::values::{Fault, Outcome, Signal, cycles, release};

pub(super) const WORK_BETWEEN_CHECK_INS: isize = 32;
pub(super) const ALLOWANCE: usize = 4096;
/// The work that Ruby may do for one function of the host's, which is a few milliseconds.
pub(super) const MOST_WORK_FOR_HOST: usize = 200_000;

/// The values that are freed or looked at in one go: so many, and so many more for each unit that programs have worked.
const TIDIED: usize = 4096;
const TIDIED_FOR_EACH_UNIT: usize = 8;
const MOST_TIDIED: usize = 1 << 16;

/// Whose stack Ruby runs on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Footing {
    /// The machine's own loop, which parks a thread between any two ops.
    Thread,
    /// A side stack, which can be paused anywhere.
    Aside,
    /// That of a function of the host's, which cannot be paused at all.
    Host,
}

impl Ruby<'_> {
    /// Counts work that a built-in is about to do.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Outcome<()> {
        let is_due = self.count(work);
        if self.footing == Footing::Thread {
            self.allowance = self.allowance.checked_sub(work).ok_or(Signal::TooLong)?;
            return Ok(());
        }
        if is_due { self.check_in_unparked() } else { Ok(()) }
    }

    /// For a built-in that is about to change something, and to spend at most `work` from then on.
    #[inline]
    pub(crate) fn commit(&mut self, work: usize) -> Outcome<()> {
        if self.footing == Footing::Thread && work > self.allowance { Err(Signal::TooLong) } else { Ok(()) }
    }

    /// Counts work without pausing, and says whether it is time to check in.
    #[inline(always)]
    pub(crate) fn count(&self, work: usize) -> bool {
        let left = self.world.until_check_in.get().wrapping_sub(work as isize);
        self.world.until_check_in.set(left);
        left <= 0
    }

    /// Counts a step of work, at the op before `next`. If the thread is parked, it goes on with that op.
    #[inline(always)]
    pub(super) fn count_step(&mut self, fiber: &mut Fiber, next: usize) -> Outcome<()> {
        if self.count(1) { self.check_in_at(fiber, next) } else { Ok(()) }
    }

    #[cold]
    fn check_in_at(&mut self, fiber: &mut Fiber, next: usize) -> Outcome<()> {
        let Some(frame) = fiber.frames.last_mut() else { return Ok(()) };
        frame.next_op = next;
        if self.footing != Footing::Thread {
            return self.check_in_unparked();
        }
        let verdict = self.check_in();
        if let Err(Signal::Park) = verdict {
            frame.next_op = next - 1;
            fiber.is_between_ops = true;
        }
        verdict
    }

    /// A side stack may be paused in here.
    #[cold]
    pub(super) fn check_in_unparked(&mut self) -> Outcome<()> {
        if self.footing == Footing::Aside {
            return self.host.check_in();
        }
        let work = self.world.work_for_host.get() + self.world.work_since_check_in();
        self.world.work_for_host.set(work);
        if work > MOST_WORK_FOR_HOST {
            self.world.until_check_in.set(WORK_BETWEEN_CHECK_INS);
            let fault = Fault::new("RangeError", "this is too much work for a place where the thread cannot be paused");
            return Err(fault.help("Work the value out first, and hand over the result.").into());
        }
        match self.check_in() {
            Err(Signal::Park) => Ok(()),
            verdict => verdict,
        }
    }

    #[inline]
    pub(super) fn check_in(&mut self) -> Outcome<()> {
        let work = self.world.work_since_check_in();
        self.world.until_check_in.set(WORK_BETWEEN_CHECK_INS);
        cycles::charge(work);
        if self.world.is_untidy() {
            tidy(MOST_TIDIED.min(TIDIED + TIDIED_FOR_EACH_UNIT * work));
        }
        self.host.check_in()
    }
}

impl World {
    #[inline]
    fn work_since_check_in(&self) -> usize {
        (WORK_BETWEEN_CHECK_INS - self.until_check_in.get()) as usize
    }

    /// Whether there is garbage that has yet to be freed. Running code frees some as it goes.
    #[inline]
    pub fn is_untidy(&self) -> bool {
        cycles::is_due() || release::has_piles()
    }

    /// Frees some garbage, in well under a millisecond.
    pub fn tidy(&self) {
        tidy(4 * TIDIED);
    }
}

#[cold]
fn tidy(values: usize) {
    if release::has_piles() {
        release::sweep(values);
    }
    if cycles::is_due() {
        cycles::collect(values);
    }
}
