//! The rest of a text, which waits in the scheduler or behind one of its forms.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::{Rc, Weak};

use dacapo_core::reader::Datum;
use dacapo_core::{Evaluation, Job, NotationId};

use super::Opening;

/// The forms of a text that have yet to run.
pub(crate) struct Script {
    pub evaluation: Evaluation,
    pub forms: VecDeque<Datum>,
    pub file: Option<PathBuf>,
    /// Whether it is all of that file, and not a piece that an editor has taken from it.
    pub is_whole: bool,
    /// How many definitions had been made when it came.
    pub born: u64,
    /// The forms of the file's last version that are still running, and that no form has been matched with.
    pub earlier: Vec<(Datum, Weak<Opening>)>,
    /// These end by themselves.
    pub stopped_patterns: Vec<String>,
    /// Once it has slept its time is its own, and no longer the earliest that can be met.
    pub has_waited: bool,
}

impl Job for Script {
    fn notation(&self) -> NotationId {
        NotationId::Scheme
    }

    fn evaluation(&self) -> Option<Evaluation> {
        Some(self.evaluation)
    }
}

impl Script {
    pub fn whole_file(&self) -> Option<&PathBuf> {
        self.file.as_ref().filter(|_| self.is_whole)
    }

    /// The same form in the file's last version, if what that started is still running.
    pub fn claim(&mut self, form: &Datum) -> Option<Rc<Opening>> {
        let at = self
            .earlier
            .iter()
            .position(|(earlier, opening)| earlier.is_written_as(form) && opening.strong_count() > 0)?;
        self.earlier.remove(at).1.upgrade()
    }
}
