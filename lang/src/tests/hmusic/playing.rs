//! `play`, `loop` and `applyToMusic`, in files and at the prompt.

use dacapo_runtime::{Rate, Samples, VirtualClock};

use super::*;
use crate::Notation;

const TRACKS: &str = "k = MakeTrack \"kick\" (X :| O)\ns = MakeTrack \"snare\" X\nh = MakeTrack \"hihat\" X\n";

fn main_of(main: &str) -> String {
    format!("{TRACKS}main = {main}")
}

/// At each time, an entry at the prompt; or the file is saved with a new `main`.
fn session(steps: &[(f64, &str)], end: f64) -> Piece {
    let mut piece = Piece::silent();
    piece.enter(Notation::Hmusic, TRACKS);
    for (time, text) in steps {
        piece.run_until(*time);
        match text.strip_prefix("main = ") {
            Some(main) => piece.load("piece.hmusic", &main_of(main)),
            None => piece.enter(Notation::Hmusic, text),
        }
    }
    piece.run_until(end);
    piece
}

#[test]
fn the_lines_of_main_follow_each_other() {
    assert_eq!(played(&main_of("do\n  play 60 k\n  play 120 (2 |* s)\n  loop 60 h"), 5.0), "k 0; s 2 2.5; h 3 4");
    assert_eq!(
        played(&main_of("do { loop 60 k; applyToMusic (:|| s); applyToMusic (|+ h) }"), 6.0),
        "k 0 2 5; s 2 5; h 4"
    );
    assert_eq!(
        played(
            &main_of("loop 60 k >> threadDelay 4000000 >> loop 60 s >> threadDelay 1500000 >> stopMusicServer"),
            9.0
        ),
        "k 0 2; s 4 5"
    );
}

#[test]
fn a_piece_that_is_played_once_ends() {
    assert!(session(&[(0.0, "main = play 60 k")], 2.1).session.is_finished());
}

#[test]
fn a_change_keeps_the_tempo_and_a_new_loop_brings_its_own() {
    let piece = session(&[(0.0, "loop 150 k"), (0.1, "applyToMusic (|+ s)"), (2.1, "loop 60 h")], 5.0);
    assert_eq!(heard(&piece), "k 0 0.8 2; s 1.6 2.8; h 3.2 4.2");
}

#[test]
fn what_is_typed_begins_on_a_beat_and_play_leaves_the_loop_alone() {
    let piece = session(&[(0.1, "loop 60 k"), (1.2, "play 60 s"), (4.6, "stopMusicServer"), (7.9, "loop 60 h")], 9.0);
    assert_eq!(heard(&piece), "k 0.5 2.5 4.5; s 1.5; h 8");
}

#[test]
fn saving_a_file_changes_its_loop_at_the_end_and_plays_nothing_twice() {
    let with_opening = "main = play 60 s >> loop 60 k";
    let saves = [
        (0.0, with_opening),
        (0.5, with_opening),
        (1.2, with_opening),
        (3.2, "main = play 60 s >> loop 60 h"),
        (6.5, "main = return ()"),
    ];
    assert_eq!(heard(&session(&saves, 20.0)), "k 1 3; s 0; h 5 6");
}

#[test]
fn a_mistake_leaves_the_loop_and_the_definitions_as_they_were() {
    let piece = session(
        &[(0.0, "main = loop 60 k"), (0.5, "main = loop 60 0"), (1.0, "s = 1 + X"), (2.5, "applyToMusic (:|| s)")],
        5.0,
    );
    assert_eq!(heard(&piece), "k 0 2 4; s 4");
    assert!(piece.complaints().iter().filter(|it| it.ends_with("The music goes on as it was.)")).count() == 2);
}

#[test]
fn each_file_has_a_loop_that_can_be_stopped_by_name() {
    let mut piece = session(&[(0.0, "main = loop 60 k")], 0.0);
    piece.load("other.hmusic", &main_of("loop 60 s"));
    piece.run_until(1.5);
    piece.session.stop("hmusic2").unwrap();
    piece.run_until(3.0);
    assert_eq!(heard(&piece), "k 0 2; s 0 1");
}

#[test]
fn a_billion_repeats_play_and_a_billion_rests_are_leapt_over() {
    assert_eq!(played(&main_of("loop 60 (1000000000 |* (k :|| s))"), 3.0), "k 0 2; s 0 2");
    assert_eq!(played(&main_of("play 60 (MakeTrack \"kick\" (1000000000 .* O :| X))"), 2e9), "k 1000000000");
}

#[test]
fn effects_enclose_each_hit_and_the_others_are_its_options() {
    let track = r#"Master [Echo, Amp 0.5, Attack 1] (MakeTrackE "drum_roll" [Reverb 0.3, Amp 0.5, Attack 0.1, Rate (-1)] (X :| X))"#;
    let (mut piece, _folder) = Piece::with_samples("piece.hmusic", &format!("main = play 60 ({track})"));
    piece.run_until(5.0);
    let hit = &piece.events(EventKind::Sample)[1];
    assert_eq!(hit.effects().iter().map(|effect| &*effect.name).collect::<Vec<_>>(), ["echo", "reverb"]);
    assert_eq!(["amp", "attack", "rate"].map(|option| hit.number(option).unwrap()), [0.25, 0.1, -1.0]);
    assert_eq!((piece.events(EventKind::Fx)[1].number("mix"), piece.events(EventKind::FxEnd).len()), (Some(0.3), 4));
    assert_eq!((hit.place.as_ref().unwrap().text(), hit.place.as_ref().unwrap().column()), ("X", track.len() + 14));
}

#[test]
fn an_instrument_is_a_sample_a_path_a_common_name_or_a_synth() {
    let (mut piece, folder) = Piece::with_samples("empty.hmusic", "");
    let names = ["drum_roll", ":drum_roll.wav", "Closed Hi-Hat", "pluck", "drum_rol"]
        .map(|name| format!("MakeTrack {name:?} X"));
    piece.load(
        folder.path().join("piece.hmusic").to_str().unwrap(),
        &format!("main = play 60 ({})", names.join(" |+ ")),
    );
    piece.run_until(9.0);
    assert_eq!(
        piece.hits(),
        [(0.0, "drum_roll".into()), (1.0, "drum_roll".into()), (2.0, "drum_cymbal_closed".into())]
    );
    assert_eq!(&*piece.events(EventKind::Synth)[0].name, "pluck");
    assert!(
        piece.complaints()[0]
            .ends_with("there is no instrument \"drum_rol\", so its lane is silent (did you mean drum_roll?)")
    );
}

#[test]
fn a_long_computation_holds_nothing_up_and_can_be_interrupted() {
    let clock = VirtualClock::driven(Rate::default());
    let mut piece = Piece::on(Default::default(), clock.clone());
    piece.enter(Notation::Hmusic, "f n = f (n + 1)\nf 0");
    piece.enter(Notation::Phad, "\"c\" >> duration 1/64 >> saw");
    for _ in 0..3 {
        piece.session.run_until(Samples::NEVER);
        clock.advance(Samples(480));
    }
    assert!(!piece.notes().is_empty() && piece.session.interrupt());
}
