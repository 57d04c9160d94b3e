//! What the scheduler's tasks carry.
//!
//! A notation joins the session with a variant here, an arm in `Session::run` that resumes it, and an arm in
//! `Session::evaluate` that starts its programs. It acts on the world through [`Performance`](super::Performance).

use std::cmp::Ordering;

use dacapo_runtime::Job;

use super::{Evaluation, Program};

pub(crate) enum Work {
    /// Text that has yet to be read.
    Evaluate(Box<(Evaluation, Program)>),
    /// A cue or a message from outside.
    Input(Box<super::Input>),
    Scheme(crate::scheme::Call),
    /// The rest of a text in Scheme that gave way between two forms.
    Script(Box<crate::scheme::Script>),
    SonicPi(Box<crate::sonic_pi::Thread>),
    Phad(crate::phad::Turn),
    Hmusic(Box<crate::hmusic::Job>),
}

impl Work {
    /// The evaluation that this is the rest of, if somebody waits for it.
    pub(super) fn evaluation(&self) -> Option<Evaluation> {
        match self {
            Self::Evaluate(request) => Some(request.0),
            Self::Input(_) => None,
            Self::Scheme(call) => call.evaluation(),
            Self::Script(script) => Some(script.evaluation),
            Self::SonicPi(thread) => thread.evaluation(),
            Self::Phad(_) => None,
            Self::Hmusic(job) => job.evaluation(),
        }
    }

    /// A text in HMusic that has been put off comes first, since a replay queues it earlier than the run did.
    #[inline]
    fn tier(&self) -> u8 {
        match self {
            Self::Hmusic(job) if job.evaluation().is_some() => 0,
            Self::SonicPi(_) => 2,
            _ => 1,
        }
    }
}

impl Job for Work {
    /// Sonic Pi's threads have an order of their own, and come after all else.
    #[inline]
    fn rank(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::SonicPi(one), Self::SonicPi(other)) => one.rank(other),
            _ => self.tier().cmp(&other.tier()),
        }
    }
}
