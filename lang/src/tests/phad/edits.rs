//! Starting, stopping and changing parts while they play.

use super::*;
use crate::PartState::{self, *};

/// Types each text at its time, and runs on to `end`.
fn typed(entries: &[(f64, &str)], end: f64) -> Piece {
    let mut piece = Piece::silent();
    for (time, text) in entries {
        piece.run_until(*time);
        piece.enter(Notation::Phad, text);
    }
    piece.run_until(end);
    piece
}

fn saved(versions: &[(f64, &str)], end: f64) -> Piece {
    let mut piece = Piece::silent();
    for (time, text) in versions {
        piece.run_until(*time);
        piece.load("piece.phad", text);
    }
    piece.run_until(end);
    piece
}

fn states(piece: &Piece) -> Vec<PartState> {
    piece.session.parts().into_iter().map(|part| part.state).collect()
}

const TRIAD: &str = r#""c e g" >> saw"#;

#[test]
fn a_start_waits_for_a_multiple_of_the_length_and_a_forced_one_joins_in_phase() {
    assert_eq!(states(&typed(&[(0.2, TRIAD)], 1.4)), [Starting]);
    assert_eq!(heard(&typed(&[(0.2, TRIAD)], 2.1), None), "1.5:60 2:64");
    assert_eq!(heard(&typed(&[(0.2, &format!("force start {TRIAD}"))], 1.6), None), "0.5:64 1:67 1.5:60");
    assert_eq!(heard(&typed(&[(0.2, TRIAD), (0.7, "force start saw")], 1.6), None), "1:67 1.5:60");
}

