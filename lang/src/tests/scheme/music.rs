use super::{Piece, assert_values, value};
use crate::{EventKind, Value};

#[test]
fn pitch_classes_give_what_extempore_gives() {
    assert_values(
        r#"
        (list c0 c4 c#4 eb4 bb3 cb4 b8 __) ⇒ (12 60 61 63 58 71 119 -1)
        (list (pc:relative 61 1 '(0 2 4)) (pc:relative 61 0 '(0)) (pc:relative 60 15 (pc:scale 0 'ionian)) (pc:relative 60 -1.4 '(0 7))) ⇒ (62 61 86 55)
        (list (pc:quantize 60 '()) (pc:quantize 60.6 '(0 2)) (pc:random 61 62 '(0)) (pc:degree 61 '(0 2))) ⇒ (#f 62 #f #f)
        (list (pc:scale 0 "blues") (pc:scale 0 'none) (pc:scale 9 'minor_pentatonic)) ⇒ ((0 2 3 4 7 9) #f (9 0 2 4 7))
        (map (lambda (s) (pc:chord 0 s)) '(^64 ^42 65 2 -43 -sus ^7#4 o6 none)) ⇒ ((7 0 4) (11 0 4 7) (4 7 10 0) (10 0 4 7) (7 10 0 3) (0 5 7) (0 4 7 11 6) (3 6 0) #f)
        (list (pc:diatonic 2 '- 'iii) (pc:diatonic 0 '^ 7) (pc:diatonic 0 '- 'viio)) ⇒ ((5 9 0) (7 11 2) (11 2 5))
        (list (pc:make-chord-fixed 61 3 '(0 4 7)) (pc:chord->scale 0 'v7) (ivl:invert '(60 64) 63)) ⇒ ((60 64 67) (7 9 11 0 2 4 5) (60 62))
        (list (pc:scale-from-pc '(2 4 5 7 9 11 0)) (pc:scale-from-pc '(0 1)) (pc:distance 71 0)) ⇒ (dorian (0 1) 1)
        "#,
    );
}

#[test]
fn extempores_three_plain_bugs_are_mended() {
    assert_values(
        r#"
        (list (pc:chord 0 'o7) (pc:chord 0 'o65) (pc:chord 0 'o2)) ⇒ ((0 3 6 9) (3 6 9 0) (9 0 3 6))
        (list (pc:chord 0 '-7b5) (pc:diatonic 0 '^ 'vii7)) ⇒ ((0 3 6 10) (11 2 5 9))
        (pc:from-steps 0 '(2 2) (pc:scale 0 'ionian)) ⇒ (0 4 7)
        "#,
    );
}

#[test]
fn random_choices_keep_to_their_ranges() {
    assert_values(
        r#"
        (sort (cl:remove-duplicates (nof 200 (random 3))) <) ⇒ (0 1 2)
        (sort (cl:remove-duplicates (nof 200 (random -1.5 2.9))) <) ⇒ (-1 0 1)
        (sort (cl:remove-duplicates (nof 200 (random '(60 64)))) <) ⇒ (60 64)
        (< 850 (apply + (nof 1000 (random '(0.9 . 1) '(0.1 . 0)))) 950) ⇒ #t
        (every (lambda (chord) (equal? (sort (map pc:pc chord) <) '(0 4 7))) (nof 50 (pc:make-chord 48 84 3 '(0 4 7)))) ⇒ #t
        "#,
    );
}

#[test]
fn the_seed_decides_the_random_numbers() {
    let drawn = |seed| {
        let mut piece = Piece::on(crate::tests::seeded(seed), dacapo_runtime::VirtualClock::jumping(super::RATE));
        piece.eval("(print (nof 8 (random 1000)))");
        piece.run_until(1.0);
        piece.prints()
    };
    assert_eq!(drawn(1), drawn(1));
    assert_ne!(drawn(1), drawn(2));
}

#[test]
fn a_note_has_its_pitch_its_amplitude_and_its_seconds() {
    let mut piece =
        Piece::scheme("(play-note 100 'keys '(60 -1 0 64.5) 80 24000 'pan 1/2) (play-note 200 saw 3 127 1)");
    piece.run_until(1.0);
    let notes = piece.events(EventKind::Synth);
    let facts = |name| notes.iter().map(|note| (note.number(name).unwrap() * 1e3).round() / 1e3).collect::<Vec<_>>();
    assert_eq!(
        [facts("note"), facts("amp"), facts("dur"), facts("pan")],
        [[60.0, 64.5], [0.166; 2], [0.5; 2], [0.5; 2]]
    );
    assert_eq!((notes[0].time.0, notes[0].place.as_ref().unwrap().column()), (100, 1));
}

#[test]
fn play_takes_the_callers_beat_and_an_offset() {
    let mut piece = Piece::scheme(
        "(define (f beat) (play keys 60 80 1) (play 1/2 keys 62 80 1) (play 'keys 64 80 1 'pan 1) (play (+ 1 1) keys 65 80 1))
         (f 2)",
    );
    piece.run_until(3.0);
    assert_eq!(piece.notes(), [(1.0, 60), (1.0, 64), (1.25, 62), (2.0, 65)]);
}

#[test]
fn a_recursion_may_share_its_synths_name() {
    let mut piece = Piece::scheme("(define (bass beat) (play bass 36 80 1)) (bass 0)");
    piece.run_until(1.0);
    assert_eq!(&*piece.events(EventKind::Synth)[0].name, "bass");
}

#[test]
fn with_fx_holds_for_all_that_its_body_schedules_and_for_nothing_else() {
    let mut piece = Piece::scheme(
        "(define (later pitch) (sys:sleep 10) (play-note (now) keys pitch 80 1))
         (with-fx (reverb 'mix 0.5) (with-fx (echo) (schedule 100 later 60)) (later 62))
         (schedule 200 later 64)",
    );
    piece.run_until(1.0);
    let effects = |note: &crate::Event| note.effects().iter().map(|effect| &*effect.name).collect::<Vec<_>>().join(" ");
    assert_eq!(piece.events(EventKind::Synth).iter().map(effects).collect::<Vec<_>>(), ["reverb", "reverb echo", ""]);
}

#[test]
fn an_effect_that_nothing_refers_to_is_closed() {
    let mut piece = Piece::scheme(
        "(define kept (start-fx 0 echo))
         (dotimes (i 10) (with-fx (reverb) (play-note (now) keys 60 80 1)) (sys:sleep *second*))",
    );
    let mut closed = Vec::new();
    for second in 0..20 {
        piece.run_until(f64::from(second));
        // An event that is kept refers to its effect.
        closed.extend(piece.heard.take().events.into_iter().filter(|event| event.kind == EventKind::FxEnd));
    }
    assert!(closed.len() == 9 && closed.iter().all(|event| &*event.name == "reverb"), "{}", closed.len());
}

#[test]
fn a_midi_note_is_followed_by_its_end() {
    let mut piece = Piece::scheme(r#"(let ((beat 1) (port "out")) (mplay port 60 90 2 9))"#);
    piece.run_until(2.0);
    let sent = |event: crate::Event| (event.seconds, event.name.to_string(), event.values);
    let values = |velocity| [10, 60, velocity].map(Value::Integer).to_vec();
    let wanted = [(0.5, "note_on".into(), values(90)), (1.5, "note_off".into(), values(0))];
    assert_eq!(piece.events(EventKind::Midi).into_iter().map(sent).collect::<Vec<_>>(), wanted);
}

#[test]
fn a_missing_sample_is_named_once_and_the_piece_goes_on() {
    let mut piece = Piece::scheme("(dotimes (i 3) (play-sample i 'no_such_thing)) (play-note 5 keys 60 80 1)");
    piece.run_until(1.0);
    assert!(piece.diagnostics().len() == 1 && piece.diagnostics()[0].contains("no sample no_such_thing"));
    assert_eq!(piece.pitches(), [60]);
}

#[test]
fn a_file_loads_another_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.scm"), r#"(sys:load "b.scm") (define a (m))"#).unwrap();
    std::fs::write(folder.path().join("b.scm"), "(define-macro (m) 7)").unwrap();
    assert_eq!(value(&format!("(sys:load {:?}) a", folder.path().join("a.scm"))), "7");
}
