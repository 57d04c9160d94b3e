//! Phad as one of a session's notations.

use std::any::Any;

use dacapo_core::offer::Offer;
use dacapo_core::{
    Context, Diagnostic, Entry, Evaluation, Exporter, Job, Notation, NotationId, Notice, PartStatus, Player, Program,
    Syntax,
};

use super::Phad;
use super::parts::{Due, take_turn};
use super::syntax::PhadSyntax;

pub struct PhadNotation;

impl Notation for PhadNotation {
    fn id(&self) -> NotationId {
        NotationId::Phad
    }

    fn name(&self) -> &'static str {
        "phad"
    }

    fn title(&self) -> &'static str {
        "Phad"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["phad"]
    }

    fn syntax(&self) -> &dyn Syntax {
        &PhadSyntax
    }

    fn reference(&self) -> Vec<Entry> {
        super::reference::reference()
    }

    fn start(&self, _: &mut Context) -> Result<Box<dyn Player>, Diagnostic> {
        Ok(Box::new(Phad::default()))
    }

    fn has_own_instruments(&self) -> bool {
        true
    }

    fn answers_with_part_names(&self) -> bool {
        true
    }

    fn exporter(&self) -> Option<Exporter> {
        Some(|source, context| super::export::export(source, context.seed))
    }

    fn offers(&self) -> &'static [Offer] {
        super::offers::OFFERS
    }
}

impl Player for Phad {
    fn evaluate(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        self.read_text(evaluation, program, context);
    }

    fn resume(&mut self, job: Box<dyn Job>, context: &mut Context) {
        match (job as Box<dyn Any>).downcast::<Due>() {
            Ok(due) => take_turn(due.0, context),
            Err(job) => job.downcast().into_iter().for_each(|reading| self.attend_to(*reading, context)),
        }
    }

    fn hear(&mut self, notice: &Notice, context: &mut Context) {
        if matches!(notice, Notice::Beat) {
            self.parts.follow_the_metronome(context);
        }
    }

    fn written_parts(&self) -> Vec<PartStatus> {
        self.parts.status()
    }
}
