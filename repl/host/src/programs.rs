//! Programs' files: reading them, and keeping outputs off them.

use std::path::{Path, PathBuf};

use dacapo_lang::{Diagnostic, Notation, Program, Source};

use crate::failure::Failure;

pub fn read_program(path: &Path, notation: Option<Notation>) -> Result<Program, Diagnostic> {
    let source = Source::read(path)?;
    let notation = notation.or_else(|| Notation::of_file(path)).ok_or_else(|| {
        let help = format!("Give it one of the extensions {}, or say --lang NAME.", known(Notation::extensions));
        Diagnostic::error(format!("cannot tell what language {} is in", path.display())).with_help(help)
    })?;
    Ok(Program::file(source, notation, path.to_owned()))
}

/// Refuses to write over one of the piece's files. A forgotten argument is enough to ask for that.
pub fn spare(files: &[PathBuf], output: Option<&Path>) -> Result<(), Failure> {
    let Some((named, real)) = output.and_then(|path| Some((path, path.canonicalize().ok()?))) else { return Ok(()) };
    let is_source = Notation::of_file(named).is_some() && named.extension().is_some_and(|it| it != "txt");
    if is_source || files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == real)) {
        let message = format!("{} is a program, and would be written over", named.display());
        return Err(Failure::usage(message, "Give the output a name of its own."));
    }
    Ok(())
}

fn known<Words: IntoIterator<Item = &'static &'static str>>(words: impl Fn(Notation) -> Words) -> String {
    Notation::all().flat_map(words).copied().collect::<Vec<_>>().join(", ")
}
