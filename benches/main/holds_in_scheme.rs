//! Every built-in of Scheme's at its size limit, and large texts in Scheme and in Phad.

use std::time::Instant;

use dacapo_lang::{Entry, Notation, reference};

use crate::Benchmark;
use crate::holds::{Holds, Rig};
use crate::runner::Runner;

pub const ALL: &[Benchmark] = &[("holds-in-scheme", holds)];

const CALLS: &str = include_str!("../workloads/holds-in-scheme.txt");
const NOTES: usize = 100_000;

fn holds(runner: &mut Runner) {
    let built_ins: Vec<_> = reference().into_iter().filter(|entry| entry.page == "scheme").collect();
    let (mut holds, path) = (Holds::default(), runner.path("score.scm").display().to_string().replace('\\', "/"));
    runner.write("score.scm", &format!("(define score '({}))", notes("")));
    for session in CALLS.replace("SCORE", &path).split("\n: ").skip(1) {
        let began = Instant::now();
        measure_calls(session, &built_ins, &mut holds);
        runner.show(
            &format!("seconds for: {}", session.lines().next().unwrap_or_default()),
            began.elapsed().as_secs_f64(),
        );
    }
    measure_texts(&mut holds);
    holds.conclude(runner, &built_ins);
}

fn measure_calls(session: &str, built_ins: &[Entry], holds: &mut Holds) {
    let setup: String = session.lines().filter(|line| line.starts_with(' ')).collect();
    let mut rig = Rig::new(Notation::Scheme, &format!("(sys:set-default-timeout *minute*) {setup}"));
    for (names, call) in session.lines().filter_map(|line| line.split_once(" ⇒ ")) {
        let (call, seconds) = call.strip_prefix('…').map_or((call, "5"), |call| (call, "1/4"));
        for name in names.split(' ') {
            let stop_the_rest = "(for-each stop (cl:remove 'the-pulse (running)))";
            rig.evaluate(
                Notation::Scheme,
                &format!("(sys:set-default-timeout (* {seconds} *second*)) {stop_the_rest}"),
            );
            let text = match built_ins.iter().find(|entry| entry.name == name).filter(|_| call == "EXAMPLE") {
                Some(entry) => entry.example.to_string(),
                None => call.replace("(F", &format!("({name}")).replace(" F ", &format!(" {name} ")) + " (void)",
            };
            holds.measure(&mut rig, name, &text);
        }
    }
}

fn notes(before: &str) -> String {
    (0..NOTES).map(|index| format!("({before}{index} {} 1/4)\n", 48 + index % 24)).collect()
}

fn measure_texts(holds: &mut Holds) {
    let mut rig = Rig::new(Notation::Scheme, "(define (note beat pitch length) beat)");
    for (name, text) in [
        ("quote", format!("(define score '({}))", notes(""))),
        ("quasiquote", format!("(define score `({}))", notes(","))),
        ("define", format!("(define (song) '({})) (length (song))", notes(""))),
        ("a call with 100,000 arguments", format!("(define score (list {}))", notes("list "))),
        ("a text of 100,000 forms", notes("note ")),
        ("showing a list of 2,000,000 items", "(range 2000000)".into()),
        ("showing the largest integer", "(expt 7 180000)".into()),
        (
            "freeing a vector of 1,000,000 pairs",
            "(list->vector (map list (range 1000000))) (length (range 1000000))".into(),
        ),
    ] {
        holds.measure(&mut rig, name, &text);
    }
    let phad = format!("\"{}\" >> saw", "c d e g a ".repeat(NOTES / 5));
    holds.measure(&mut Rig::new(Notation::Phad, "\"c\" >> saw"), "Phad's text of 100,000 notes", &phad);
}
