//! Lets a piece reach back in time.
//!
//! `time_warp -0.1` asks for a sound before the thread's own time, which the lookahead may not cover. So once a text
//! that can do this has been evaluated, all threads run half a second before their logical time, as in Sonic Pi.

mod bounds;
mod calls;
mod survey;

use crate::instant::SONIC_PI_LATENCY;
use dacapo_ruby::ir::Program;

/// The seconds of head start that a text needs: none, if its sleeps and shifts are plainly not negative.
pub(crate) fn needed_by(program: &Program) -> f64 {
    if survey::may_go_back(program) { SONIC_PI_LATENCY } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use dacapo_core::Source;

    fn is_needed(text: &str) -> bool {
        super::needed_by(&dacapo_ruby::parse(&Source::new("song.rb", text)).unwrap()) > 0.0
    }

    #[test]
    fn a_shift_that_may_be_negative_needs_it() {
        for text in [
            "time_warp -0.1 do end",
            "time_warp(shift) { }",
            "with_swing shift: -1 do end",
            "time_warp [0, -1] do end",
            "sleep -1",
            "x = -0.25; sleep x",
            "x = 1; loop { sleep x; x -= 0.25 }",
            "x = 1; loop { sleep x; x = -x }",
            "sleep 0.25 - rrand(0, 0.5)",
            "sleep rdist(0.1)",
            "sleep (ring 1, -1).tick",
            "[1, -1].each { |beats| wait beats }",
            "sleep [1, 2].map { |x| x - 2 }.choose",
            "a = [1]; b = a; b << -1; sleep a.last",
            "h = {}; h[:late] = -1; sleep h[:late]",
            "define(:rest) { |beats| sleep beats }; rest 1; rest -1",
            "def rest(beats = -1) = sleep(beats); rest",
            "def back; return -1 if one_in(2); 1; end; sleep back",
            "f = ->(x) { sleep x }; f.call(-1)",
            "set :lag, -0.1; in_thread(delay: get[:lag]) { }",
            "sleep get(:set_elsewhere)",
            "@lag = -1; at([0, @lag]) { }",
            "play_pattern_timed [60, 62], [0.5, -0.25]",
            "sleep Math.sin(tick)",
            "sleep 1 / -2.0",
            "x = 1; x = -1 if one_in(2); sleep 2 * x",
            "run_code 'sleep -1'",
        ] {
            assert!(is_needed(text), "{text}");
        }
    }

    #[test]
    fn what_is_plainly_not_negative_does_not() {
        for text in [
            "time_warp 0.5 do |x| end",
            "with_swing 0.1, pulse: 8 do end",
            "with_swing { }",
            "sleep 1 # time_warp -1",
            "puts 'sleep -1'",
            "sleep [0.5, 1].choose",
            "sleep (ring 0.25, 0.5).tick(:a, offset: -1) * 2",
            "sleep knit(0.25, 3, 0.5, 1).shuffle.look",
            "sleep rrand(0.1, 0.5) + rand / 4",
            "sleep 1 - rrand(0, 0.5)",
            "sleep 1.0 / 3; sleep 2 ** -2.0; sleep 1r / 3",
            "beat = 0.25; bar = beat * 4; play 60, pan: -1; sleep bar - beat",
            "x = 1; loop { sleep x; x *= 0.9; x += 0.01 }",
            "[[60, 0.5], [:e4, 1]].each { |note, beats| play note - 12; sleep beats }",
            "[-3, 0].zip([1, 2]).each_with_index { |_, index| sleep index }",
            "8.times { |i| sleep i / 8.0 }",
            "define(:hit) { |step, beats| play 60 + step; sleep beats }; hit -5, 0.5",
            "def beat_of(bars) = bars * 4; sleep beat_of(2)",
            "set :pace, 0.5; sleep get(:pace) || 1",
            "sleep sample_duration(:loop_amen, rate: -1)",
            "sleep one_in(2) ? 0.5 : bt(1)",
            "sleep Math.sin(tick).abs",
            "note, velocity = sync '/midi*/note_on'; sleep velocity / 127.0",
            "live_loop(:a, delay: 2) { play_pattern_timed scale(:c4, :major), [0.25, 0.5], pan: -1 }",
        ] {
            assert!(!is_needed(text), "{text}");
        }
    }
}
