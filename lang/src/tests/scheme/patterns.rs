//! Extempore's pattern language, and Phad and HMusic from Scheme.

use super::*;

/// Each note as its beat, its pitch and its length in beats.
fn in_beats(piece: &Piece) -> String {
    let beats = |seconds: f64| (seconds * 2e3).round() / 1e3;
    let note = |note: Event| {
        format!("{}:{}/{}", beats(note.seconds), note.number("note").unwrap(), beats(note.number("dur").unwrap()))
    };
    piece.events(EventKind::Synth).into_iter().map(note).collect::<Vec<_>>().join(" ")
}

fn melody(rest: &str) -> String {
    format!("(:> melody {rest})")
}

/// What is played before `beats`.
fn pattern(rest: &str, beats: f64) -> String {
    let mut piece = Piece::scheme(&melody(rest));
    piece.run_until(beats / 2.0);
    assert_eq!(piece.diagnostics(), [""; 0], "{rest}");
    in_beats(&piece)
}

/// Saves each version at its beat.
fn edited(versions: &[(f64, &str)], beats: f64) -> Piece {
    let mut piece = Piece::silent();
    for (beat, text) in versions {
        piece.run_until(beat / 2.0);
        piece.save(text);
    }
    piece.run_until(beats / 2.0);
    piece
}

const UP: &str = "(:> melody 4 0 (play keys @1 80 dur) '(60 61 62 63))";
const HIGH: &str = "(:> melody 4 0 (play keys @1 80 dur) '(70 71 72 73))";

#[test]
fn a_list_splits_its_beats_from_the_next_multiple_of_four() {
    let table = [
        ("4 0 (play keys @1 80 dur) '(60 | (62 64) _)", 8.1, "4:60/2 6:62/0.5 6.5:64/0.5 8:60/2"),
        ("2 0 (play keys @1 80 dur) '(c4 (c#4 (d4 | _ e4)))", 6.0, "4:60/1 5:61/0.5 5.5:62/0.25 5.875:64/0.125"),
        ("1 0 (play keys @1 80 dur) '(60 62 64)", 5.1, "4:60/0.333 4.333:62/0.333 4.667:64/0.333 5:60/0.333"),
        ("2 1/2 (play keys @1 80 dur) '(60 62)", 6.6, "4.5:60/1 5.5:62/1 6.5:60/1"),
        ("2 1.5 (play keys @1 80 dur) '(60 62)", 6.0, "4.5:62/1 5.5:60/1"),
        ("2 0 (play keys @1 80 dur) '(#(c4 eb4) a)", 6.0, "4:60/1 4:63/1 5:70/1"),
        (
            "3 0 (play keys (+ @1 @2 @3) 80 dur) '(60 (60 60) 60) '(1 (2 3)) 10",
            7.0,
            "4:71/1 5:72/0.5 5.5:73/0.5 6:71/1",
        ),
        ("5/4 0 (play keys @1 80 dur) (list (+ 60 LC))", 7.0, "4:60/1.25 5.25:61/1.25 6.5:62/1.25"),
        ("2 0 (play keys @1 80 dur) (nof 4 (+ 60 LL (* 2 LP)))", 6.0, "4:62/0.5 4.5:63/0.5 5:64/0.5 5.5:65/0.5"),
        ("1 0 (play kit @1 80 dur) `(bd ,(orb LC 2 'sn))", 6.0, "4:36/0.5 4.5:38/0.5 5:36/0.5"),
        ("4 0 (play keys @1 80 dur) '(e =e ^F _b)", 8.0, "4:65/1 5:64/1 6:54/1 7:70/1"),
        ("2 0 (play kit @1 80 dur) '(cb *gm-hand-clap*)", 6.0, "4:56/1 5:39/1"),
        ("2 0 (play keys @1 80 dur) '()", 8.0, ""),
    ];
    for (rest, beats, wanted) in table {
        assert_eq!(pattern(rest, beats), wanted, "{rest}");
    }
}

