//! Reads a text of Phad's: at once, or on a worker if it is large.

use std::sync::Arc;

use dacapo_core::reader::LARGE;
use dacapo_core::{Context, Diagnostic, Evaluation, Outcome, Program, Reading, Source};

use super::Phad;
use super::parser::{Order, Saved, Script, parse, parts_in_good_order};
use super::part::Part;

pub(super) struct Read {
    /// With what was typed before it, if it goes on from that.
    pub source: Arc<Source>,
    pub script: Script,
    /// The parts of all the text that an editor has taken it from.
    pub written: Option<Vec<(Order, Arc<Part>)>>,
}

fn goes_on(program: &Program) -> bool {
    program.file.is_none() && program.source.text().trim_start().starts_with(['>', '&'])
}

pub(super) fn read(program: &Program, last_typed: Option<&Source>, saved: &Saved) -> Result<Read, Diagnostic> {
    let mut source = program.source.clone();
    if goes_on(program) {
        let before = last_typed.map_or("", |last| last.text().trim_end());
        source = Source::new(source.name(), format!("{before}\n{}", source.text()));
    }
    let script = parse(&source, saved)?;
    Ok(Read { script, source, written: program.whole.as_ref().map(|whole| parts_in_good_order(whole, saved)) })
}

impl Phad {
    pub(super) fn is_large(&self, program: &Program) -> bool {
        let texts =
            [Some(&program.source), program.whole.as_ref(), self.last_typed.as_ref().filter(|_| goes_on(program))];
        texts.into_iter().flatten().any(|source| source.text().len() > LARGE)
    }

    pub(super) fn read_text(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        if self.is_large(&program) || !self.readings.is_empty() {
            let reading = self.readings.enqueue(evaluation, program);
            return self.attend_to(reading, context);
        }
        conclude(evaluation, self.play_at_once(&program, context), context);
    }

    pub(super) fn play_at_once(
        &mut self,
        program: &Program,
        context: &mut Context,
    ) -> Result<Option<String>, Diagnostic> {
        self.play(program, read(program, self.last_typed.as_deref(), &self.saved), context)
    }

    pub(super) fn attend_to(&mut self, reading: Reading<Read>, context: &mut Context) {
        let read = self.readings.attend_to(reading, context, |program, _| {
            let (program, last_typed, saved) = (program.clone(), self.last_typed.clone(), self.saved.clone());
            move || read(&program, last_typed.as_deref(), &saved)
        });
        if let Some((evaluation, program, read)) = read {
            context.keep_up();
            conclude(evaluation, self.play(&program, read, context), context);
        }
    }
}

fn conclude(evaluation: Evaluation, played: Result<Option<String>, Diagnostic>, context: &mut Context) {
    match played {
        Ok(shown) => context.conclude(evaluation, Outcome::Done(shown)),
        Err(error) => context.abandon(evaluation, error),
    }
}
