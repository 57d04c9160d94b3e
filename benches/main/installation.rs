//! Long runs: a month on the clock that jumps, and an hour on the real one.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::Value as Json;

use crate::Benchmark;
use crate::runner::Runner;

pub const ALL: &[Benchmark] = &[("thirty days", thirty_days)];

/// Run only when named.
pub const LONG: &[Benchmark] = &[("hour", an_hour)];

const DAY: f64 = 86_400.0;
const RATE: f64 = 48_000.0;

/// The time of each note in a trace.
fn onsets(runner: &Runner, name: &str) -> impl Iterator<Item = f64> + use<> {
    let lines = BufReader::new(File::open(runner.path(name)).unwrap()).lines();
    let events = lines.map(|line| serde_json::from_str::<Json>(&line.unwrap()).unwrap());
    events.filter(|event| event["kind"] == "synth").map(|event| event["t"].as_f64().unwrap())
}

/// From 15 March, so Berlin's clocks go forward half way.
fn thirty_days(runner: &mut Runner) {
    runner.write("piece.scm", include_str!("../../examples/installation/piece.scm"));
    let trace = |days: f64| runner.run(&format!("trace piece.scm --date 2030-03-15T00:00Z --seconds {}", days * DAY));
    let (first, all) = (trace(1.0), trace(30.0));

    // The piece has 63 beats to a minute, and its notes are on beats and half beats.
    let half_beat = RATE * 30.0 / 63.0;
    let (mut notes, mut off_the_grid, mut last_beat) = (0, 0, 0.0);
    for sample in onsets(runner, "out").map(|seconds| (seconds * RATE).round()) {
        let count = (sample / half_beat).round();
        notes += 1;
        off_the_grid += i32::from(sample != (count * half_beat).round());
        last_beat = if count % 2.0 == 0.0 { sample } else { last_beat };
    }
    // It closes at 18:00 summer time, which is on a beat; so the last one that sounds is the one before.
    let wanted = ((29.0 * DAY + 16.0 * 3600.0) * RATE - 2.0 * half_beat).round();
    runner.show("notes", notes.into());
    runner.show("CPU seconds", all.cpu_seconds);
    runner.hold("notes that are not on their sample", off_the_grid.into(), 0.0..=0.0);
    runner.hold("samples by which the last beat is off", last_beat - wanted, 0.0..=0.0);
    runner.show("memory after one day, MB", first.peak_megabytes);
    runner.hold("memory after thirty, as a share of that", all.peak_megabytes / first.peak_megabytes, ..1.05);
}

/// Sixteen recursions and four live loops, each with eight notes a second. One of the two files is saved every 3 s.
///
/// This process keeps every core busy, unless BUSY_THREADS gives another number.
fn an_hour(runner: &mut Runner) {
    const SECONDS: u32 = 3600;
    let scheme = |edit: u32| -> String {
        let part = |part: u32| {
            format!(
                "(define (part{part} time)\n  (play-note time keys (+ {} (random 12)) 30 2000)\n  \
                 (schedule (+ time 6000) part{part} (+ time 6000)))\n(schedule 0 part{part} 0)\n",
                48 + (part + edit) % 24
            )
        };
        (0..16).map(part).collect()
    };
    let ruby = |edit: u32| -> String {
        let part = |part| {
            format!("live_loop :loop{part} do\n  play {}, amp: 0.1, release: 0.1\n  sleep 0.125\nend\n", 60 + edit % 12)
        };
        (0..4).map(part).collect()
    };
    runner.write("piece.scm", &scheme(0));
    runner.write("piece.rb", &ruby(0));
    let cores = std::thread::available_parallelism().unwrap().get();
    let busy = std::env::var("BUSY_THREADS").map_or(cores, |count| count.parse().unwrap());
    let (is_over, mut memory) = (AtomicBool::new(false), Vec::new());
    let usage = std::thread::scope(|scope| {
        for _ in 0..busy {
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let playing = runner.start(&format!(
            "play piece.scm piece.rb --device none --watch --seconds {SECONDS} --trace trace --report report"
        ));
        let began = Instant::now();
        for edit in (1..).take_while(|_| began.elapsed().as_secs() < u64::from(SECONDS) - 10) {
            std::thread::sleep(Duration::from_secs(3));
            if edit % 2 == 0 {
                runner.write("piece.scm", &scheme(edit))
            } else {
                runner.write("piece.rb", &ruby(edit))
            }
            if edit % 100 == 0 {
                runner.run("status --json");
                memory.push(runner.json("out")["memory_bytes"].as_f64().unwrap() / 1e6);
            }
        }
        is_over.store(true, Relaxed);
        playing.wait()
    });

    let report = runner.json("report");
    let recursions = report["recursions"].as_array().unwrap();
    let is_alive = |it: &&Json| it["pending"] == 1 && it["calls"].as_u64().unwrap().abs_diff((8 * SECONDS).into()) <= 1;
    let (notes, off_the_grid) =
        onsets(runner, "trace").fold((0, 0), |(all, off), t| (all + 1, off + i32::from((8.0 * t).fract() != 0.0)));
    for figure in ["dispatched", "late", "underruns", "overruns"] {
        runner.show(figure, report[figure].as_f64().unwrap());
    }
    runner.show("notes, of 576,000", notes.into());
    runner.show("share of a core", usage.cpu_seconds / usage.wall_seconds);
    runner.show("memory after five minutes, MB", memory[0]);
    runner.show("memory at the end, MB", memory[memory.len() - 1]);
    runner.hold(
        "parts that are alive and made every call",
        recursions.iter().filter(is_alive).count() as f64,
        20.0..=20.0,
    );
    runner.hold("notes out of phase", off_the_grid.into(), 0.0..=0.0);
}
