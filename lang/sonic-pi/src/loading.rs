//! Makes a block of a text. A worker compiles a large one, so that the music goes on meanwhile.

use std::rc::Rc;
use std::sync::Arc;

use crate::head_start;
use dacapo_core::{Diagnostic, Source};
use dacapo_ruby::{Compiled, Outcome, Proc, Ruby, Script};

/// In bytes. A shorter text takes a few milliseconds at most.
const LARGE: usize = 16 << 10;
const WORK_FOR_EACH_BYTE: usize = 10;

pub(crate) fn is_large(source: &Source) -> bool {
    source.text().len() > LARGE
}

/// What has been read off a text, apart from its code.
pub(crate) struct Facts {
    pub source: Arc<Source>,
    /// In seconds.
    pub head_start: f64,
}

pub(crate) struct Loaded {
    pub top_level: Rc<Proc>,
    pub facts: Facts,
}

/// The part of the work that any thread can do.
pub(crate) fn compile(script: &Script) -> Result<(Compiled, Facts), Diagnostic> {
    let (compiled, tree) = script.compile()?;
    Ok((compiled, Facts { source: script.source().clone(), head_start: head_start::needed_by(&tree) }))
}

/// For a text that a thread asks for, in [`finish_with`](dacapo_ruby::World::finish_with).
pub(crate) fn load(ruby: &mut Ruby, script: Script) -> Outcome<Result<Loaded, Diagnostic>> {
    match ruby.in_one_piece(WORK_FOR_EACH_BYTE * script.source().text().len(), move || compile(&script))? {
        Ok((compiled, facts)) => Ok(Ok(Loaded { top_level: ruby.load(compiled)?, facts })),
        Err(error) => Ok(Err(error)),
    }
}
