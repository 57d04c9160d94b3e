//! The groups that are supervised, and what the piece has asked to be done about lateness.

use std::rc::Rc;

use crate::call::Placed;
use dacapo_core::{MetronomeId, Placement};
use dacapo_time::{Beats, RecursionId, Samples, Task};

use super::State;
use crate::call::{Callee, Group, Lineage};
use crate::data::plain_number;

#[derive(Default)]
pub(crate) struct Supervision {
    /// Kept here too, since the scheduler may take all of a group's tasks away before it says so.
    pub supervised: Vec<Rc<Group>>,
    pub groups: u64,
    pub on_late: Option<(Callee, Rc<Lineage>)>,
}

impl Supervision {
    pub fn forget_what_has_ended(&mut self) {
        // Inner groups come later, and hold on to the outer ones.
        for index in (0..self.supervised.len()).rev() {
            if Rc::strong_count(&self.supervised[index]) == 1 {
                self.supervised.remove(index);
            }
        }
    }
}

impl State {
    /// Schedules a supervised group for its first beat from `earliest` on, and gives that time.
    pub fn start_group(&self, group: &Rc<Group>, recursion: RecursionId, earliest: Samples, made_by: u64) -> Samples {
        let (Some(restart), context) = (&group.restart, &mut *self.context_mut()) else { return earliest };
        let quantum = restart.quantum;
        let count = context.metronome().quanta_until_after(earliest - Samples(1), Beats(quantum));
        let placement = Placement::on(MetronomeId::SHARED, Beats(count * quantum));
        let sample = placement.sample(context.metronome());
        let time = Samples::nearest(sample);
        let args = [plain_number(count * quantum)].into_iter().chain(restart.args.clone()).collect();
        let call = group.call(restart.callee.clone(), args, self.globals.borrow().definitions, made_by);
        context
            .scheduler
            .schedule(Task::new(time, recursion, call.into_work_at(Some(Placed { sample, placement }))).essential());
        time
    }
}
