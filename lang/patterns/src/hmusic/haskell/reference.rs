//! The help of the built-ins, read from the comments of the prelude.
//!
//! `-- *` begins a subject. `-- |` lines are help and `-- >` lines an example, for the signature that follows them.

use super::definitions::PRELUDE_TEXT;
use dacapo_core::{Entry, NotationId};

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
            entries.extend(names.split(", ").map(|name| {
                let (bare, signature) = (name.trim_matches(['(', ')']), format!("{name}{}", &line[names.len()..]));
                let words = [bare.into(), signature.into(), help.clone().into(), example.clone().into()];
                Entry::new(NotationId::Hmusic, "hmusic", subject, words)
            }));
        }
    }
    entries
}
