//! The analyzer's times, as remarks at the ends of lines.

use std::collections::BTreeMap;

use dacapo_lang::{Analysis, Place};

/// By the byte at which each line ends: the period of a thread that begins on it, or else the virtual time after it.
pub fn hints(analysis: &Analysis) -> BTreeMap<usize, String> {
    let mut hints = BTreeMap::new();
    for statement in &analysis.statements {
        let takes_time = statement.con_vt.is_some_and(|length| length.exact() != Some(0.0));
        if let Some(time) = statement.cum_vt.filter(|_| takes_time) {
            let sign = if statement.in_function { "+" } else { "t = " };
            hints.insert(end_of_line(&statement.place, statement.place.bytes().end), format!("{sign}{time} s"));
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
        hints.insert(end_of_line(&thread.place, thread.place.bytes().start), period);
    }
    hints
}

fn end_of_line(place: &Place, from: usize) -> usize {
    let text = place.source().text();
    text[from..].find('\n').map_or(text.len(), |offset| from + offset)
}
