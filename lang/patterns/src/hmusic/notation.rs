//! HMusic as one of a session's notations.

use std::any::Any;

use dacapo_core::offer::Offer;
use dacapo_core::{
    Context, Diagnostic, Entry, Evaluation, Exporter, Notation, NotationId, Notice, Player, Program, Syntax,
};

use super::syntax::HmusicSyntax;
use super::{Hmusic, Job, file_loops, haskell, instruments, player};

pub struct HmusicNotation;

impl Notation for HmusicNotation {
    fn id(&self) -> NotationId {
        NotationId::Hmusic
    }

    fn name(&self) -> &'static str {
        "hmusic"
    }

    fn title(&self) -> &'static str {
        "HMusic"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["hmusic"]
    }

    fn syntax(&self) -> &dyn Syntax {
        &HmusicSyntax
    }

    fn reference(&self) -> Vec<Entry> {
        haskell::reference().into_iter().chain(instruments::reference()).collect()
    }

    fn start(&self, _: &mut Context) -> Result<Box<dyn Player>, Diagnostic> {
        Ok(Box::new(Hmusic::default()))
    }

    fn exporter(&self) -> Option<Exporter> {
        Some(super::export::export)
    }

    fn offers(&self) -> &'static [Offer] {
        super::offers::OFFERS
    }
}

impl Player for Hmusic {
    fn evaluate(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        self.enqueue(evaluation, program, context);
    }

    fn resume(&mut self, job: Box<dyn dacapo_core::Job>, context: &mut Context) {
        match (job as Box<dyn Any>).downcast().map(|job| *job) {
            Ok(Job::Play(turn)) => player::take_turn(turn, context),
            Ok(Job::Print(text)) => file_loops::print(text, context),
            Err(job) => job.downcast().into_iter().for_each(|reading| self.attend_to(*reading, context)),
        }
    }

    fn hear(&mut self, notice: &Notice, context: &mut Context) {
        if matches!(notice, Notice::Beat) && context.is_led() {
            self.follow_the_metronome(context);
        }
    }

    fn names(&self) -> Vec<String> {
        self.definitions.names().collect()
    }
}
