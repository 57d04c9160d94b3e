//! Changing a piece while it plays.

use super::Piece;
use crate::{EventKind, Message, Outcome};

const PULSE_ON_60: &str = "live_loop(:pulse) { play 60; sleep 0.5 }";

/// Plays `first`, saves `second` after 1.2 seconds, and plays on to 2.2.
fn edited(first: &str, second: &str) -> Piece {
    let mut piece = Piece::played(first, 1.2);
    piece.save(second);
    piece.run_until(2.2);
    piece
}

fn pulse(notes: [i32; 5]) -> Vec<(f64, i32)> {
    [0.0, 0.5, 1.0, 1.5, 2.0].into_iter().zip(notes).collect()
}

#[test]
fn a_changed_loop_takes_over_at_its_next_pass() {
    let piece = edited(PULSE_ON_60, "live_loop(:pulse) { play 67; sleep 0.5 }");
    assert_eq!(piece.notes(), pulse([60, 60, 60, 67, 67]));
}

#[test]
fn a_changed_loop_keeps_its_ticks() {
    let piece = edited("live_loop(:up) { play 60 + tick; sleep 0.5 }", "live_loop(:up) { play 70 + tick; sleep 0.5 }");
    assert_eq!(piece.notes(), pulse([60, 61, 62, 73, 74]));
}

#[test]
fn a_redefined_function_is_heard_from_its_next_call() {
    let with_note = |note| format!("define(:hit) {{ play {note} }}\nlive_loop(:pulse) {{ hit; sleep 0.5 }}");
    assert_eq!(edited(&with_note(60), &with_note(67)).notes(), pulse([60, 60, 60, 67, 67]));
}

#[test]
fn a_loop_moves_between_effects_and_the_one_that_it_left_ends() {
    let inside = |effect| format!("with_fx :{effect} do\n{PULSE_ON_60}\nend");
    let piece = edited(&inside("echo"), &inside("krush"));
    let effects = piece.events(EventKind::Synth, |event| event.effects()[0].name.to_string());
    assert_eq!(effects, ["echo", "echo", "echo", "krush", "krush"]);
    let mut piece = piece;
    piece.save(PULSE_ON_60);
    piece.run_until(3.2);
    assert_eq!(piece.events(EventKind::Synth, |event| event.effects().len())[5..], [0, 0]);
    assert_eq!(piece.names(EventKind::FxEnd), ["echo", "krush"]);
}

#[test]
fn text_that_cannot_be_read_changes_nothing() {
    let piece = edited(PULSE_ON_60, "live_loop(:pulse) { play 67,, }");
    assert_eq!(piece.notes(), pulse([60; 5]));
    assert_eq!(piece.complaint().place().unwrap().line(), 1);
}

#[test]
fn when_a_new_version_fails_the_last_good_one_plays_on_in_phase() {
    for body in ["use_synth :profet; play 67; sleep 0.5", "play 67; oops", "play 67"] {
        let piece = edited(PULSE_ON_60, &format!("live_loop(:pulse) {{ {body} }}"));
        assert_eq!(piece.notes(), pulse([60; 5]), "{body}");
        assert!(piece.complaint().help().unwrap().ends_with("The previous version of :pulse is still playing."));
    }
}

#[test]
fn a_version_that_fails_halfway_is_not_played_over() {
    let piece = edited(PULSE_ON_60, "live_loop(:pulse) { play 67; sleep 0.25; oops }");
    assert_eq!(piece.notes(), pulse([60, 60, 60, 67, 60]));
}

#[test]
fn when_a_redefined_function_fails_the_earlier_one_is_put_back() {
    let with_body = |body| format!("define(:hit) {{ {body} }}\nlive_loop(:pulse) {{ hit; sleep 0.5 }}");
    let piece = edited(&with_body("play 60"), &with_body("plya 67"));
    assert_eq!(piece.notes(), pulse([60; 5]));
    assert!(piece.complaint().help().unwrap().contains(":hit"));
}

#[test]
fn saving_again_does_not_double_what_has_no_name() {
    let text = "in_thread { loop { play 60; sleep 1 } }";
    assert_eq!(edited(text, text).notes(), [(0.0, 60), (1.0, 60), (1.2, 60)]);
}

#[test]
fn a_named_thread_is_not_started_twice() {
    let text = "in_thread(name: :once) { loop { play 60; sleep 0.5 } }";
    assert_eq!(edited(text, text).notes(), pulse([60; 5]));
}

#[test]
fn a_new_loop_can_join_one_that_is_running() {
    let piece = edited("live_loop(:clock) { sleep 0.5 }", "live_loop(:new, sync: :clock) { play 67; sleep 0.5 }");
    assert_eq!(piece.notes(), [(1.5, 67), (2.0, 67)]);
}

#[test]
fn stopping_a_loop_leaves_the_others_and_frees_its_name() {
    let mut piece = Piece::played(&format!("{PULSE_ON_60}\nlive_loop(:slow) {{ play 40; sleep 1 }}"), 0.7);
    piece.session.stop("pulse").unwrap();
    assert!(piece.session.stop("slwo").unwrap_err().help().unwrap().contains("slow"));
    piece.run_until(1.7);
    piece.enter(PULSE_ON_60);
    piece.run_until(1.9);
    assert_eq!(piece.notes(), [(0.0, 60), (0.0, 40), (0.5, 60), (1.0, 40), (1.7, 60)]);
}

#[test]
fn defonce_outlives_a_new_run() {
    let with_note = |note| format!("defonce(:root) {{ {note} }}\nplay root");
    assert_eq!(edited(&with_note(60), &with_note(67)).notes(), [(0.0, 60), (1.2, 60)]);
}

#[test]
fn the_prompt_shows_values_and_keeps_variables() {
    let mut piece = Piece::silent();
    for line in ["root = :c4", "chord root, :major", "play root"] {
        piece.enter(line);
    }
    piece.run_until(1.0);
    let shown = |message: &Message| match message {
        Message::Evaluated { outcome: Outcome::Done(text), .. } => Some(text.clone().unwrap_or_default()),
        _ => None,
    };
    let shown: Vec<_> = piece.messages.borrow().iter().filter_map(shown).collect();
    assert_eq!(shown, [":c4", "(ring <SonicPi::Chord :C :major [60, 64, 67])", ""]);
}
