//! Sonic Pi pieces: their start, their threads, their memory, and a long text.

use crate::Benchmark;
use crate::runner::Runner;

pub const ALL: &[Benchmark] =
    &[("sonic-pi-start", start), ("sonic-pi-threads", threads), ("sonic-pi-day", day), ("sonic-pi-text", text)];

/// Each pass leaves behind what could pile up: a cue, a setting, a name, a thread, an effect and a cycle.
const PIECE: &str = "
live_loop :drums do
  set :bar, [tick, 'bar']
  cue \"step_#{look}\", look
  with_fx :echo do
    at([0, 0.5]) { play scale(:e3, :minor).choose }
  end
  sleep 1
end
live_loop :bass, sync: :drums do
  knot = [get(:bar)]
  knot << knot << -> { knot }
  voice = synth :tb303, note: (ring :e1, :g1).tick
  sleep 0.5
  control voice, cutoff: rrand(60, 120)
end";

fn start(runner: &mut Runner) {
    runner.write("piece.rb", PIECE);
    let seconds = runner.median("trace piece.rb --seconds 1", |run| run.cpu_seconds);
    runner.hold("CPU milliseconds to start and trace one second", seconds * 1e3, ..50.0);
}

fn threads(runner: &mut Runner) {
    runner.write("piece.rb", "10_000.times { |i| live_loop(\"n#{i}\", auto_cue: false) { tick; sleep 1 + rand } }");
    let run = runner.run("trace piece.rb --seconds 10 --report report");
    assert!(runner.json("report")["dispatched"].as_u64().unwrap() > 50_000);
    runner.hold("MB with 10,000 live loops", run.peak_megabytes, ..100.0);
}

fn day(runner: &mut Runner) {
    runner.write("piece.rb", PIECE);
    let [hour, day] = [3_600, 86_400].map(|seconds| runner.run(&format!("trace piece.rb --seconds {seconds}")));
    runner.show("MB after an hour", hour.peak_megabytes);
    runner.hold("MB after a day, over that", day.peak_megabytes / hour.peak_megabytes, ..1.1);
    runner.show("CPU seconds to trace the day", day.cpu_seconds);
}

fn text(runner: &mut Runner) {
    let bar = |bar| format!("play_pattern_timed (ring :c4, {}), [0.5, 0.25], amp: 0.8\nsleep 1\n", 40 + bar % 40);
    let piece: String = (0..16_000).map(bar).collect();
    assert!(piece.len() > 1_000_000);
    runner.write("piece.rb", &piece);
    let seconds = runner.median("trace piece.rb --seconds 0.1", |run| run.cpu_seconds);
    runner.hold("CPU seconds to load a piece of 1 MB", seconds, ..1.0);
}
