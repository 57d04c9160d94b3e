//! Takes standard input as if it were typed, each entry when the one before has been evaluated.

use std::io;

use dacapo_host::internal::{Files, Remote, Run};
use dacapo_lang::{Diagnostic, Message, Source};

use super::commands::{Next, enter, is_unfinished};
use super::lines::Lines;

/// Up to this size an entry is looked at after every line. Beyond it that would take too long, so only after a line
/// that begins at the margin, as the last of a block does, or when nothing more has come.
const SHORT_ENTRY: usize = 4096;

/// At the end of the input, the piece plays on to its own.
pub(super) fn read(remote: &Remote, files: &Files) {
    let (mut input, mut entry) = (Lines::new(io::stdin()), String::new());
    loop {
        let line = input.next(Source::LARGEST - entry.len());
        let has_ended = line.is_empty();
        entry += &line;
        if entry.len() > Source::LARGEST {
            let error = format!("an entry may have at most {} MB, so no more is read", Source::LARGEST >> 20);
            remote.send(|run| run.fail(Diagnostic::error(error)));
            break;
        }
        let is_worth_a_look = entry.len() < SHORT_ENTRY || !line.starts_with(' ') || !input.has_more();
        if !has_ended && (!is_worth_a_look || is_unfinished(&entry, remote.notation())) {
            continue;
        }
        match enter(&std::mem::take(&mut entry), remote, files) {
            Next::Prompt => {}
            Next::Await(mut replies) => _ = replies.find(|reply| matches!(reply, Message::Evaluated { .. })),
            Next::Quit => {
                remote.send(Run::quit);
                return;
            }
        }
        if has_ended {
            break;
        }
    }
    remote.send(Run::play_out);
}
