//! Errors at run time, in the user's terms and at the user's place.

use steel::SteelErr;
use steel::rerrs::ErrorKind;

use crate::data::{Val, brief};
use crate::globals::GlobalId;
use crate::state::{Fault, FaultKind, State};
use dacapo_core::text::did_you_mean;
use dacapo_core::{Diagnostic, Place};

pub(crate) fn undefined(state: &State, id: GlobalId) -> Diagnostic {
    let globals = state.globals.borrow();
    let name = &globals[id].name;
    let guess = did_you_mean(name, globals.user_names().chain(state.offered.iter().map(|name| -> &str { name })));
    Diagnostic::error(format!("{name} is not defined")).with_optional_help(guess)
}

pub(crate) fn not_a_procedure(value: &Val) -> Diagnostic {
    let error = Diagnostic::error(format!("{} is not a procedure, so it cannot be called", brief(value)));
    error.with_help("A list that is data needs a quote in front.")
}

/// `least` and `most` bound the number of arguments that `name` takes.
pub(crate) fn wrong_count(name: &str, least: usize, most: Option<usize>, given: usize) -> Diagnostic {
    let count = match most {
        None => format!("at least {least}"),
        Some(most) if most == least => least.to_string(),
        Some(most) => format!("{least} to {most}"),
    };
    let noun = if most.unwrap_or(least) == 1 && least == 1 { "argument" } else { "arguments" };
    Diagnostic::error(format!("{name} takes {count} {noun}, not {given}"))
}

/// Refuses a call of `procedure` with `given` arguments, if it cannot take them.
#[inline]
pub(crate) fn check_call(name: impl FnOnce() -> String, procedure: &Val, given: usize) -> Result<(), Diagnostic> {
    match procedure {
        Val::Closure(closure) => {
            let least = closure.arity() - usize::from(closure.is_multi_arity());
            let most = (!closure.is_multi_arity()).then_some(least);
            if given < least || most.is_some_and(|most| given > most) {
                Err(wrong_count(&name(), least, most, given))
            } else {
                Ok(())
            }
        }
        Val::FuncV(_) | Val::BuiltIn(_) | Val::ContinuationFunction(_) => Ok(()),
        _ => Err(not_a_procedure(procedure)),
    }
}

/// The word after a call's opening parenthesis.
fn callee(place: Option<&Place>) -> Option<&str> {
    let word = place?.text().strip_prefix(['(', '['])?.split(|c: char| c.is_whitespace() || "()[]".contains(c)).next();
    word.filter(|word| !word.is_empty())
}

/// `site` is where Steel says that `error` happened.
pub(crate) fn fault(state: &State, error: &SteelErr, site: Option<Place>) -> Fault {
    let site = site.filter(|site| !site.source().is_built_in());
    let place = site.clone().or_else(|| state.callers_place());
    let Fault { mut diagnostic, kind } = state.fault.take().unwrap_or_else(|| steels_own(error, site.as_ref()).into());
    if let FaultKind::BuiltIn(name) = kind
        && !name.is_empty()
        && ["expects ", "cannot ", "would "].iter().any(|verb| diagnostic.message().starts_with(verb))
    {
        let name = if name.starts_with('%') { callee(place.as_ref()).unwrap_or("this") } else { name };
        let help = diagnostic.help().map(Into::into);
        diagnostic = Diagnostic::error(format!("{name} {}", diagnostic.message())).with_optional_help(help);
    }
    Fault { diagnostic: place.iter().fold(diagnostic, Diagnostic::at), kind }
}

/// Steel itself only finds sums of what are no numbers, calls of what is no procedure, and wrong numbers of arguments.
fn steels_own(error: &SteelErr, site: Option<&Place>) -> Diagnostic {
    let text = error.to_string();
    let numbers: Vec<usize> = text.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect();
    match (error.kind(), &numbers[..]) {
        (ErrorKind::ArityMismatch, &[.., least, given]) => {
            let most = (!text.contains("at least")).then_some(least);
            wrong_count(callee(site).unwrap_or("the procedure"), least, most, given)
        }
        _ if let Some((_, found)) = text.split_once("+ expects numbers, found: ") => Diagnostic::error(format!(
            "+ expects numbers, not {}",
            found.replace("#true", "#t").replace("#false", "#f")
        )),
        (ErrorKind::BadSyntax | ErrorKind::TypeMismatch, _) => {
            let name = callee(site).unwrap_or("what is given here");
            Diagnostic::error(format!("{name} is not a procedure, so it cannot be called"))
        }
        _ => Diagnostic::error(text.trim_start_matches("Error: ")),
    }
}
