//! Bounds the number of threads, each of which takes far more memory than a task of another language.

use std::collections::HashMap;
use std::rc::Rc;

use super::thread::Thread;
use super::turn::Turn;
use crate::session::Work;
use crate::{Diagnostic, Place};

const MOST_THREADS: usize = 50_000;

/// Each thread that another has started holds a clone.
#[derive(Clone, Default)]
pub(super) struct Census(Rc<()>);

pub(super) struct Origin {
    /// The block or the text that the thread runs.
    place: Place,
    _census: Census,
}

impl Thread {
    /// The same for all threads from one block, whatever their names and however often its text was evaluated.
    fn brood(&self) -> Option<(&str, usize)> {
        self.state.origin.as_ref().map(|Origin { place, .. }| (place.source().name(), place.bytes().start))
    }
}

impl Turn<'_> {
    /// Counts a new thread. Past the limit it stops the greatest brood, and says whether this one is spared.
    pub(super) fn admits(&mut self, thread: &mut Thread, place: Place) -> bool {
        // One that has been stopped runs on until it sleeps, and would begin its brood anew.
        if self.thread.life.ends_at.get() == f64::NEG_INFINITY {
            return false;
        }
        thread.state.origin = Some(Origin { place, _census: self.shared.census.clone() });
        let most = MOST_THREADS.min(self.performance.scheduler.settings().most_tasks / 2);
        Rc::strong_count(&self.shared.census.0) - 1 <= most || self.make_room_for(thread, most)
    }

    #[cold]
    fn make_room_for(&mut self, newcomer: &Thread, most: usize) -> bool {
        let mut broods = HashMap::new();
        for (_, work) in self.performance.scheduler.jobs() {
            if let Work::SonicPi(thread) = work
                && let Some((brood, origin)) = thread.brood().zip(thread.state.origin.as_ref())
            {
                broods.entry(brood).or_insert((0, &origin.place)).0 += 1;
            }
        }
        let Some((_, (count, place))) = broods.into_iter().max_by_key(|&(brood, (count, _))| (count, brood)) else {
            return true;
        };
        let place = place.clone();
        let doomed = Some((place.source().name(), place.bytes().start));
        self.performance.cancel(|_, work| matches!(work, Work::SonicPi(thread) if thread.brood() == doomed));
        let is_its_own = |origin: &Origin| Some((origin.place.source().name(), origin.place.bytes().start)) == doomed;
        if self.thread.origin.as_ref().is_some_and(is_its_own) {
            self.thread.life.ends_at.set(f64::NEG_INFINITY);
        }
        let error = Diagnostic::error(format!("the {count} threads from here were stopped, as {most} is the most"));
        self.report(error.at(&super::live_loop::opening(&place)).with_help("Do they start faster than they end?"));
        newcomer.brood() != doomed
    }
}
