//! The options that several commands share.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use dacapo_lang::{Diagnostic, Notation, Options, Program, Report, SampleFolders, Source};
use dacapo_runtime::{Rate, WallTime};

use crate::console::LogFormat;
use crate::failure::Failure;

/// How a piece is to be read and run, live or offline.
#[derive(Args, Clone, Debug)]
pub struct PieceArguments {
    /// The language, whatever the files' extensions say
    #[arg(long, value_name = "NAME", value_parser = notation)]
    pub lang: Option<Notation>,

    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    /// Samples in a second [default: 48000, or the device's own]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    pub rate: Option<u32>,

    /// How long before its time a task runs
    #[arg(long, value_name = "MS", default_value = "50", value_parser = milliseconds)]
    pub lookahead: Duration,

    /// How long a task may run, unless it says otherwise
    #[arg(long, value_name = "MS", default_value = "250", value_parser = milliseconds)]
    pub budget: Duration,

    /// A folder of samples, searched before those in DACAPO_SAMPLES and Sonic Pi's own; may be given several times
    #[arg(long, value_name = "DIR", value_parser = folder)]
    pub samples: Vec<PathBuf>,

    /// What the wall clock is to say at the start, such as 2030-03-31T09:59 or 2030-03-31T09:59Z [default: now]
    #[arg(long, value_name = "TIME", value_parser = date)]
    pub date: Option<WallTime>,

    /// Write how the run went to this file, as JSON
    #[arg(long, value_name = "OUT")]
    pub report: Option<PathBuf>,

    /// How messages are written
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
}

impl PieceArguments {
    pub fn rate(&self) -> Rate {
        self.rate.map_or_else(Rate::default, Rate)
    }

    pub fn options(&self, rate: Rate) -> Options {
        let mut options = Options::default();
        options.seed = self.seed;
        options.date = self.date;
        options.samples = SampleFolders::with_usual(self.samples.iter().cloned());
        options.settings.rate = rate;
        options.settings.lookahead = self.lookahead;
        options.settings.budget = self.budget;
        options
    }

    pub fn read(&self, path: &Path) -> Result<Program, Failure> {
        read_program(path, self.lang).map_err(Failure::Usage)
    }

    /// The first step of every command that runs a piece.
    pub fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Program>, Failure> {
        self.log_format.adopt();
        spare(paths, self.report.as_deref())?;
        paths.iter().map(|path| self.read(path)).collect()
    }

    /// Writes the report if one was asked for, and fails if the piece had an error.
    pub fn conclude(&self, report: &Report) -> Result<(), Failure> {
        if let Some(path) = &self.report {
            let write =
                |mut file: File| serde_json::to_writer(&mut file, report).map_err(Into::into).and(writeln!(file));
            File::create(path).and_then(write).map_err(|error| Failure::writing(path, error))?;
        }
        if report.errors == 0 { Ok(()) } else { Err(Failure::Told) }
    }
}

pub fn read_program(path: &Path, notation: Option<Notation>) -> Result<Program, Diagnostic> {
    let source = Source::read(path)?;
    let notation = notation.or_else(|| Notation::of_file(path)).ok_or_else(|| {
        let help = format!("Give it one of the extensions {}, or say --lang NAME.", known(Notation::extensions));
        Diagnostic::error(format!("cannot tell what language {} is in", path.display())).with_help(help)
    })?;
    Ok(Program::file(source, notation, path.to_owned()))
}

/// Refuses to write over one of the piece's files. A forgotten argument is enough to ask for that.
pub fn spare(files: &[PathBuf], output: Option<&Path>) -> Result<(), Failure> {
    let Some((named, real)) = output.and_then(|path| Some((path, path.canonicalize().ok()?))) else { return Ok(()) };
    let is_source = Notation::of_file(named).is_some() && named.extension().is_some_and(|it| it != "txt");
    if is_source || files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == real)) {
        let message = format!("{} is a program, and would be written over", named.display());
        return Err(Failure::usage(message, "Give the output a name of its own."));
    }
    Ok(())
}

fn known<Words: IntoIterator<Item = &'static &'static str>>(words: impl Fn(Notation) -> Words) -> String {
    Notation::ALL.iter().copied().flat_map(words).copied().collect::<Vec<_>>().join(", ")
}

pub fn notation(name: &str) -> Result<Notation, String> {
    let names = || Notation::ALL.iter().map(|notation| notation.name()).collect::<Vec<_>>().join(", ");
    Notation::named(name).ok_or_else(|| format!("the languages are {}", names()))
}

pub fn folder(path: &str) -> Result<PathBuf, String> {
    Some(PathBuf::from(path)).filter(|folder| folder.is_dir()).ok_or_else(|| "there is no such folder".into())
}

/// In the system's zone, unless it has an offset, or a zone in brackets.
fn date(text: &str) -> Result<WallTime, String> {
    let in_its_zone = || text.parse::<jiff::ZonedDateTime>().map(|time| time.timestamp());
    let local = || text.parse().and_then(|time| jiff::tz::TimeZone::system().to_timestamp(time));
    let moment = if text.ends_with(']') { in_its_zone() } else { text.parse().or_else(|_| local()) };
    let moment =
        moment.map_err(|_| "give a date and a time, such as 2030-03-31T09:59 or 2030-03-31T09:59[Europe/Berlin]")?;
    Ok(WallTime::from_unix_seconds(moment.as_duration().as_secs_f64()))
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|seconds| (0.0..=1e10).contains(seconds));
    number.ok_or_else(|| "give a number of seconds, from 0 up".into())
}

pub fn milliseconds(text: &str) -> Result<Duration, String> {
    let number = text.parse::<f64>().ok().filter(|milliseconds| (0.01..=3.6e6).contains(milliseconds));
    number
        .map(|milliseconds| Duration::from_secs_f64(milliseconds / 1e3))
        .ok_or_else(|| "give milliseconds, from 0.01 to an hour".into())
}
