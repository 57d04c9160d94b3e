//! A text's top-level definitions and statements, found by the layout rule alone.

use std::sync::Arc;

use super::tokens::{Kind, Token, tokens};
use dacapo_core::{Form, Source};

const DECLARING: [&str; 10] =
    ["data", "type", "newtype", "import", "module", "let", "infix", "infixl", "infixr", "class"];
const BEGINNING: [&str; 6] = ["(", "[", "do", "if", "case", "\\"];

/// A text that cannot be split into words is one definition.
pub(crate) fn forms(source: &Arc<Source>) -> Vec<Form> {
    let Ok(mut tokens) = tokens(source) else {
        return vec![Form::of(0..source.text().len()).defining(true)];
    };
    tokens.pop();
    let margin = tokens.first().map_or(1, |first| first.column);
    let goes_on = |_: &Token, next: &Token| {
        let may_begin = match next.kind {
            Kind::Operator => false,
            Kind::Sign => DECLARING.iter().chain(&BEGINNING).any(|word| *word == next.place.text()),
            _ => true,
        };
        !(next.begins_line && next.column <= margin && may_begin)
    };
    let form = |tokens: &[Token]| {
        Form::of(tokens[0].place.bytes().start..tokens[tokens.len() - 1].place.bytes().end).defining(defines(tokens))
    };
    tokens.chunk_by(goes_on).map(form).collect()
}

fn defines(tokens: &[Token]) -> bool {
    let mut signs = tokens.iter().filter(|token| token.kind == Kind::Sign).map(|token| token.place.text());
    let telling = signs.find(|sign| ["=", "::", "let", "do", "case", "\\"].contains(sign));
    DECLARING.contains(&tokens[0].place.text()) || matches!(telling, Some("=" | "::"))
}
