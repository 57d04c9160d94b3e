//! Large texts and values, and work that takes long, beside the music.

use std::time::Duration;

use dacapo_runtime::{Rate, Samples, VirtualClock};

use super::{Piece, Recorder};
use crate::{EventKind, Session};

/// Too large to be compiled on the scheduler's thread.
fn score() -> String {
    format!("$score = [{}]\n", (0..3000).map(|index| format!("[{}, 0.25],", 60 + index % 12)).collect::<String>())
}

#[test]
fn a_large_text_plays_as_a_small_one_does() {
    let piece = Piece::played(&(score() + "$score.each { |note, beats| play note; sleep beats }"), 0.6);
    assert_eq!(piece.notes(), [(0.0, 60), (0.25, 61), (0.5, 62)]);
}

#[test]
fn while_music_plays_a_large_text_is_put_off_and_so_is_what_follows_it() {
    let (mut piece, clock) = (Piece::silent(), VirtualClock::driven(Rate::default()));
    piece.session = Session::new(crate::tests::options(), clock.clone(), |_| ()).unwrap();
    piece.session.add_outlet(Recorder(piece.events.clone()));
    for line in ["puts 1", &(score() + "puts 2"), "puts $score.size"] {
        piece.enter(line);
    }
    piece.session.run_until(Samples::NEVER);
    assert_eq!(piece.names(EventKind::Print), ["1"]);
    while piece.names(EventKind::Print).len() < 3 {
        assert!(!piece.session.is_finished());
        clock.advance(Samples(48));
        piece.session.run_until(Samples::NEVER);
    }
    assert_eq!(piece.names(EventKind::Print), ["1", "2", "3000"]);
}

#[test]
fn a_large_text_with_a_mistake_changes_nothing() {
    let mut piece = Piece::played("live_loop(:a) { play 60; sleep 1 }", 0.5);
    piece.save(&(score() + "live_loop(:a) { play 62,, 1 }"));
    piece.run_until(1.5);
    assert_eq!(piece.complaint().place().unwrap().line(), 2);
    assert_eq!(piece.notes(), [(0.0, 60), (1.0, 60)]);
}

#[test]
fn a_large_line_shares_the_prompts_variables() {
    let mut piece = Piece::silent();
    for line in ["root = 1", &(score() + "last = $score.last[0] + root"), "play last"] {
        piece.enter(line);
    }
    piece.run_until(0.1);
    assert_eq!(piece.notes(), [(0.0, 72)]);
}

#[test]
fn a_thread_can_ask_for_a_large_text() {
    let mut piece = Piece::silent();
    std::fs::write(piece.path("score.rb"), score()).unwrap();
    piece.save("eval_file 'score.rb'; run_code \"#{'1;' * 10_000} play #{$score[2][0]}\"");
    piece.run_until(0.1);
    assert_eq!(piece.notes(), [(0.0, 62)]);
}

#[test]
fn a_long_list_is_shuffled_by_the_same_draws_as_a_short_one() {
    let mut expected: Vec<i32> = (0..5000).collect();
    dacapo_core::random::Stream::default().shuffle(&mut expected);
    let piece = Piece::played("puts (0...5000).to_a.shuffle.first(8)", 0.1);
    assert_eq!(piece.names(EventKind::Print), [format!("{:?}", &expected[..8])]);
}

#[test]
fn what_would_hold_the_scheduler_is_refused_and_the_rest_plays_on() {
    for (text, words) in [
        ("set :a, [0] * 200_000", "too large for set or cue"),
        ("a = [1]; 27.times { a = [a, a] }; cue :b, a", "too large for set or cue"),
        ("play [60] * 1001", "1000 notes"),
        ("play 60, 257.times.to_h { [:\"a#{_1}\", 1] }", "256 options"),
        ("play 60, amp: -> { 1 while true }", "too much work"),
        ("puts 'a' * 1_000_001", "1000000 bytes"),
        ("cue 'a' * 5000", "4096 bytes"),
        ("get '?' * 65", "64 wildcards"),
        ("use_osc 'localhost'; osc '/a', *['a' * 100_000] * 100", "too much work"),
    ] {
        let piece = Piece::played(&format!("live_loop(:pulse) {{ play 72; sleep 1 }}\n{text}"), 1.5);
        assert!(piece.complaint().message().contains(words), "{text}: {}", piece.complaint());
        assert_eq!(piece.notes(), [(0.0, 72), (1.0, 72)], "{text}");
    }
    let piece = Piece::played("set :a, [0] * 100_000; puts get(:a).size", 0.1);
    assert_eq!(piece.names(EventKind::Print), ["100000"]);
}

#[test]
fn a_built_in_that_takes_too_long_is_ended_by_the_budget() {
    let mut piece = Piece::with(|options| options.evaluation_budget = Duration::from_millis(20));
    piece.save("a = [1]; b = [1]; 60.times { a = [a, a]; b = [b, b] }\na == b");
    piece.run_until(0.1);
    assert!(piece.complaint().message().contains("without sleeping"));
}

#[test]
fn a_line_that_takes_too_much_memory_is_ended_and_lets_go_of_it() {
    let mut piece = Piece::with(|options| {
        (options.most_memory, options.evaluation_budget) = (Some(64 << 20), Duration::from_secs(600));
    });
    piece.enter("all = []; part = [0] * 100_000; 10_000.times { all << part.dup }");
    piece.run_until(0.1);
    assert_eq!(piece.complaint().message(), "this has taken more than 64 MB of memory");
    piece.enter("puts all");
    piece.run_until(0.2);
    assert_eq!(piece.names(EventKind::Print), ["nil"]);
}
