//! The journal of a live run: where it goes, and the one to resume from.

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use clap::Args;
use dacapo_lang::{Diagnostic, JournalEntry, Session, resumption};
use dacapo_runtime::Rate;

use super::{LiveArguments, Remote, recorder};
use crate::console;
use crate::failure::Failure;
use crate::journal::{self, Header, Journal, Keeper};

#[derive(Args, Clone, Debug)]
pub struct JournalArguments {
    /// Where each evaluation is noted, for `replay` and --resume [default: in the user's state folder]
    #[arg(long, value_name = "FILE|none")]
    journal: Option<PathBuf>,

    /// Begin with the code that was playing when a run ended [default: the last run, or that of --journal]
    #[arg(long, value_name = "JOURNAL", require_equals = true)]
    resume: Option<Option<PathBuf>>,
}

impl JournalArguments {
    pub(super) fn file(&self) -> Option<&Path> {
        self.journal.as_deref().filter(|path| *path != Path::new("none"))
    }

    /// If the run `has_files` of its own, it may well be the first, with no journal yet.
    pub(super) fn resumption(&self, has_files: bool) -> Result<Option<JournalEntry>, Failure> {
        let path = match (&self.resume, self.file()) {
            (None, _) => return Ok(None),
            (Some(Some(path)), _) => path.clone(),
            (_, Some(path)) if has_files && !path.metadata().is_ok_and(|facts| facts.len() > 0) => return Ok(None),
            (_, Some(path)) => path.into(),
            (_, None) => match journal::latest() {
                Err(_) if has_files => return Ok(None),
                latest => latest.map_err(Failure::Usage)?,
            },
        };
        let resumption = resumption(&Journal::read(&path).map_err(Failure::Usage)?.entries);
        let news = if resumption.is_some() { "resuming from" } else { "nothing was evaluated in" };
        console::log(&Diagnostic::note(format!("{news} {}", path.display())));
        Ok(resumption)
    }
}

/// Gives the work of the thread that writes, which says at its end whether all went well.
pub(super) fn keep(
    arguments: &LiveArguments,
    rate: Rate,
    session: &mut Session,
    remote: Remote,
) -> Result<Option<impl FnOnce() -> bool + use<>>, Failure> {
    let (header, named) = (header(arguments, rate), arguments.journal.file());
    let mut keeper = match named {
        Some(path) => Keeper::named(path, header).map_err(|error| Failure::writing(path, error))?,
        None if arguments.journal.journal.is_some() => return Ok(None),
        None => match Keeper::in_the_state_folder(header) {
            Ok(keeper) => keeper,
            Err(error) => {
                let warning = Diagnostic::warning(format!("no journal will be kept: {error}"));
                console::log(&warning.with_help("Give it a place with --journal FILE."));
                return Ok(None);
            }
        },
    };
    let ((sender, entries), was_asked_for) = (mpsc::channel(), named.is_some());
    session.keep_journal(move |entry| drop(sender.send(entry)));
    Ok(Some(move || {
        let written = keeper.keep(entries);
        recorder::conclude("journal", keeper.path(), written, &remote) || !was_asked_for
    }))
}

fn header(arguments: &LiveArguments, rate: Rate) -> Header {
    let (piece, text) = (&arguments.piece, |path: &Path| path.to_string_lossy().into_owned());
    Header {
        mark: journal::Mark::default(),
        dacapo: env!("CARGO_PKG_VERSION").into(),
        folder: text(&std::env::current_dir().unwrap_or_default()),
        rate: rate.0,
        seed: piece.seed,
        lookahead_ms: piece.lookahead.as_secs_f64() * 1e3,
        budget_ms: piece.budget.as_secs_f64() * 1e3,
        on_late: arguments.on_late,
        samples: piece.samples.iter().map(|folder| text(folder)).collect(),
        sound: arguments.sound.clone(),
        continues: None,
    }
}