#[test]
fn the_expression_runs_2048_samples_early_and_its_notes_know_their_place() {
    let mut piece =
        Piece::scheme("(:> melody 1 0 (begin (println (- (*metro* beat) (now)))\n(play keys @1 80 dur)) '(60))");
    piece.run_until(2.1);
    let note = &piece.events(EventKind::Synth)[0];
    assert_eq!(piece.prints(), ["2048.0"]);
    assert_eq!((note.place.as_ref().unwrap().line(), note.recursion.as_deref()), (2, Some("melody")));
}

#[test]
fn a_new_version_takes_over_in_phase_and_so_does_the_old_one_again() {
    let piece = edited(&[(0.0, UP), (4.9, HIGH), (6.2, HIGH), (7.2, UP)], 9.5);
    assert_eq!(piece.pitches(), [60, 61, 72, 73, 60, 61]);
    assert_eq!(piece.notes().into_iter().map(|(time, _)| time).collect::<Vec<_>>(), [2.0, 2.5, 3.0, 3.5, 4.0, 4.5]);
}

#[test]
fn a_pattern_stops_after_one_more_tick_and_starts_again_on_a_bar() {
    let piece = edited(&[(0.0, UP), (4.5, &UP.replace(":>", ":|")), (9.0, UP)], 12.5);
    assert_eq!(in_beats(&piece), "4:60/1 5:61/1 12:60/1");
    let piece = edited(&[(0.0, UP), (4.2, "(stop 'melody) (:| other)"), (9.0, HIGH)], 12.5);
    assert_eq!(in_beats(&piece), "4:60/1 12:70/1");
}

#[test]
fn a_version_that_fails_gives_way_to_the_one_before_without_a_gap() {
    for broken in [
        "(play keys @1 80 dur) '(70 71 nowhere 73)",
        "(play keys @1 80 dur) (car '())",
        "(play keys (car @1) 80 dur) '(1)",
    ] {
        let piece = edited(&[(0.0, UP), (5.2, &melody(&format!("4 0 {broken}")))], 9.5);
        assert_eq!(piece.pitches().len(), 6 - 2 * usize::from(broken.ends_with("'(1)")), "{broken}");
        assert_eq!(piece.pitches()[piece.pitches().len() - 2..], [60, 61], "{broken}");
        assert!(
            matches!(&piece.diagnostics()[..], [only] if only.contains("The previous version of melody is still playing."))
        );
    }
}

#[test]
fn a_version_that_never_ends_gives_way_too() {
    let mut options = crate::tests::options();
    (options.settings.budget, options.evaluation_budget) =
        (std::time::Duration::from_secs(2), std::time::Duration::from_secs(60));
    let mut piece = Piece::on(options, VirtualClock::jumping(RATE));
    piece.eval(UP);
    piece.run_until(2.6);
    piece.eval(&melody("4 0 (play keys @1 80 dur) (let forever () (forever))"));
    piece.run_until(4.1);
    assert_eq!(piece.pitches(), [60, 61, 62, 63, 60]);
}

#[test]
fn a_pattern_that_waits_for_its_bar_follows_a_change_of_tempo() {
    let piece = edited(&[(0.0, &format!("{UP} (*metro* 'set-tempo 240)"))], 3.2);
    assert_eq!(piece.notes(), [(1.0, 60), (1.25, 61), (1.5, 62)]);
}

#[test]
fn a_held_value_is_renewed_every_so_many_loops() {
    let text = "(define h (holder)) (define n 59) (define (next) (set! n (+ n 1)) (list n n))
                (:> melody 1 0 (play keys @1 80 dur) (hold h 2 (next)))";
    assert_eq!(edited(&[(0.0, text)], 9.0).pitches(), [60, 60, 60, 60, 61, 61, 61, 61, 62, 62]);
}

