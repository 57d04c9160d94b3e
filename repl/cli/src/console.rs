//! Standard output and standard error, and the two formats of the log.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use clap::ValueEnum;
use dacapo_host::internal::{harmless, heading, render, severity_name};
use dacapo_lang::Diagnostic;
use serde_json::{Value as Json, json};

static FORMAT: OnceLock<LogFormat> = OnceLock::new();

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    /// For people
    Text,
    /// One object to a line
    Json,
}

impl LogFormat {
    /// Holds for the rest of the run.
    pub fn adopt(self) {
        FORMAT.get_or_init(|| self);
    }
}

pub fn is_json() -> bool {
    FORMAT.get() == Some(&LogFormat::Json)
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard output. A reader that has had enough is no error.
pub fn answer(text: &str) -> io::Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// A diagnostic in the log's format; or, if it has `repeats`, the sum of them. No line end follows.
pub fn entry(diagnostic: &Diagnostic, repeats: u64) -> String {
    let (place, colour) = (diagnostic.place(), wants_colour(&io::stderr()));
    if is_json() {
        let mut entry = json_entry(severity_name(diagnostic), diagnostic.message());
        if let Some(place) = place {
            entry["file"] = place.source().name().into();
            (entry["line"], entry["column"]) = (place.line().into(), place.column().into());
        }
        diagnostic.help().inspect(|&help| entry["help"] = help.into());
        if repeats > 0 {
            entry["repeats"] = repeats.into();
        }
        return json_line(&entry);
    }
    let at = place.map_or_else(String::new, |place| format!(", at {}", harmless(&place.to_string())));
    match repeats {
        0 => render(diagnostic, colour),
        1 => format!("{} (once more{at})", heading(diagnostic, colour)),
        _ => format!("{} ({repeats} more times{at})", heading(diagnostic, colour)),
    }
}

/// Whole lines that a piece has printed, in the log's format.
pub fn printed(lines: &str) -> String {
    match is_json() {
        true => json_line(&json_entry("print", lines.strip_suffix('\n').unwrap_or(lines))) + "\n",
        false => harmless(lines).into_owned(),
    }
}

fn json_entry(level: &str, message: &str) -> Json {
    json!({"time": format!("{:.3}", jiff::Timestamp::now()), "level": level, "message": message})
}

/// JSON lets some control characters stand as they are, and a terminal would obey them.
pub fn json_line(value: &Json) -> String {
    let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    let line = value.to_string();
    if line.contains(char::is_control) { line.chars().map(escape).collect() } else { line }
}
