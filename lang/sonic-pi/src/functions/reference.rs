//! Reads each function's help and example from where it is declared.

use super::{SUBJECTS, Subject};
use dacapo_core::{Entry, NotationId};

pub(crate) fn reference() -> Vec<Entry> {
    let mut entries = Vec::new();
    for subject in SUBJECTS {
        entries.extend(subject.natives.iter().filter_map(|native| entry(subject, native.signature, native.comment)));
        let mut comment = Vec::new();
        for line in subject.ruby.lines() {
            match line.strip_prefix('#') {
                Some(words) => comment.push(words),
                None => {
                    entries
                        .extend(line.strip_prefix("def ").and_then(|rest| entry(subject, signature(rest), &comment)));
                    comment.clear();
                }
            }
        }
    }
    entries
}

/// The name and the parameters with which a definition starts.
fn signature(definition: &str) -> &str {
    let mut depth = 0;
    let end = definition.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ' '
    });
    &definition[..end.unwrap_or(definition.len())]
}

fn entry(subject: &Subject, signature: &'static str, comment: &[&str]) -> Option<Entry> {
    let name = signature.split('(').next().filter(|name| !name.starts_with("__"))?;
    let (example, help): (Vec<&str>, Vec<&str>) = comment.iter().partition(|line| line.starts_with("     "));
    let example = example.iter().map(|line| &line[5..]).collect::<Vec<_>>().join("\n");
    let words = [name.into(), signature.into(), help.concat().trim().to_owned().into(), example.into()];
    Some(Entry::new(NotationId::SonicPi, "sonic-pi", subject.heading, words))
}
