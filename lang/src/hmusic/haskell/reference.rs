//! The help of the built-ins, read from the comments of the prelude.
//!
//! `-- *` begins a subject. `-- |` lines are help and `-- >` lines an example, for the signature that follows them.

use super::definitions::PRELUDE_TEXT;
use crate::{Entry, Notation};

pub(crate) fn reference() -> Vec<Entry> {
    let (mut entries, mut subject, mut help, mut example) = (Vec::new(), "", Vec::new(), Vec::new());
    for line in PRELUDE_TEXT.lines() {
        if let Some(heading) = line.strip_prefix("-- * ") {
            subject = heading;
        } else if let Some(words) = line.strip_prefix("-- | ") {
            help.push(words);
        } else if let Some(code) = line.strip_prefix("-- > ") {
            example.push(code);
        } else if let Some((names, _)) = line.split_once(" :: ").filter(|_| !help.is_empty()) {
            let (help, example) = (std::mem::take(&mut help).join(" "), std::mem::take(&mut example).join("\n"));
            entries.extend(names.split(", ").map(|name| Entry {
                notation: Notation::Hmusic,
                page: "hmusic",
                subject,
                name: name.trim_matches(['(', ')']).into(),
                signature: format!("{name}{}", &line[names.len()..]).into(),
                help: help.clone().into(),
                example: example.clone().into(),
                source: None,
            }));
        }
    }
    entries
}
