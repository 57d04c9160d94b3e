//! The parts of a text that an editor evaluates one at a time. They are found even in text that is half typed.

use std::ops::Range;
use std::sync::Arc;

use crate::reader::{Token, tokens};
use crate::{Notation, Source};

/// A top-level form or statement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Form {
    pub bytes: Range<usize>,
    /// The names under which what it defines or starts would be running, each with the bytes that go with it.
    /// Phad and HMusic have none here, since theirs depend on what else is playing.
    pub names: Vec<(String, Range<usize>)>,
    /// Set for those of HMusic, which are heard only through an action.
    pub is_definition: bool,
}

impl Form {
    pub(crate) fn of(bytes: Range<usize>) -> Self {
        Self { bytes, names: Vec::new(), is_definition: false }
    }
}

impl Notation {
    /// In the order of the text.
    pub fn forms(self, source: &Arc<Source>) -> Vec<Form> {
        match self {
            Self::Scheme => scheme_forms(source.text()),
            Self::SonicPi => crate::ruby::forms(source),
            Self::Phad => crate::phad::forms(source.text()).into_iter().map(Form::of).collect(),
            Self::Hmusic => crate::hmusic::forms(source),
        }
    }
}

fn scheme_forms(text: &str) -> Vec<Form> {
    // While a parenthesis is missing, one at the start of a line is taken to begin a form.
    let goes_by_margin = crate::reader::is_unfinished(text);
    let (mut all, mut depth, mut is_prefixed) = (Vec::<Range<usize>>::new(), 0_usize, false);
    for (token, bytes) in tokens(text).filter(|(token, _)| !matches!(token, Token::Comment | Token::UnclosedComment)) {
        if goes_by_margin && token == Token::Open && text[..bytes.start].ends_with('\n') {
            depth = 0;
        }
        match all.last_mut().filter(|_| depth > 0 || is_prefixed || token == Token::Close) {
            Some(form) => form.end = bytes.end,
            None => all.push(bytes),
        }
        is_prefixed = matches!(token, Token::Prefix | Token::Skip);
        depth = (depth + usize::from(token == Token::Open)).saturating_sub(usize::from(token == Token::Close));
    }
    let form = |bytes: Range<usize>| {
        let names = scheme_name(&text[bytes.clone()]).map(|name| (name.into(), bytes.clone())).into_iter().collect();
        Form { names, ..Form::of(bytes) }
    };
    all.into_iter().map(form).collect()
}

fn scheme_name(form: &str) -> Option<&str> {
    let mut words = tokens(form).filter(|(token, _)| *token != Token::Comment);
    let (opening, (_, head)) = (words.next()?.0, words.next()?);
    let name = match &form[head] {
        "define" | ":>" | ":|" => words.find(|(token, _)| *token != Token::Open),
        "let" => words.next(),
        _ => None,
    };
    name.filter(|(token, _)| opening == Token::Open && *token == Token::Word).map(|(_, bytes)| &form[bytes])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forms(notation: Notation, text: &str) -> Vec<String> {
        let shown = |form: Form| form.names.iter().fold(text[form.bytes].to_owned(), |all, it| all + " = " + &it.0);
        notation.forms(&Source::new("song", text)).into_iter().map(shown).collect()
    }

    #[test]
    fn scheme_is_split_into_its_top_level_forms() {
        let text = "(define (a x) \")\") ; (b)\n'(c) d\n(let up ()\n(e))";
        assert_eq!(forms(Notation::Scheme, text), ["(define (a x) \")\") = a", "'(c)", "d", "(let up ()\n(e)) = up"]);
    }

    #[test]
    fn a_form_that_is_left_open_does_not_swallow_the_next() {
        assert_eq!(forms(Notation::Scheme, "(define a\n  (b)\n(c)"), ["(define a\n  (b) = a", "(c)"]);
    }

    #[test]
    fn phad_is_split_into_lines_and_orders_though_a_quote_is_left_open() {
        let lines = ["\"c\n e\" // \"é\n  >> saw", "force start \"g >> harp", "stop saw", "\"a\" >> soft"];
        let text = format!("// \"c\"\n{} \"b\" >> saw // end", lines.join("\n"));
        assert_eq!(forms(Notation::Phad, &text), [&lines[..], &["\"b\" >> saw"]].concat());
    }

    #[test]
    fn hmusic_is_split_into_definitions_and_statements() {
        let all = ["a :: Track", "a = b\n:|| c\n  where c = b", "f (p :| q)\n| True = p", "loop 1 $ let b = a in b"];
        let source = Source::new("song", all.join("\n{- no\nform -}\n"));
        assert_eq!(forms(Notation::Hmusic, source.text()), all);
        let kinds = Notation::Hmusic.forms(&source).into_iter().map(|form| form.is_definition);
        assert_eq!(Vec::from_iter(kinds), [true, true, true, false]);
    }

    #[test]
    fn sonic_pi_is_split_into_statements_with_the_loops_in_them() {
        let nested = "with_fx :echo do\n live_loop(:a) { }\n in_thread(name: 'b') { }\nend";
        let found = forms(Notation::SonicPi, &format!("play (ring 1).tick # live_loop :c\n{nested}\nputs <<E\né\nE\n"));
        assert_eq!(found, ["play (ring 1).tick", &format!("{nested} = a = b"), "puts <<E\né\nE\n"]);
    }
}
