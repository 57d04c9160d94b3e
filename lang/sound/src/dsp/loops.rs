//! The message for a signal that needs itself in the same frame.

use dacapo_core::reader::Datum;
use dacapo_core::text::Diagnostic;

/// Each name needs the next, and the last needs the first. Names inside built-in functions are left out.
pub(super) fn loop_without_delay<'a>(cycle: impl Iterator<Item = &'a Datum>) -> Diagnostic {
    let names: Vec<_> = cycle.filter(|name| !name.place.source().is_built_in()).collect();
    let Some(first) = names.first() else { return Diagnostic::error("this is a loop without a delay") };
    let path = names.iter().chain([first]).map(|name| name.to_string()).collect::<Vec<_>>().join(" needs ");
    let error = Diagnostic::error(format!("a loop without a delay: {path}"))
        .at(&first.place)
        .with_help(format!("Feedback must wait at least one frame: write (pre {first}) where {first} comes back in."));
    let next = names.iter().cycle().skip(2);
    names
        .iter()
        .skip(1)
        .zip(next)
        .fold(error, |error, (name, next)| error.with_label(&name.place, format!("needs {next}")))
}
