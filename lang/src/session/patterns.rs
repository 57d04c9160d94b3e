//! Where Phad and HMusic join the session. Their state lies in the performance, so that Scheme can reach it too.

use dacapo_runtime::VirtualClock;

use super::{Evaluation, Options, Outcome, Performance, Program, Session};
use crate::PartStatus;
use crate::hmusic::Hmusic;
use crate::phad::Phad;

impl Session {
    /// Phad's parts, whether they play or not, oldest first.
    ///
    /// To start or stop one, evaluate `start NAME`, `stop NAME`, `force start NAME` or `force stop NAME` in Phad.
    /// Without a name these are for all parts, and before a line they are for that line's.
    pub fn parts(&self) -> Vec<PartStatus> {
        self.performance.borrow().phad.parts()
    }
}

impl Performance {
    /// One that nobody listens to, for finding sounds and samples as a run with these options would.
    pub fn unheard(options: &Options) -> Self {
        Self::new(options, VirtualClock::jumping(options.settings.rate), Box::new(|_| {}))
    }

    pub fn with_phad<T>(&mut self, act: impl FnOnce(&mut Phad, &mut Self) -> T) -> T {
        let mut phad = std::mem::take(&mut self.phad);
        let result = act(&mut phad, self);
        self.phad = phad;
        result
    }

    pub fn with_hmusic<T>(&mut self, act: impl FnOnce(&mut Hmusic, &mut Self) -> T) -> T {
        let mut hmusic = std::mem::take(&mut self.hmusic);
        let result = act(&mut hmusic, self);
        self.hmusic = hmusic;
        result
    }

    pub(super) fn evaluate_phad(&mut self, evaluation: Evaluation, program: &Program) {
        match self.with_phad(|phad, performance| phad.evaluate(program, performance)) {
            Ok(shown) => self.conclude(evaluation, Outcome::Done(shown)),
            Err(error) => self.abandon(evaluation, error),
        }
    }

    /// To be called after anything that may have changed the tempo.
    #[inline]
    pub(super) fn keep_parts_in_time(&mut self) {
        if self.phad.is_timed_by_other_than(&self.metronome) {
            self.with_phad(Phad::follow_the_metronome);
        }
        if self.is_led() && self.hmusic.is_timed_by_other_than(&self.metronome) {
            self.with_hmusic(Hmusic::follow_the_metronome);
        }
    }

    /// Begins to make ready the sounds that these words name.
    pub fn expect_sounds(&mut self, names: &str) {
        self.bridge.iter_mut().for_each(|bridge| bridge.expect_program(names));
    }
}
