//! The analysis of Sonic Pi programs, after Vincent's "Musical Concurrent Programming With Sonic Pi" (2015).
//!
//! The `interpreter` follows the program and leaves a `plan` of each thread. The `network` lists those threads, each with
//! its cues, syncs and sleeps as a `script`. `reach` bounds what the scripts can do on any run, and the `simulation`
//! plays them with exact times wherever chance has no part. From these come the `timing` of each statement, the
//! `verdict` on those who wait, and the `types`.

mod drawing;
mod faults;
mod interpreter;
mod names;
mod network;
mod plan;
mod progress;
mod reach;
mod script;
mod simulation;
mod survey;
mod time;
mod timing;
mod types;
mod verdict;

use self::network::Network;
use self::plan::{Origin, Plan};
use self::survey::Survey;
use self::timing::Timing;
use super::background::Summary;
use super::drift::{Pulse, drifts};
use super::lines::Lines;
use super::{Analysis, Checker, Code, Finding, Interval, Statement, Thread};
use dacapo_core::{Place, Program};
use dacapo_ruby::ir::{self, Span};

pub(super) fn summary(program: &Program) -> Option<Summary> {
    let tree = dacapo_ruby::parse(&program.source).ok()?;
    let survey = Survey::of(&tree);
    // The variables of a line at the prompt last, and those of a file do not.
    let variables = tree.main.locals.iter().filter(|_| program.file.is_none()).map(|&it| &tree.declaration(it).name);
    Some(Summary {
        names: survey.definitions.keys().chain(&survey.methods).chain(variables).cloned().collect(),
        macros: Vec::new(),
        defines_unseen: survey.defines_unseen,
        sets_the_linked_tempo: survey.sets_the_linked_tempo(),
        cues: survey.cued,
        threads: survey.threads,
    })
}

pub(super) fn analyze(program: &Program, checker: &Checker) -> Analysis {
    let tree = match dacapo_ruby::parse(&program.source) {
        Ok(tree) => tree,
        Err(error) => return Analysis::of(Finding::new(Code::Syntax, error)),
    };
    let text = Text { tree: &tree, survey: &Survey::of(&tree), lines: Lines::of(program.source.text()) };
    let reading = interpreter::read(&tree, text.survey, checker);
    let others = checker.background.cues_beside(program, &text.survey.threads);
    let network = Network::new(&reading.main, text.survey, &checker.background, &others, false);
    let reach = reach::explore(&network);
    let simulation = simulation::simulate(&network, &reach);
    let timing = Timing::of(&reading, &network, &simulation, text.survey);
    let types = types::infer(&network, &text, checker.is_strict);

    let mut findings = verdict::findings(&network, &reach, &simulation, &timing, &text);
    findings.extend(faults::findings(&reading, &timing, &text));
    findings.extend(drifts(pulses(&network, &timing, &text)));
    findings.extend(types.findings);
    let svg = checker.timeline_seconds.map(|seconds| {
        drawing::svg(&Network::new(&reading.main, text.survey, &checker.background, &others, true), &text, seconds)
    });
    let threads = types.roles.into_iter().enumerate().map(|(number, role)| {
        let (plan, label) = (network.threads[role.threads[0]].plan, format!("P{number}"));
        let periods = role.threads.iter().filter_map(|&thread| timing.periods[thread].as_ref());
        Thread {
            name: plan.name.as_deref().unwrap_or(&label).to_owned(),
            role: Some(label),
            place: text.heading(plan.span),
            line: text.line(plan.span),
            period: periods.map(|period| period.length).reduce(Interval::hull).and_then(Interval::reported),
            period_in_beats: None,
            period_in_samples: None,
            local_type: role.local_type,
        }
    });
    Analysis {
        statements: statements(&timing, &text),
        threads: threads.collect(),
        global_type: types.global,
        findings,
        svg,
    }
}

fn statements(timing: &Timing, text: &Text) -> Vec<Statement> {
    let each = text.survey.statements.iter().zip(&timing.statements).map(|(statement, times)| {
        let known =
            |time: Option<Interval>| if statement.is_definition { Some(Interval::ZERO) } else { time?.reported() };
        Statement {
            place: text.place(statement.span),
            line: text.line(statement.span),
            con_vt: known(times.length),
            cum_vt: known(times.end),
            is_call: text.survey.is_call(statement),
            in_function: statement.in_function,
        }
    });
    let mut statements: Vec<Statement> = each.collect();
    statements.sort_by_key(|statement| statement.place.bytes().start);
    statements
}

fn pulses(network: &Network, timing: &Timing, text: &Text) -> Vec<Pulse> {
    let mut seen = rustc_hash::FxHashSet::default();
    let each = network.threads.iter().zip(&timing.periods).filter_map(|(thread, period)| {
        let period = period.as_ref()?;
        let ((start, length), name) = (period.rhythm?, text.title(thread.plan));
        seen.insert((name.clone(), length.to_bits())).then(|| Pulse {
            name,
            place: text.heading(period.span),
            start,
            length,
        })
    });
    each.collect()
}

/// The program as it is written, for messages to point into.
struct Text<'p> {
    tree: &'p ir::Program,
    survey: &'p Survey<'p>,
    lines: Lines,
}

impl Text<'_> {
    fn place(&self, span: Span) -> Place {
        self.tree.place(span)
    }

    /// The first line of something that may have many.
    fn heading(&self, span: Span) -> Place {
        let length = self.place(span).text().find('\n').map_or(span.end - span.start, |length| length as u32);
        self.place(Span { start: span.start, end: span.start + length })
    }

    fn line(&self, span: Span) -> usize {
        self.lines.at(span.start as usize)
    }

    /// What messages call a thread.
    fn title(&self, plan: &Plan) -> String {
        match (&plan.name, plan.origin) {
            (Some(name), _) => format!(":{name}"),
            (None, Origin::TopLevel) => "the top level".into(),
            (None, _) => format!("the thread on line {}", self.line(plan.span)),
        }
    }
}
