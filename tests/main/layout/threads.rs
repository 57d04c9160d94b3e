//! Whether public functions have the line `/// Thread: …. Real-time safe: yes.`, or `no.`

use std::collections::BTreeSet;

use super::crates::Crate;
use super::tokens::{Token, end_of_item, is_word, text};

/// The place and the name of each that lacks it. The methods of a type that is not `pub` are not public.
pub fn unsaid(of: &Crate) -> Vec<String> {
    let runs = of.files.iter().flat_map(|file| file.tokens.windows(3));
    let types = runs.filter(|run| run[0].text == "pub" && matches!(&*run[1].text, "struct" | "enum"));
    let public_types: BTreeSet<_> = types.map(|run| &*run[2].text).collect();
    let mut unsaid = Vec::new();
    for file in &of.files {
        let names = silent_functions(&file.tokens, false, &public_types).into_iter();
        unsaid.extend(names.map(|name| format!("{}:{}: {}", file.path.display(), name.line, name.text)));
    }
    unsaid
}

fn silent_functions<'a>(mut items: &'a [Token], all_are_public: bool, types: &BTreeSet<&str>) -> Vec<&'a Token> {
    let mut silent = Vec::new();
    while let Some(item) = items.split_off(..end_of_item(items, 0).max(1)) {
        let is_a_kind = |token: &Token| matches!(&*token.text, "fn" | "impl" | "trait" | "mod" | "{");
        let Some(kind) = item.iter().position(is_a_kind) else { continue };
        let is_public = (0..kind).any(|at| text(item, at) == "pub" && text(item, at + 1) != "(");
        let body = item.iter().position(|token| token.text == "{").map_or(&[][..], |at| &item[at + 1..item.len() - 1]);
        match text(item, kind) {
            "fn" if (is_public || all_are_public) && is_word(text(item, kind + 1)) => {
                silent.extend((!item[..kind].iter().any(says_it)).then_some(&item[kind + 1]));
            }
            "impl" if types.contains(implemented(&item[kind + 1..])) => {
                silent.extend(silent_functions(body, false, types));
            }
            "trait" if is_public => silent.extend(silent_functions(body, true, types)),
            "mod" if is_public => silent.extend(silent_functions(body, false, types)),
            _ => {}
        }
    }
    silent
}

/// The first word after `impl` and its `<…>`.
fn implemented(tokens: &[Token]) -> &str {
    let mut depth = 0;
    let is_outside = |token: &&Token| {
        depth += i32::from(token.text == "<") - i32::from(token.text == ">");
        depth == 0 && is_word(&token.text)
    };
    tokens.iter().find(is_outside).map_or("", |token| &token.text)
}

fn says_it(comment: &Token) -> bool {
    let said = comment.text.strip_prefix("/// Thread: ").and_then(|rest| rest.split_once(". Real-time safe: "));
    said.is_some_and(|(_, answer)| answer.starts_with("yes") || answer.starts_with("no"))
}
