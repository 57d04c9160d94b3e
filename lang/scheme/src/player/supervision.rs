//! Answers trouble as the piece has asked: when any of a supervised group fails, the rest of it is stopped, and its
//! first call is made again on a later beat.

use std::rc::Rc;

use dacapo_core::Diagnostic;
use dacapo_time::{RecursionId, Samples, Task};

use super::Scheme;
use crate::call::{Call, Group, stop_group};
use crate::data::{Val, symbol};

impl Scheme {
    /// Gives the words that tell the user of it.
    pub(crate) fn restart(&self, group: &Rc<Group>) -> Option<String> {
        let (restart, now, rate) = (group.restart.as_ref()?, self.state.now(), self.state.context().rate());
        stop_group(&mut self.state.context_mut(), group.number);
        let mut backoff = restart.backoff.get();
        let earliest = rate.samples(backoff.after_failure(rate.seconds(now)));
        restart.backoff.set(backoff);
        let recursion = *restart.members.borrow().first()?;
        let wait = rate.seconds(self.state.start_group(group, recursion, earliest, 0) - now);
        let context = self.state.context();
        Some(format!("{} starts again in {wait:.1} s.", context.scheduler.describe(recursion).name))
    }

    pub fn hear_of_lateness(&mut self, name: &str, milliseconds: f64, time: Samples) {
        let Some((callee, lineage)) = self.state.supervision.borrow().on_late.clone() else { return };
        let (args, scheduler) = (vec![symbol(name), Val::NumV(milliseconds)], &mut self.state.context_mut().scheduler);
        let (recursion, call) =
            (scheduler.recursion("on-late"), Call { callee, args, lineage, made_by: 0, extras: None });
        scheduler.schedule(Task::new(time, recursion, call.into_work()).essential());
    }

    /// The scheduler has taken the recursion's tasks away.
    pub fn restart_groups_of(&mut self, recursion: RecursionId) {
        let has_it = |group: &&Rc<Group>| group.restart.iter().any(|it| it.members.borrow().contains(&recursion));
        let groups: Vec<_> = self.state.supervision.borrow().supervised.iter().filter(has_it).cloned().collect();
        for words in groups.iter().filter_map(|group| self.restart(group)) {
            self.state.context_mut().report(Diagnostic::note(words));
        }
    }
}
