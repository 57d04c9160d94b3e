//! Sonic Pi pieces: their start, their threads, their memory, and a long text.

use crate::Benchmark;
use crate::bench::Bench;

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

fn start(bench: &mut Bench) {
    bench.write("piece.rb", PIECE);
    let seconds = bench.median("trace piece.rb --seconds 1", |run| run.cpu_seconds);
    bench.hold("CPU milliseconds to start and trace one second", seconds * 1e3, ..50.0);
}

fn threads(bench: &mut Bench) {
    bench.write("piece.rb", "10_000.times { |i| live_loop(\"n#{i}\", auto_cue: false) { tick; sleep 1 + rand } }");
    let run = bench.run("trace piece.rb --seconds 10 --report report");
    assert!(bench.json("report")["dispatched"].as_u64().unwrap() > 50_000);
    bench.hold("MB with 10,000 live loops", run.peak_megabytes, ..100.0);
}

fn day(bench: &mut Bench) {
    bench.write("piece.rb", PIECE);
    let [hour, day] = [3_600, 86_400].map(|seconds| bench.run(&format!("trace piece.rb --seconds {seconds}")));
    bench.show("MB after an hour", hour.peak_megabytes);
    bench.hold("MB after a day, over that", day.peak_megabytes / hour.peak_megabytes, ..1.1);
    bench.show("CPU seconds to trace the day", day.cpu_seconds);
}

fn text(bench: &mut Bench) {
    let bar = |bar| format!("play_pattern_timed (ring :c4, {}), [0.5, 0.25], amp: 0.8\nsleep 1\n", 40 + bar % 40);
    let piece: String = (0..16_000).map(bar).collect();
    assert!(piece.len() > 1_000_000);
    bench.write("piece.rb", &piece);
    let seconds = bench.median("trace piece.rb --seconds 0.1", |run| run.cpu_seconds);
    bench.hold("CPU seconds to load a piece of 1 MB", seconds, ..1.0);
}
