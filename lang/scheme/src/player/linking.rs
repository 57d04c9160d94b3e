//! Compiles the part of the prelude that a text is the first to use, and gives way between its definitions.

use std::rc::Rc;

use dacapo_core::reader::Datum;
use dacapo_core::{Evaluation, Job, NotationId, Program, Work};
use dacapo_time::Verdict;

use super::Scheme;
use crate::data::Answer;

/// A text that has been read, and has yet to run.
pub(crate) struct Linking {
    evaluation: Evaluation,
    program: Program,
    forms: Answer<Vec<Datum>>,
    /// Its place in the line. No text may overtake one that it could be using.
    ticket: Rc<()>,
}

impl Job for Linking {
    fn notation(&self) -> NotationId {
        NotationId::Scheme
    }

    fn evaluation(&self) -> Option<Evaluation> {
        Some(self.evaluation)
    }
}

impl Scheme {
    pub(super) fn begin_linking(&mut self, evaluation: Evaluation, program: Program, forms: Answer<Vec<Datum>>) {
        let ticket = Rc::new(());
        self.linking.push(Rc::downgrade(&ticket));
        self.go_on_linking(Linking { evaluation, program, forms, ticket });
    }

    pub fn go_on_linking(&mut self, mut text: Linking) {
        self.linking.retain(|ticket| ticket.strong_count() > 0);
        let mut gives_way = self.linking.first().is_some_and(|first| first.as_ptr() != Rc::as_ptr(&text.ticket));
        while !gives_way && text.forms.as_ref().is_ok_and(|forms| !forms.is_empty()) {
            match self.machine.prepare_to_link() {
                Ok(true) => gives_way = self.state.context_mut().scheduler.check_in() == Verdict::GiveWay,
                Ok(false) => break,
                Err(error) => text.forms = Err(error),
            }
        }
        if gives_way {
            return self.state.context_mut().scheduler.suspend(Work::of(Box::new(text)));
        }
        self.evaluate_text(text.evaluation, text.program, text.forms);
    }
}
