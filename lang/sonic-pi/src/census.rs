//! Bounds the number of threads, each of which takes far more memory than a task of another language.

use std::collections::HashMap;
use std::rc::Rc;

use super::thread::{Origin, State, Thread};
use super::turn::Turn;
use dacapo_core::{Diagnostic, Place};

const MOST_THREADS: usize = 50_000;

/// The same for all threads from one block, whatever their names and however often its text was evaluated.
fn brood_of(block: &Place) -> (&str, usize) {
    (block.source().name(), block.bytes().start)
}

impl State {
    fn brood(&self) -> Option<(&str, usize)> {
        self.origin.as_ref().map(|origin| brood_of(&origin.place))
    }
}

impl Turn<'_> {
    /// Counts a new thread. Past the limit it stops the greatest brood, and says whether this one is spared.
    pub(crate) fn admits(&mut self, thread: &mut Thread, place: Place) -> bool {
        // One that has been stopped runs on until it sleeps, and would begin its brood anew.
        if self.thread.life.ends_at.get() == f64::NEG_INFINITY {
            return false;
        }
        thread.state.origin = Some(Origin { place, _census: self.shared.census.clone() });
        let most = MOST_THREADS.min(self.context.scheduler.settings().most_tasks / 2);
        Rc::strong_count(&self.shared.census) - 1 <= most || self.make_room_for(thread, most)
    }

    #[cold]
    fn make_room_for(&mut self, newcomer: &Thread, most: usize) -> bool {
        let mut broods = HashMap::new();
        for (_, work) in self.context.scheduler.jobs() {
            if let Some(thread) = work.job::<Thread>()
                && let Some(origin) = &thread.state.origin
            {
                broods.entry(brood_of(&origin.place)).or_insert((0, &origin.place)).0 += 1;
            }
        }
        let Some((_, (count, place))) = broods.into_iter().max_by_key(|&(brood, (count, _))| (count, brood)) else {
            return true;
        };
        let place = place.clone();
        let doomed = Some(brood_of(&place));
        self.context.cancel(|_, work| work.job::<Thread>().is_some_and(|thread| thread.state.brood() == doomed));
        if self.thread.brood() == doomed {
            self.thread.life.ends_at.set(f64::NEG_INFINITY);
        }
        let error = Diagnostic::error(format!("the {count} threads from here were stopped, as {most} is the most"));
        self.report(error.at(&first_line_of(&place)).with_help("Do they start faster than they end?"));
        newcomer.state.brood() != doomed
    }
}

/// The first line of a block.
pub(crate) fn first_line_of(block: &Place) -> Place {
    let start = block.bytes().start;
    Place::new(block.source(), start..start + block.text().find('\n').unwrap_or(block.text().len()))
}
