//! The analyzer's times, as remarks at the ends of lines.

use std::collections::BTreeMap;
use std::ops::Range;

use dacapo_lang::{Analysis, Notation, Program, Token, scheme_tokens};

/// By the byte at which each line ends: the period of a thread that begins on it, or else the virtual time after it.
pub fn hints(program: &Program, analysis: &Analysis) -> BTreeMap<usize, String> {
    let (text, mut hints) = (program.source.text(), BTreeMap::new());
    for statement in &analysis.statements {
        let takes_time = statement.con_vt.is_some_and(|length| length.exact() != Some(0.0));
        if let Some(time) = statement.cum_vt.filter(|_| takes_time) {
            let sign = if statement.in_function { "+" } else { "t = " };
            hints.insert(end_of_line(text, statement.place.bytes().end), format!("{sign}{time} s"));
        }
    }
    for thread in &analysis.threads {
        let period = match (thread.period, thread.period_in_beats) {
            (Some(seconds), Some(beats)) if beats.exact() == Some(1.0) => format!("every beat, {seconds} s"),
            (Some(seconds), Some(beats)) => format!("every {beats} beats, {seconds} s"),
            (Some(seconds), None) => format!("every {seconds} s"),
            (None, Some(beats)) => format!("every {beats} beats"),
            (None, None) => continue,
        };
        hints.insert(end_of_line(text, thread.place.bytes().start), period);
    }
    if program.notation == Notation::Scheme {
        hints.extend(lengths_of_patterns(text));
    }
    hints
}

/// A pattern says its own length: `(:> name beats …)`.
fn lengths_of_patterns(text: &str) -> Vec<(usize, String)> {
    let tokens: Vec<_> = scheme_tokens(text).filter(|(token, _)| *token != Token::Comment).collect();
    let length = |[opening, head, _, beats]: &[(Token, Range<usize>); 4]| {
        let (at, beats) = (end_of_line(text, opening.1.start), &text[beats.1.clone()]);
        let is_one = opening.0 == Token::Open && &text[head.1.clone()] == ":>" && beats.starts_with(char::is_numeric);
        is_one.then(|| (at, if beats == "1" { "every beat".into() } else { format!("every {beats} beats") }))
    };
    tokens.array_windows().filter_map(length).collect()
}

fn end_of_line(text: &str, from: usize) -> usize {
    text.get(from..).and_then(|rest| rest.find('\n')).map_or(text.len(), |offset| from + offset)
}
