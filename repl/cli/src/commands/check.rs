//! `dacapo check`: a piece's timing, types and deadlocks, without playing it.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use dacapo_host::internal::{Failure, harmless, read_program, render, spare};
use dacapo_lang::{Analysis, Checker, Finding, Interval, Notation, Options, SampleFolders, Severity, Thread};
use dacapo_runtime::Rate;

use crate::arguments;
use crate::console;

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Print all that was found as one JSON object
    #[arg(long)]
    json: bool,

    /// Allow each cue one receiver and each sync one sender, as strict session types do
    #[arg(long)]
    strict: bool,

    /// Print each statement's virtual time
    #[arg(long)]
    timing: bool,

    /// A file that plays beside it, whose functions and cues it may use; may be given several times
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,

    /// Draw the threads on a timeline, as SVG
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,

    /// How much of the piece to draw
    #[arg(long, value_name = "N", default_value = "8", requires = "svg", value_parser = some_seconds)]
    seconds: f64,

    /// The language, whatever the files' extensions say
    #[arg(long, value_name = "NAME", value_parser = arguments::notation)]
    lang: Option<Notation>,

    /// Samples in a second
    #[arg(long, value_name = "HZ", default_value = "48000", value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: u32,

    /// How long before its time a task will run, for the test of deadlines
    #[arg(long, value_name = "MS", default_value = "50", value_parser = arguments::milliseconds)]
    lookahead: Duration,

    /// A folder of samples, whose lengths the piece may ask for; may be given several times
    #[arg(long, value_name = "DIR", value_parser = arguments::folder)]
    samples: Vec<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    spare(&[&arguments.with[..], std::slice::from_ref(&arguments.file)].concat(), arguments.svg.as_deref())?;
    let program = read_program(&arguments.file, arguments.lang).map_err(Failure::Usage)?;
    let mut options = Options::default();
    (options.settings.rate, options.settings.lookahead) = (Rate(arguments.rate), arguments.lookahead);
    options.samples = SampleFolders::with_usual(arguments.samples.iter().cloned());
    let mut checker = Checker::new(options).strict(arguments.strict);
    for path in &arguments.with {
        checker.remember(&read_program(path, arguments.lang).map_err(Failure::Usage)?);
    }
    if arguments.svg.is_some() {
        checker = checker.drawing(arguments.seconds);
    }
    let analysis = checker.check(&program);
    match print(&analysis, &arguments) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => return Err(error.into()),
        _ => {}
    }
    if let (Some(path), Some(svg)) = (&arguments.svg, &analysis.svg) {
        std::fs::write(path, svg).map_err(|error| Failure::writing(path, error))?;
    }
    if analysis.has_errors() { Err(Failure::Told) } else { Ok(()) }
}

fn some_seconds(text: &str) -> Result<f64, String> {
    arguments::seconds(text)
        .ok()
        .filter(|seconds| *seconds >= 0.001)
        .ok_or_else(|| "give seconds, from 0.001 up".into())
}

fn print(analysis: &Analysis, arguments: &Arguments) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout());
    if arguments.json {
        serde_json::to_writer(&mut out, analysis)?;
        return writeln!(out).and_then(|()| out.flush());
    }
    if arguments.timing {
        print_trace(analysis, &mut out)?;
    }
    print_threads(analysis, &mut out)?;
    for finding in &analysis.findings {
        let text = render(&finding.diagnostic, console::wants_colour(&io::stdout()));
        writeln!(out, "{}\n", text.replacen(':', &format!("[{}]:", finding.code), 1))?;
    }
    writeln!(out, "{}", summary(&analysis.findings))?;
    out.flush()
}

fn print_trace(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    let time = |time: Option<Interval>| time.map_or("?".into(), |time| time.to_string());
    writeln!(out, "== Trace\n[0] -")?;
    for (index, it) in (1..).zip(&analysis.statements) {
        let (con, cum) = (time(it.con_vt), time(it.cum_vt));
        writeln!(out, "[{index}] conVT: {con}, cumVT: {cum}, isFunc: {}, inFunc: {}", it.is_call, it.in_function)?;
    }
    writeln!(out)
}

fn print_threads(analysis: &Analysis, out: &mut impl Write) -> io::Result<()> {
    if analysis.threads.is_empty() {
        return Ok(());
    }
    writeln!(out, "== Threads")?;
    analysis.threads.iter().try_for_each(|thread| writeln!(out, "{}", harmless(&describe(thread))))?;
    let typed = analysis.threads.iter().filter_map(|thread| thread.role.as_ref().zip(thread.local_type.as_ref()));
    if typed.clone().any(|(_, local_type)| local_type != "end") {
        writeln!(out, "\n== Types")?;
        for (role, local_type) in typed {
            writeln!(out, "{role} := {}", harmless(local_type))?;
        }
        writeln!(out, "G := {}", analysis.global_type.as_deref().unwrap_or("none"))?;
    }
    writeln!(out)
}

fn describe(thread: &Thread) -> String {
    let role =
        thread.role.as_ref().filter(|role| **role != thread.name).map_or(String::new(), |role| format!("{role} "));
    let beats = if thread.period_in_beats.and_then(|beats| beats.exact()) == Some(1.0) { "beat" } else { "beats" };
    let units = [(thread.period_in_beats, beats), (thread.period_in_samples, "samples"), (thread.period, "s")];
    let lengths = Vec::from_iter(units.into_iter().filter_map(|(length, unit)| Some(format!("{} {unit}", length?))));
    let period = if lengths.is_empty() { "no known period".into() } else { format!("period {}", lengths.join(" = ")) };
    format!("{role}{}, line {}: {period}", thread.name, thread.line)
}

fn summary(findings: &[Finding]) -> String {
    let count = |severity: Severity, word: &str| match findings
        .iter()
        .filter(|finding| finding.diagnostic.severity() == severity)
        .count()
    {
        0 => format!("no {word}s"),
        1 => format!("1 {word}"),
        count => format!("{count} {word}s"),
    };
    format!("{}, {}", count(Severity::Error, "error"), count(Severity::Warning, "warning"))
}