#[test]
fn a_stop_finishes_the_pass_and_a_forced_one_cuts() {
    assert_eq!(states(&typed(&[(0.0, TRIAD), (0.2, "stop saw")], 1.4)), [Stopping]);
    let stopped = typed(&[(0.0, TRIAD), (0.2, "stop")], 9.0);
    assert_eq!((heard(&stopped, None), states(&stopped)), ("0:60 0.5:64 1:67".into(), vec![Stopped]));
    assert!(stopped.events(EventKind::Kill).is_empty() && stopped.session.is_finished());

    let cut = typed(&[(0.0, r#""c~~ e" >> saw > lo 900"#), (0.7, "force stop")], 9.0);
    assert_eq!(heard(&cut, None), "0:60/1.35");
    let (kill, note) = (&cut.events(EventKind::Kill)[0], &cut.events(EventKind::Synth)[0]);
    assert_eq!((kill.seconds, kill.node, cut.events(EventKind::FxEnd).len()), (0.7, note.node, 1));
}

#[test]
fn a_stopped_part_starts_again_and_a_stop_can_be_taken_back() {
    let entries = [(0.0, r#""c e" >> saw"#), (0.2, "stop"), (2.2, "start"), (3.2, "stop saw"), (3.7, "start saw")];
    assert_eq!(heard(&typed(&entries, 4.6), None), "0:60 0.5:64 3:60 3.5:64 4:60 4.5:64");
}

#[test]
fn the_session_stops_a_part_by_its_name() {
    let mut piece = saved(&[(0.0, r#""c" >> saw "e" >> save top >> saw"#)], 0.7);
    piece.session.stop("top").unwrap();
    piece.run_until(1.2);
    assert_eq!((heard(&piece, None), states(&piece)), ("0:60 0:64 0.5:60 0.5:64 1:60".into(), vec![Playing, Stopped]));
}

#[test]
fn an_update_leaves_the_other_parts_alone_wherever_their_lines_have_moved() {
    let (drone, moved) =
        (r#""rand(c e g a)" >> saw > lo 900"#, "// moved\n\"c d\" >> saw\n\"rand(c e g a)\">>saw>lo 900");
    let edited = saved(&[(0.0, &format!("{drone}\n\"g a\" >> saw")), (1.2, moved)], 6.0);
    assert_eq!(heard(&edited, Some("saw")), heard(&saved(&[(0.0, drone)], 6.0), None));
    assert!(heard(&edited, Some("saw2")).starts_with("0:67 0.5:69 1:67 1.5:69 2:60 2.5:62"));
    assert_eq!((edited.events(EventKind::Fx).len(), edited.session.parts()[0].line.line()), (1, 3));
}

#[test]
fn a_part_of_a_new_length_takes_over_in_phase_with_no_gap_and_no_overlap() {
    let longer = saved(&[(0.0, TRIAD), (0.2, r#""1 2 3 4" >> octave + >> saw"#)], 2.6);
    assert_eq!(heard(&longer, None), "0:60 0.5:64 1:67 1.5:77 2:72 2.5:74");
    let held = saved(&[(0.0, TRIAD), (0.2, r#""a~~~" >> organ"#)], 2.1);
    assert_eq!(heard(&held, None), "0:60 0.5:64 1:67 1.5:69/0.3 2:69/1.8");
}

#[test]
fn of_several_edits_within_a_pass_the_last_is_heard() {
    let versions =
        [(0.0, TRIAD), (0.2, r#""d" >> saw"#), (1.2, r#""f" >> saw"#), (1.7, r#""a" >> saw"#), (1.8, r#""f" >> saw"#)];
    assert_eq!(heard(&saved(&versions, 2.6), None), "0:60 0.5:64 1:67 1.5:65 2:65 2.5:65");
}

#[test]
fn a_part_that_is_taken_out_finishes_its_pass_and_closes_its_filters() {
    let piece = saved(&[(0.0, r#""c e" >> saw > lo 900 > pan 1"#), (0.2, "// nothing")], 5.0);
    assert_eq!((heard(&piece, None), states(&piece)), ("0:60 0.5:64".into(), vec![]));
    assert_eq!(piece.events(EventKind::FxEnd).len(), 2);
}

#[test]
fn a_mistake_leaves_the_music_and_the_saved_phrases_as_they_were() {
    let piece = saved(
        &[
            (0.0, r#""c" >> save a >> saw"#),
            (0.2, r#""e" >> save a >> saw "g" >> pinao"#),
            (0.7, r#""!a" >> save a >> saw"#),
        ],
        1.6,
    );
    assert_eq!(heard(&piece, None), "0:60 0.5:60 1:60 1.5:60");
    assert!(piece.diagnostics()[0].ends_with("(did you mean piano? The music goes on as it was.)"));
}

#[test]
fn at_the_prompt_a_line_replaces_the_part_of_its_name_and_an_arrow_goes_on_from_the_last() {
    let entries =
        [(0.0, r#""c" >> saw"#), (0.2, r#""e" >> saw"#), (0.7, ">> octave + >> harp"), (1.2, r#""e" >> saw"#)];
    assert_eq!(heard(&typed(&entries, 1.6), None), "0:60 0.5:64 1:64 1:76 1.5:76 1.5:64");
}

#[test]
fn a_line_that_an_editor_sends_updates_its_own_part() {
    let mut piece = saved(&[(0.0, "\"c\" >> saw\n\"e\" >> saw")], 0.2);
    for (text, until) in [("\n\"f\" >> saw", 0.7), ("\n\"g\" >> harp", 1.2)] {
        piece.session.eval(crate::Program::typed(crate::Source::new("piece.phad", text), Notation::Phad));
        piece.run_until(until);
    }
    assert_eq!(
        ["saw", "saw2", "harp"].map(|part| heard(&piece, Some(part))),
        ["0:60 0.5:60 1:60", "0:64 0.5:65", "1:67"]
    );
    assert_eq!(piece.session.parts().len(), 2);
}

#[test]
fn nobody_waits_for_a_billion_beats() {
    let entries = [(0.2, r#""(c d e)*1000000000" >> saw"#), (3.2, r#""(a)*1000000000" >> saw"#), (4.7, "stop")];
    assert_eq!(heard(&typed(&entries, 99.0), None), "2:62 2.5:64 3:60 3.5:62 4:69 4.5:69 5:69 5.5:69");
}

#[test]
fn parts_follow_the_shared_metronome_even_in_the_middle_of_a_note() {
    let mut piece = saved(&[(0.0, r#""c~~~ e" >> saw > pingpong 1"#)], 1.0);
    piece.eval("(*metro* 'set-tempo 240)");
    piece.run_until(1.8);
    assert_eq!(heard(&piece, None), "0:60/1.8 1.5:64/0.225 1.75:60/0.9");
    assert_eq!(
        piece.events(EventKind::Fx).iter().map(|echo| echo.number("phase").unwrap()).collect::<Vec<_>>(),
        [0.5, 0.25]
    );
}

#[test]
fn when_the_beat_jumps_a_part_joins_in_at_the_new_one() {
    let mut piece = saved(&[(0.0, TRIAD)], 0.25);
    piece.eval("(*metro* 'set-tempo 120 (now) 1000000.5)");
    piece.run_until(1.1);
    assert_eq!(heard(&piece, None), "0:60 0.5:67 1:60");
}

#[test]
fn a_live_loop_can_wait_for_a_part() {
    let mut piece = phad(r#""_ _ _" >> bass"#);
    piece.run_until(0.1);
    piece.load("pad.rb", "live_loop(:pad) { sync :bass; play 50 }");
    piece.run_until(3.1);
    assert_eq!(piece.notes(), [(1.5, 50), (3.0, 50)]);
}
