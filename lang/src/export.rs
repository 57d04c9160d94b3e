//! Writes a piece as a Sonic Pi program that makes the same events.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dacapo_core::{Diagnostic, Export, Program, notations, on_a_deep_stack};
use dacapo_sound::Options;

#[doc = include_str!("export.md")]
pub fn export_to_sonic_pi(program: &Program, options: &Options) -> Result<Export, Diagnostic> {
    let Some(export) = program.notation.notation().and_then(|notation| notation.exporter()) else {
        let able: Vec<_> = notations().iter().filter(|it| it.exporter().is_some()).map(|it| it.title()).collect();
        let (able, given) = (able.join(" and "), program.notation);
        return Err(Diagnostic::error(format!("only {able} can be exported, and this is {given}")));
    };
    let work = || on_a_deep_stack(|| export(&program.source, &mut options.unheard()?));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Diagnostic::error("this could not be exported")))
}
