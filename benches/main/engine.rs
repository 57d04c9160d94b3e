//! The engine: how many voices it plays, on how many threads, and how that scales.

use crate::Benchmark;
use crate::runner::{Runner, Usage};

pub const ALL: &[Benchmark] = &[("engine-voices", voices), ("engine-threads", threads), ("engine-live", live)];

/// The voice of the `voices` workload, with the start of each in samples.
fn write_voices(runner: &Runner, count: usize, apart: usize) {
    let workload = include_str!("../workloads/voices.scm");
    let definition = workload.split("(dotimes").next().unwrap();
    let voice = format!("'hz (* 55 (expt 2 (/ (modulo i 48) 12.0))) 'amp (/ 1.0 {count}) 'pan (- (/ i {count} 0.5) 1)");
    runner.write("piece.scm", &format!("{definition} (dotimes (i {count}) (play-synth (* i {apart}) 'voice {voice}))"));
}

/// For ten seconds of sound, less the start.
fn cost(runner: &Runner, options: &str, measure: fn(Usage) -> f64) -> f64 {
    let [start, whole] = [0.002, 10.0]
        .map(|seconds| runner.median(&format!("render piece.scm -o out.wav --seconds {seconds} {options}"), measure));
    whole - start
}

fn voices(runner: &mut Runner) {
    let [few, many, staggered] = [(200, 0), (2000, 0), (2000, 1)].map(|(count, apart)| {
        write_voices(runner, count, apart);
        cost(runner, "", |run| run.cpu_seconds)
    });
    runner.show("voice-seconds in a CPU second, of 2,000 voices", 20_000.0 / many);
    runner.show("the same, when each starts on another sample", 20_000.0 / staggered);
    runner.hold("the cost of 2,000 voices, over that of 200", many / few, ..12.0);
}

fn threads(runner: &mut Runner) {
    write_voices(runner, 2000, 0);
    let [one, two] = [1, 2].map(|threads| cost(runner, &format!("--threads {threads}"), |run| run.wall_seconds));
    runner.hold("the speed of two threads, over that of one", one / two, 1.6..);
}

fn live(runner: &mut Runner) {
    write_voices(runner, 2000, 0);
    let run = runner.run("play piece.scm --device none --seconds 10 --report report");
    runner.hold(
        "underruns in ten seconds of 2,000 voices",
        runner.json("report")["underruns"].as_f64().unwrap(),
        ..=0.0,
    );
    runner.show("share of one core", run.cpu_seconds / run.wall_seconds);
}
