//! `dacapo samples`: lists the samples that pieces can play, and fetches Sonic Pi's.

use std::collections::HashSet;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use dacapo_audio::Sample;
use dacapo_host::internal::{Failure, harmless, log};
use dacapo_lang::{Diagnostic, SampleFolders};

use crate::arguments;
use crate::sample_set::{self, Supplier};

#[derive(Args, Debug)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,

    /// List only what this folder has
    #[arg(value_name = "FOLDER", value_parser = arguments::folder, conflicts_with = "samples")]
    folder: Option<PathBuf>,

    /// A folder of samples, searched before those in DACAPO_SAMPLES and Sonic Pi's own; may be given several times
    #[arg(long, value_name = "DIR", value_parser = arguments::folder)]
    samples: Vec<PathBuf>,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Fetch Sonic Pi's samples, which are in the public domain, into your own data folder
    Install {
        /// The package manager to use [default: the first that works]
        #[arg(long, value_name = "TOOL")]
        from: Option<Supplier>,
    },
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let folders = match (arguments.action, arguments.folder) {
        (Some(Action::Install { from }), _) => return install(from),
        (None, Some(folder)) => SampleFolders::only([folder]),
        (None, None) => SampleFolders::with_usual(arguments.samples),
    };
    let files = folders.files();
    if files.is_empty() {
        let help = "Get Sonic Pi's with dacapo samples install, or name a folder of WAV, AIFF, FLAC, Ogg or MP3 files.";
        log(&Diagnostic::warning("no samples were found").with_help(help));
    }
    match list(&files, &mut io::stdout().lock()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// A line for each name: the name, the length, and the file that a piece gets by that name.
fn list(files: &[PathBuf], out: &mut impl Write) -> io::Result<()> {
    let mut names = HashSet::new();
    let mut samples: Vec<_> = files.iter().map(|file| (name_of(file), file)).collect();
    samples.retain(|(name, _)| names.insert(name.clone()));
    samples.sort();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (name, file) in samples {
        match Sample::facts(file) {
            Ok(facts) => {
                let seconds = facts.frames as f64 / f64::from(facts.sample_rate);
                writeln!(out, "{name:width$}  {seconds:7.3} s  {}", one_line(&file.to_string_lossy()))?;
            }
            Err(cause) => log(&Diagnostic::warning(cause.to_string())),
        }
    }
    Ok(())
}

fn name_of(file: &Path) -> String {
    one_line(&file.file_stem().unwrap_or_default().to_string_lossy())
}

fn one_line(text: &str) -> String {
    harmless(text).replace('\n', "\\n")
}

fn install(from: Option<Supplier>) -> Result<(), Failure> {
    let folder = SampleFolders::own_place().ok_or_else(|| {
        Failure::Error(Diagnostic::error("cannot tell where your data folder is").with_help("Set HOME."))
    })?;
    let suppliers = from.as_ref().map_or(&Supplier::ALL[..], std::slice::from_ref);
    let count = sample_set::install(suppliers, &folder)?;
    Ok(writeln!(io::stdout(), "{count} samples are in {}", folder.display())?)
}
