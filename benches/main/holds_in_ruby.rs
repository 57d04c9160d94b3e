//! Ruby's built-ins beside a pulse, and the memory of a loop that makes cycles.
//!
//! What is written in Ruby can be parked between any two steps, so it can hold the scheduler only through what is not.

use std::collections::BTreeSet;
use std::fs;

use dacapo_lang::{Notation, Outcome};

use crate::Benchmark;
use crate::holds::{Holds, Rig};
use crate::runner::Runner;

pub const ALL: &[Benchmark] = &[("holds-in-ruby", holds), ("ruby-cycles", cycles)];

/// Each line is evaluated by itself, since together they take more memory than one call may.
const LARGE_VALUES: &str = include_str!("../workloads/holds-in-ruby.rb");
const CALLS: &str = include_str!("../workloads/holds-in-ruby.txt");
const CORE_CLASSES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/lang/ruby/src/core");

/// Each of Sonic Pi's functions is called with each of these. Most refuse most of them.
const ARGUMENTS: [&str; 6] = ["$keys", "$text", "$hash", "$big", ":a, $keys", "3, 200_000"];

fn holds(runner: &mut Runner) {
    let (mut rig, mut holds) = (Rig::new(Notation::SonicPi, "nil"), Holds::default());
    for line in LARGE_VALUES.lines() {
        assert_ne!(rig.evaluate(Notation::SonicPi, &format!("{line}; nil")), Outcome::Failed, "{line}");
    }
    let mut missing = written_in_rust();
    for (names, call) in CALLS.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(" :: "))
    {
        missing.retain(|name| names.split(' ').all(|called| called != name));
        holds.measure(&mut rig, names, &format!("-> {{ {call} }}.call; nil"));
    }
    holds.measure(&mut rig, "a score of 100,000 notes", &format!("[{}]; nil", "[60, 0.25],\n".repeat(100_000)));
    holds.measure(
        &mut rig,
        "100,000 statements",
        &format!("-> {{ {} }}; nil", "play 60; sleep 0.25\n".repeat(100_000)),
    );
    let functions = Vec::from_iter(dacapo_lang::reference().into_iter().filter(|it| it.notation == Notation::SonicPi));
    for name in functions.iter().map(|function| &function.name) {
        for arguments in ARGUMENTS {
            holds.measure(&mut rig, name, &format!("begin; send({name:?}, {arguments}); rescue Exception; end; nil"));
        }
    }
    if !missing.is_empty() {
        println!("  not called: {}", Vec::from_iter(missing.iter().map(String::as_str)).join(" "));
    }
    runner.hold("methods of the core classes that were not called", missing.len() as f64, ..=0.0);
    holds.conclude(runner, &functions);
}

/// The names of the core classes' methods, from their declarations.
fn written_in_rust() -> BTreeSet<String> {
    let files = fs::read_dir(CORE_CLASSES).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let text: String = files.collect();
    let declared = text.split("Native(\"").skip(1).filter_map(|rest| rest.split('"').next());
    let names: BTreeSet<_> = declared.flat_map(|names| names.split(' ')).map(String::from).collect();
    assert!(names.len() > 100);
    names
}

fn cycles(runner: &mut Runner) {
    runner.write("piece.rb", "live_loop(:g) { a = [0] * 100; f = -> { a; f }; sleep 0.02 }");
    let [early, late] = [300, 6_000].map(|seconds| runner.run(&format!("trace piece.rb --seconds {seconds}")));
    runner.show("MB after 300 s", early.peak_megabytes);
    runner.hold("MB after 6,000 s, over that", late.peak_megabytes / early.peak_megabytes, ..1.1);
}
