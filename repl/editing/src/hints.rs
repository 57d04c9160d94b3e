//! The analyzer's times, as remarks at the ends of lines.

use std::collections::BTreeMap;

use dacapo_lang::{Analysis, Program};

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
    for (start, beats) in program.notation.syntax().written_lengths(text) {
        let period = if beats == "1" { "every beat".into() } else { format!("every {beats} beats") };
        hints.insert(end_of_line(text, start), period);
    }
    hints
}

fn end_of_line(text: &str, from: usize) -> usize {
    text.get(from..).and_then(|rest| rest.find('\n')).map_or(text.len(), |offset| from + offset)
}
