//! Takes standard input as if it were typed, each entry when the one before has been evaluated.

use std::io::{self, BufRead, Read};

use dacapo_lang::{Diagnostic, Message, Source};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::commands::{Next, enter, is_unfinished};
use crate::live::{Files, Host, Remote};

/// Up to this size an entry is looked at after every line. Beyond it that would take too long, so only after a line
/// that begins at the margin, as the last of a block does, or when nothing more has come.
const SHORT_ENTRY: usize = 4096;

/// At the end of the input, the piece plays on to its own.
pub(super) fn read(remote: &Remote, files: &Files) {
    // Only a byte-order mark can tell UTF-16, whose line ends are not single bytes.
    let input = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(io::stdin());
    let (mut input, mut entry) = (io::BufReader::new(input), String::new());
    loop {
        let mut line = Vec::new();
        let room = (Source::LARGEST + 1).saturating_sub(entry.len()) as u64;
        let has_ended = input.by_ref().take(room).read_until(b'\n', &mut line).unwrap_or(0) == 0;
        entry += &dacapo_lang::decode(&line);
        if entry.len() > Source::LARGEST {
            let error = format!("an entry may have at most {} MB, so no more is read", Source::LARGEST >> 20);
            remote.send(|host| host.fail(Diagnostic::error(error)));
            break;
        }
        let is_worth_a_look = entry.len() < SHORT_ENTRY || !line.starts_with(b" ") || input.buffer().is_empty();
        if !has_ended && (!is_worth_a_look || is_unfinished(&entry, remote.notation())) {
            continue;
        }
        match enter(&std::mem::take(&mut entry), remote, files) {
            Next::Prompt => {}
            Next::Await(mut replies) => _ = replies.find(|reply| matches!(reply, Message::Evaluated { .. })),
            Next::Quit => {
                remote.send(Host::quit);
                return;
            }
        }
        if has_ended {
            break;
        }
    }
    remote.send(Host::play_out);
}
