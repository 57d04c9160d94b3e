//! All that is found out about one program, and its form in JSON.

use serde::ser::{Serialize, Serializer};
use serde_json::json;

use super::{Code, Finding, Interval};
use dacapo_core::{Diagnostic, Place, Severity};

/// More findings than this are counted and not listed.
const MOST_FINDINGS: usize = 100;

/// Times are in seconds. One that is None is unbounded or not known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    /// In source order. The paper's trace numbers them from 1.
    pub statements: Vec<Statement>,
    /// Threads, live loops and temporal recursions, in source order.
    pub threads: Vec<Thread>,
    /// None if the program has no session type.
    pub global_type: Option<String>,
    /// In source order.
    pub findings: Vec<Finding>,
    /// The threads on a timeline, if [`Checker::drawing`](super::Checker::drawing) asked for it.
    pub svg: Option<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    pub place: Place,
    pub line: usize,
    /// The time that it takes.
    pub con_vt: Option<Interval>,
    /// The time at its end, since the start of the run or of its function. Within a loop, that of the first pass.
    pub cum_vt: Option<Interval>,
    /// Whether it calls a function of the program's own.
    pub is_call: bool,
    pub in_function: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Thread {
    /// The name that the program gives it, or else its role.
    pub name: String,
    /// What the session types call it, such as `P0`.
    pub role: Option<String>,
    pub place: Place,
    pub line: usize,
    /// The time from one pass to the next.
    pub period: Option<Interval>,
    /// The same as a recursion counts it: in the beats of a metronome, or else in samples.
    pub period_in_beats: Option<Interval>,
    pub period_in_samples: Option<Interval>,
    pub local_type: Option<String>,
}

impl Analysis {
    pub(crate) fn of(finding: Finding) -> Self {
        Self { findings: vec![finding], ..Self::default() }
    }

    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(Finding::is_error)
    }

    /// Sorts the findings, and keeps the gravest if there are too many.
    pub(crate) fn in_order(mut self) -> Self {
        let start = |finding: &Finding| finding.diagnostic.place().map(|place| place.bytes().start);
        let lightness = |finding: &Finding| match finding.diagnostic.severity() {
            Severity::Error => 0,
            Severity::Warning => 1,
            _ => 2,
        };
        self.findings.sort_by_key(|finding| (lightness(finding), start(finding)));
        let rest = self.findings.split_off(self.findings.len().min(MOST_FINDINGS));
        self.findings.sort_by_key(start);
        if let Some(place) = rest.first().and_then(|finding| finding.diagnostic.place()) {
            let note = Diagnostic::note(format!("{} more findings are left out", rest.len())).at(place);
            self.findings.push(Finding::new(Code::Undecided, note));
        }
        self
    }
}

/// As `dacapo check --json` prints it.
impl Serialize for Analysis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let statements = self.statements.iter().zip(1..).map(|(it, index): (_, usize)| {
            json!({
                "index": index, "line": it.line, "con_vt": it.con_vt, "cum_vt": it.cum_vt,
                "is_call": it.is_call, "in_function": it.in_function,
            })
        });
        let threads = self.threads.iter().map(|thread| {
            let mut fields = json!({
                "name": thread.name, "line": thread.line, "period": thread.period, "local_type": thread.local_type,
            });
            thread.period_in_beats.inspect(|beats| fields["period_in_beats"] = json!(beats));
            thread.period_in_samples.inspect(|samples| fields["period_in_samples"] = json!(samples));
            fields
        });
        let diagnostics = self.findings.iter().map(|Finding { code, diagnostic, .. }| {
            let severity = match diagnostic.severity() {
                Severity::Error => "error",
                Severity::Warning => "warning",
                _ => "note",
            };
            let (line, column) = diagnostic.place().map_or((1, 1), |place| (place.line(), place.column()));
            let help = diagnostic.help().map(|help| format!(" ({help})")).unwrap_or_default();
            json!({
                "code": code.to_string(), "severity": severity, "line": line, "column": column,
                "message": format!("{}{help}", diagnostic.message()),
            })
        });
        let whole = json!({
            "statements": Vec::from_iter(statements),
            "threads": Vec::from_iter(threads),
            "global_type": self.global_type,
            "diagnostics": Vec::from_iter(diagnostics),
        });
        whole.serialize(serializer)
    }
}

/// A number, or `[min, max]`.
impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.exact() {
            Some(value) => value.serialize(serializer),
            None => [self.min, self.max].serialize(serializer),
        }
    }
}