#[test]
fn a_piece_for_the_shared_system_plays_as_it_is() {
    let text = "(sys:load \"examples/sharedsystem/setup.xtm\") (sys:load \"libs/core/pattern-language.xtm\")
                (define *scale* (pc:scale 0 'ionian)) (define (top) 72)
                (:> A 2 0 (play keys @1 80 dur) (append (scale 4 3) '(top)))";
    assert_eq!(edited(&[(0.0, text)], 6.0).pitches(), [60, 62, 64, 72]);
}

#[test]
fn xtlang_and_presets_are_passed_over_with_a_warning() {
    let text = r#"(sys:load "examples/sharedsystem/audiosetup.xtm") (make-instrument lead fmsynth)
        (bind-func dsp:DSP (let ((last:|2,float|* (alloc))) (lambda (in time chan dat) (* 0.5:f (lead in time chan dat)))))
        (dsp:set! dsp) (analogue-load-preset syn1 "organ.xtmpreset") (:> A 2 0 (play lead @1 80 dur) '(60 62))"#;
    let piece = edited(&[(0.0, text)], 6.0);
    assert_eq!(piece.pitches(), [60, 62]);
    assert!(
        matches!(&piece.diagnostics()[..], [first, second] if first.contains("no xtlang") && second.contains("organ"))
    );
}

#[test]
fn main_reverb_sends_one_synth_through_a_reverb() {
    let text = "(main_reverb 2 0) (main_reverb 1 1) (play-note 0 syn1 60 80 100) (play-note 0 syn2 60 80 100) (main_reverb 0 0)";
    let piece = edited(&[(0.0, text)], 1.0);
    assert_eq!(Vec::from_iter(piece.events(EventKind::Synth).iter().map(|note| note.effects().len())), [1, 0]);
    let mix = |kind| piece.events(kind)[0].number("mix");
    assert_eq!((mix(EventKind::Fx), mix(EventKind::Control)), (Some(0.5), Some(0.0)));
}

#[test]
fn bad_syntax_after_a_built_in_library_changes_nothing() {
    let broken = format!("(sys:load \"libs/core/pc_ivl.xtm\") {HIGH} (let ((a)) a)");
    assert_eq!(edited(&[(0.0, UP), (4.2, &broken)], 8.0).pitches(), [60, 61, 62, 63]);
}

#[test]
fn helpers_and_mistakes() {
    assert_values(
        r#"
        (list (euclid 5 8 'x '(y y)) (euclid 0 2) (euclid 9 2)) ⇒ ((x (y y) x x (y y) x (y y) x) (_ _) (1 1))
        (list (scale 3 2 '(7 11)) (qnt 61 '(0 7)) (rel 60 -1) (chrd '^ 62)) ⇒ ((55 59) 60 58 (2 6 9))
        (begin (set! *root* 7) (chrd '^)) ⇒ (7 11 2)
        (:> a 0 0 1 '(1)) ⇒ piece.scm:1:1: a pattern's length has to be a number of beats from 1/256 up, not 0
        (hm:track "kick" '(1 _ 0 #f x)) ⇒ MakeTrack "kick" (X :| O :| O :| O :| X)
        (hm:pattern "x?") ⇒ piece.scm:1:1: hm:pattern expects only X and O, or x and ., in a pattern, not "x?"
        (hmusic "lengthMP (3 .* X)") ⇒ "3"
        (hmusic "X :| 0") ⇒ piece.scm:1:1: hmusic cannot go on at `0`: a pattern is needed here, but this is a number (A rest is the letter O.)
        (phad:notes "(c)*1000000000") ⇒ piece.scm:1:1: phad:notes cannot list more than 20000 notes ((phad text) plays any number.)
        (phad:length "c >> octav +") ⇒ piece.scm:1:1: phad:length cannot go on at `octav`: octav is not an instrument or a modifier (did you mean octave?)"#,
    );
}

#[test]
fn scheme_builds_on_what_the_other_files_define() {
    let mut piece = Piece::of("drums.hmusic", "beat = MakeTrack \"kick\" (X :| O)\nmain = loop 120 beat");
    piece.load("tunes.phad", "\"1 3\" >> scale a m >> save tune");
    piece.save("(phad:play 1 keys \"!tune >> octave +\") (hm:apply (lambda (old) (hm:then (hm:track \"snare\" \"x\") (hmusic \"beat\"))))");
    piece.run_until(1.6);
    assert_eq!(piece.complaints(), [""; 0]);
    assert_eq!(piece.notes(), [(0.0, 36), (0.5, 81), (1.0, 84), (1.0, 38), (1.5, 36)]);
}
