//! What stands left of `=` or `->` is read as an expression, and then taken for what it matches.

use super::Parsed;
use crate::hmusic::haskell::syntax::{Expression, Form, Matcher, Shape, is_constructor};
use dacapo_core::Diagnostic;

/// `name@inner` is read as this applied to both.
pub(super) const ALIAS: &str = "@";

pub(super) fn matcher(written: &Expression) -> Parsed<Matcher> {
    let here = |shape| Matcher { shape, place: written.place.clone() };
    let list = |items: Vec<Matcher>| {
        let end = Shape::Constructor("[]".into(), Vec::new());
        items.into_iter().rev().fold(end, |rest, item| Shape::Constructor(":".into(), vec![item, here(rest)]))
    };
    let refuse = || {
        let error = Diagnostic::error("a value cannot be matched against this").at(&written.place);
        Err(error.with_help("Use names, numbers, strings and constructors, as in (X :| rest) or (MakeTrack name p)."))
    };
    Ok(here(match &written.form {
        Form::Name(name) if &**name == "_" => Shape::Anything,
        Form::Name(name) | Form::BuiltIn(name) if is_constructor(name) => Shape::Constructor(name.clone(), Vec::new()),
        Form::Name(name) => Shape::Named(name.clone(), None),
        Form::Number(number) => Shape::Number(*number),
        Form::Character(c) => Shape::Character(*c),
        Form::Text(text) if text.len() <= 1000 => list(text.chars().map(|c| here(Shape::Character(c))).collect()),
        Form::List(items) => list(items.iter().map(matcher).collect::<Parsed<_>>()?),
        Form::Apply(function, arguments) => match (&function.form, &arguments[..]) {
            (Form::BuiltIn(name), [first, inner]) if &**name == ALIAS => match matcher(first)?.shape {
                Shape::Named(name, _) => {
                    return Ok(Matcher {
                        shape: Shape::Named(name, Some(matcher(inner)?.into())),
                        place: first.place.clone(),
                    });
                }
                _ => return refuse(),
            },
            (Form::Name(name) | Form::BuiltIn(name), _) if is_constructor(name) => {
                Shape::Constructor(name.clone(), arguments.iter().map(matcher).collect::<Parsed<_>>()?)
            }
            _ => return refuse(),
        },
        _ => return refuse(),
    }))
}
