use super::{Piece, half_seconds, pulse_on};

/// Plays the first text, and evaluates each of the others a second later than the one before.
fn perform(texts: &[&str], evaluate: fn(&mut Piece, &str)) -> Piece {
    let mut piece = Piece::silent();
    for (second, text) in texts.iter().enumerate() {
        evaluate(&mut piece, text);
        piece.run_until(second as f64 + 0.7);
    }
    piece
}

#[test]
fn a_redefinition_is_heard_from_the_next_call_however_the_recursion_refers_to_itself() {
    let note = "(play-note (now) keys PITCH 80 1)";
    let next = "(+ (now) 24000)";
    for text in [
        format!("(define (f) {note} (schedule {next} f))"),
        format!("(define f (lambda () {note} (callback {next} 'f)))"),
        format!("(define (f) {note} (schedule {next} (lambda () (f))))"),
        format!("(define (f) {note} (apply schedule (list {next} f)))"),
        format!("(define (f) (let ((me f)) {note} (schedule (cons {next} *minute*) me)))"),
        format!("(define (f) {note} (again f)) (define (again what) (schedule {next} what))"),
        format!("(define (f) {note} (sys:sleep 24000) (f))"),
        format!("(define (f) (let loop ((n 0)) {note} (schedule {next} loop (+ n 1))))"),
        format!("(define (f) (let loop () {note} (sys:sleep 24000) (loop)))"),
        format!("(define (f) (define (step) {note} (schedule {next} step)) (step))"),
        format!("(define f (letrec ((n 0) (step (lambda () (set! n (+ n 1)) {note} (schedule {next} step)))) step))"),
        format!("(define (sound) {note}) (define (f) (sound) (schedule {next} f))"),
    ] {
        let piece = perform(&[&(text.replace("PITCH", "60") + "(f)"), &text.replace("PITCH", "67")], Piece::eval);
        assert_eq!(piece.notes(), half_seconds(&[60, 60, 67, 67]), "{text}");
    }
}

#[test]
fn a_recursion_follows_set_too() {
    let edit =
        "(set! pulse (lambda (time) (play-note time keys 67 80 1) (schedule (+ time 24000) pulse (+ time 24000))))";
    assert_eq!(perform(&[&(pulse_on("60") + "(pulse 0)"), edit], Piece::eval).notes(), half_seconds(&[60, 60, 67, 67]));
}

#[test]
fn text_with_bad_syntax_anywhere_changes_nothing() {
    for mistake in ["(println 1", "(let ((x)) x)", "(define)", "(play keys 60)", ")"] {
        let piece = perform(&[&(pulse_on("60") + "(pulse 0)"), &(pulse_on("67") + mistake)], Piece::eval);
        assert_eq!((piece.notes(), piece.diagnostics().len()), (half_seconds(&[60; 4]), 1), "{mistake}");
    }
}

#[test]
fn a_version_that_fails_is_shown_once_and_the_last_good_one_plays_on_until_it_is_mended() {
    let piece = perform(
        &[&(pulse_on("60") + "(pulse 0)"), &pulse_on("(car 5)"), &pulse_on("nowhere"), &pulse_on("67")],
        Piece::eval,
    );
    assert_eq!(piece.notes(), half_seconds(&[60, 60, 60, 60, 60, 60, 67, 67]));
    assert_eq!(
        piece.diagnostics(),
        [
            "prompt:2:33: car expects a pair, not 5 (The previous version of pulse is still playing.)",
            "prompt:2:33: nowhere is not defined (The previous version of pulse is still playing.)"
        ]
    );
}

#[test]
fn what_a_failed_version_did_before_it_failed_is_taken_back() {
    let bad =
        "(define (pulse time) (play-note time keys 99 80 1) (schedule (+ time 24000) pulse (+ time 24000)) (car 5))";
    assert_eq!(perform(&[&(pulse_on("60") + "(pulse 0)"), bad], Piece::eval).notes(), half_seconds(&[60; 4]));
}

#[test]
fn a_bad_helper_a_bad_value_and_a_changed_arity_are_set_aside_too() {
    let first = format!("(define root 60) (define (pitch) root) {} (pulse 0)", pulse_on("(pitch)"));
    for edit in ["(define (pitch) (car 5))", "(define root 'c)", "(define (pulse time step) step)", "(define pulse 3)"]
    {
        let piece = perform(&[&first, edit], Piece::eval);
        assert_eq!((piece.notes(), piece.diagnostics().len()), (half_seconds(&[60; 4]), 1), "{edit}");
    }
}

#[test]
fn defining_the_missing_name_lets_the_new_version_in() {
    let piece = perform(&[&(pulse_on("60") + "(pulse 0)"), &pulse_on("root"), "(define root 67)"], Piece::eval);
    assert_eq!(piece.notes(), half_seconds(&[60, 60, 60, 60, 67, 67]));
}

#[test]
fn a_definition_whose_value_fails_leaves_the_old_one() {
    let first = format!("(define root 60) {} (pulse 0)", pulse_on("root"));
    assert_eq!(perform(&[&first, "(define root (car 5))"], Piece::eval).notes(), half_seconds(&[60; 4]));
}

#[test]
fn reloading_a_file_starts_no_second_copy() {
    let file = |pitch| pulse_on(pitch) + "(pulse (now))";
    assert_eq!(
        perform(&[&file("60"), &file("60"), &file("67")], Piece::save).notes(),
        half_seconds(&[60, 60, 60, 60, 67, 67])
    );
}

#[test]
fn a_changed_start_replaces_the_old_one_and_a_new_start_joins_in() {
    let voice = "(define (voice time pitch) (play-note time keys pitch 80 1) (schedule (+ time 48000) voice (+ time 48000) pitch))";
    let versions = ["(voice 0 60)", "(voice 48000 62)", "(voice 48000 62) (voice 96000 65)"]
        .map(|start| format!("{voice} {start}"));
    let piece = perform(&versions.each_ref().map(String::as_str), Piece::save);
    assert_eq!(piece.notes(), [(0.0, 60), (1.0, 62), (2.0, 65), (2.0, 62)]);
}

#[test]
fn reloading_starts_again_what_has_stopped() {
    let file = pulse_on("60") + "(pulse (now))";
    let mut piece = Piece::scheme(&file);
    piece.run_until(0.25);
    piece.session.stop("pulse").unwrap();
    piece.save(&file);
    piece.run_until(1.0);
    assert_eq!(piece.notes(), [(0.0, 60), (0.25, 60), (0.75, 60)]);
}

#[test]
fn reloading_a_file_that_sleeps_in_a_loop_starts_no_second_copy() {
    let file = |pitch| {
        format!("(define root {pitch}) (let loop () (play-note (now) keys root 80 1) (sys:sleep 24000) (loop))")
    };
    assert_eq!(perform(&[&file(60), &file(67)], Piece::save).notes(), half_seconds(&[60, 60, 67, 67]));
}

#[test]
fn the_same_start_at_the_prompt_does_start_a_second_copy() {
    let piece = perform(&[&(pulse_on("60") + "(pulse 0)"), "(pulse 48000)"], Piece::eval);
    assert_eq!(piece.pitches().len(), 6);
}
