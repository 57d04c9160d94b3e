//! The part of Haskell that HMusic is written in: lazy, with inferred types, and without classes.
//!
//! Nothing but definitions is kept from one text to the next. The language is pure, so what they stand for is worked
//! out afresh each time, from the latest version of each.

mod actions;
mod conversions;
mod definitions;
mod forms;
mod inference;
mod machine;
mod natives;
mod parser;
mod reference;
mod syntax;
mod tokens;
mod unification;
mod value;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use self::actions::Plan;
pub(super) use self::definitions::Definitions;
use self::definitions::PRELUDE;
pub(crate) use self::forms::forms;
use self::inference::Inference;
use self::machine::Machine;
use self::parser::{Module, parse};
pub(crate) use self::reference::reference;
use self::value::Value;
use super::Music;
use super::score::{Action, Song};
use dacapo_core::{Diagnostic, Place, Source};

pub(super) struct Request {
    pub source: Arc<Source>,
    /// A file stands by itself, and knows nothing that was defined before.
    pub is_file: bool,
    pub known: Definitions,
    pub looping: Option<Song>,
    pub is_abandoned: Arc<AtomicBool>,
    pub most_work: usize,
}

impl Request {
    /// With nothing defined and nothing playing.
    pub fn typed(source: Arc<Source>) -> Self {
        let (known, is_abandoned) = Default::default();
        Self { source, is_file: false, known, looping: None, is_abandoned, most_work: super::MOST_WORK }
    }
}

pub(crate) struct Results {
    /// Those that were known, and the text's.
    pub(super) definitions: Definitions,
    pub(super) actions: Vec<Action>,
    /// The value of the last expression: as text, and as it is.
    pub(super) shown: Option<String>,
    pub(super) music: Option<Music>,
    pub(super) notes: Vec<Diagnostic>,
}

/// Needs a stack of [`STACK_SIZE`](dacapo_core::STACK_SIZE).
pub(super) fn work_out(request: Request) -> Result<Results, Diagnostic> {
    let Request { source, is_file, mut known, looping, is_abandoned, most_work } = request;
    let (source, asks_for_type) = if is_file { (source, false) } else { without_commands(&source) };
    let mut own = if is_file { Definitions::default() } else { std::mem::take(&mut known) };
    let mut module = parse(&source, PRELUDE.fixities.clone().into_iter().chain(own.fixities.clone()).collect())?;
    own.add(&mut module, !is_file)?;
    let main = module.bindings.iter().find(|binding| &*binding.name == "main");
    let types = check(&module, main, &own)?;

    let (mut plan, mut shown, mut music) = (Plan { actions: Vec::new(), looping }, None, None);
    let start = Place::new(&source, 0..0);
    let mut machine = Machine::new(&own, &is_abandoned, most_work, main.map_or(start, |main| main.place.clone()));
    if main.is_some() {
        plan.carry_out(machine.global(main)?, &mut machine)?;
    }
    for (statement, (type_name, is_action)) in module.statements.iter().zip(types) {
        plan.actions.extend(shown.take().map(|earlier| Action::Print(earlier + "\n")));
        (machine.here, music) = (statement.place.clone(), None);
        if asks_for_type {
            shown = Some(format!("{} :: {type_name}", statement.place.text()));
        } else if is_action {
            plan.carry_out(machine.evaluate(statement, &None)?, &mut machine)?;
        } else {
            let value = machine.evaluate(statement, &None)?;
            music = match &value {
                Value::Pattern(pattern) => Some(Music::Pattern(pattern.clone())),
                Value::Track(track) => Some(Music::Track(track.clone())),
                _ => None,
            };
            shown = Some(machine.show(&value.into(), false)?);
        }
    }
    drop(machine);
    let idle = Diagnostic::note(format!("{} has no main, so it plays nothing by itself", source.name()));
    let idle = (is_file && main.is_none() && plan.actions.is_empty())
        .then(|| idle.with_help("Add a line such as main = loop 120 track."));
    if is_file {
        known.take_in(own);
    } else {
        known = own;
    }
    Ok(Results { definitions: known, actions: plan.actions, shown, music, notes: idle.into_iter().collect() })
}

/// Gives each statement's type, and whether it is an action.
fn check(
    module: &Module,
    main: Option<&Arc<syntax::Binding>>,
    definitions: &Definitions,
) -> Result<Vec<(String, bool)>, Diagnostic> {
    let mut inference = Inference::new(definitions);
    module.repeated.iter().try_for_each(|repeated| inference.check_repetition(repeated))?;
    module.bindings.iter().try_for_each(|binding| inference.check_definition(binding))?;
    main.into_iter().try_for_each(|main| inference.check_main(main))?;
    module.statements.iter().map(|statement| inference.check_statement(statement)).collect()
}

/// Takes GHCi's `:{`, `:}` and `:t` out of what is typed, and says whether a type is asked for.
fn without_commands(source: &Arc<Source>) -> (Arc<Source>, bool) {
    let text = source.text().trim();
    let question = [":t ", ":type "].into_iter().find_map(|command| text.strip_prefix(command));
    let inner = question.or_else(|| text.strip_prefix(":{")?.strip_suffix(":}"));
    (inner.map_or_else(|| source.clone(), |inner| Source::new(source.name(), inner)), question.is_some())
}

/// Whether the text breaks off, or is only a signature that a definition is to follow.
pub(crate) fn is_unfinished(text: &str) -> bool {
    if text.trim_start().starts_with(":{") {
        return !text.trim_end().ends_with(":}");
    }
    let read = || match parse(&Source::new("", text), HashMap::clone(&PRELUDE.fixities)) {
        Ok(module) => {
            module.bindings.iter().any(|binding| binding.clauses.is_empty() && !syntax::is_constructor(&binding.name))
        }
        Err(error) => parser::ends_too_soon(&error),
    };
    dacapo_core::on_a_deep_stack(read)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prelude_agrees_with_its_signatures() {
        let module = parse(&Source::built_in("prelude.hs", definitions::PRELUDE_TEXT), HashMap::new()).unwrap();
        assert!(module.statements.is_empty() && module.bindings.len() > 100);
        check(&module, None, &Definitions::default()).unwrap();
    }
}
