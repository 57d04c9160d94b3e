//! Frees large garbage when no thread runs that would do so as it goes.

use std::rc::{Rc, Weak};
use std::time::Duration;

use dacapo_time::{Task, Verdict};

use crate::SonicPi;
use dacapo_core::{Context, Job, NotationId, Work};

/// What reports call the task.
const NAME: &str = "freeing memory";
const BUDGET: Duration = Duration::from_secs(60);
/// The steps that are taken at the end of a thread's turn, and the turns after which the rest gets a task.
const STEPS_IN_A_TURN: usize = 4;
const MOST_TURNS: u32 = 8;

#[derive(Default)]
pub(crate) struct Garbage {
    turns: u32,
    task: Weak<()>,
}

pub(crate) struct Tidying {
    _alive: Rc<()>,
}

impl Job for Tidying {
    fn notation(&self) -> NotationId {
        NotationId::SonicPi
    }
}

impl SonicPi {
    /// For a world that is untidy after a thread's turn.
    #[cold]
    pub(crate) fn tidy_after_a_turn(&mut self, context: &mut Context, has_ended: bool) {
        (0..STEPS_IN_A_TURN).for_each(|_| self.world.tidy());
        self.garbage.turns = if self.world.is_untidy() { self.garbage.turns.saturating_add(1) } else { 0 };
        if self.garbage.turns > if has_ended { 0 } else { MOST_TURNS } && self.garbage.task.strong_count() == 0 {
            let (alive, scheduler) = (Rc::new(()), &mut context.scheduler);
            self.garbage = Garbage { turns: 0, task: Rc::downgrade(&alive) };
            let task =
                Task::new(scheduler.now(), scheduler.recursion(NAME), Work::of(Box::new(Tidying { _alive: alive })));
            scheduler.schedule(task.with_budget(BUDGET).essential());
        }
    }

    pub(crate) fn tidy(&mut self, context: &mut Context, task: Box<Tidying>) {
        while self.world.is_untidy() {
            self.world.tidy();
            if context.scheduler.check_in() == Verdict::GiveWay {
                return context.scheduler.suspend(Work::of(task));
            }
        }
    }
}
