//! Code that runs away, and the ways in which Steel could let it harm the rest.

use std::time::Duration;

use dacapo_runtime::VirtualClock;

use super::{Piece, RATE, assert_values, half_seconds, pulse_on, value};
use crate::EventKind;

/// What is told when `text` is typed, and when it runs in a task, while a pulse plays on.
fn told_beside_a_pulse(text: &str, budget: Duration) -> Vec<String> {
    let mut options = crate::tests::options();
    options.settings.budget = Duration::from_secs(60);
    let mut piece = Piece::on(options, VirtualClock::jumping(RATE));
    piece.eval(&format!("{} (pulse 0)", pulse_on("60")));
    piece.run_until(0.7);
    let samples = RATE.samples_in(budget).0;
    piece.eval(&format!("(schedule (cons (now) {samples}) (lambda ()\n{text}))"));
    piece.eval(&format!("(begin (sys:set-default-timeout {samples})\n{text})"));
    piece.run_until(1.7);
    assert_eq!(piece.notes(), half_seconds(&[60; 4]), "{text}");
    piece.diagnostics()
}

fn assert_ended(texts: &'static [&str], budget: Duration, cause: &'static str) {
    for text in texts {
        let told = told_beside_a_pulse(text, budget);
        let is_right = |told: &String| told.starts_with("prompt:2:") && told.contains(cause);
        assert!(told.len() == 2 && told.iter().all(is_right), "{text}: {told:?}");
    }
}

#[test]
fn an_endless_loop_is_ended_at_its_place_and_no_handler_can_keep_it_going() {
    let loops = &[
        "(let loop () (loop))",
        "(while #t (list 1 2))",
        "((lambda (f) (f f)) (lambda (f) (f f)))",
        "(let loop () (with-handler (lambda (e) (loop)) (let spin () (spin))))",
        "(let ((k (call/cc (lambda (k) k)))) (k k))",
        "(let ((l (list 1))) (set-cdr! l l) (for-each void l))",
        "(let loop () (eval '(+ 1 2)) (loop))",
    ];
    assert_ended(loops, Duration::from_millis(100), "longer than its budget of 100 ms");
}

#[test]
fn runaway_recursion_is_ended_long_before_it_takes_the_memory() {
    let recursions =
        &["(let f ((n 0)) (+ 1 (f n)))", "(let f ((n 0)) (map f (list n)))", "(let f ((n 0)) (+ 1 (apply f '(1))))"];
    assert_ended(recursions, Duration::from_secs(60), "calls deep");
}

#[test]
fn a_built_in_that_would_take_long_refuses_at_once() {
    let calls = &[
        "(range 1e12)",
        "(make-list 1000000000 0)",
        "(make-vector 1000000000 0)",
        "(make-string 1000000000)",
        "(expt 10 1000000000)",
        "(let grow ((n 3)) (grow (* n n)))",
        "(let grow ((s \"ab\")) (grow (string-append s s)))",
    ];
    assert_ended(calls, Duration::from_secs(60), " make ");
}

#[test]
fn an_overrun_calls_its_handler_in_place_of_an_error() {
    let mut piece = Piece::scheme(
        "(define (stuck time) (let loop () (loop)))
         (schedule (list 100 480 (lambda () (print 'rescued (now)))) stuck 100)
         (schedule (list 200 480 (lambda (time) (print time))) stuck 7)",
    );
    piece.run_until(1.0);
    assert_eq!((piece.prints(), piece.diagnostics()), (vec!["rescued 100".into(), "7".into()], vec![]));
    assert_eq!((piece.events(EventKind::Overrun).len(), piece.session.report().overruns), (2, 2));
}

#[test]
fn an_edit_that_loops_for_ever_gives_way_to_the_last_good_version() {
    let mut piece = Piece::on(crate::tests::options(), VirtualClock::jumping(RATE));
    piece.eval(&(pulse_on("60") + "(pulse 0)"));
    piece.run_until(0.7);
    piece.eval(&pulse_on("(let loop () (loop))"));
    piece.run_until(1.7);
    assert_eq!((piece.notes(), piece.diagnostics().len()), (half_seconds(&[60; 4]), 1));
}

#[test]
fn a_macro_that_never_ends_is_ended() {
    assert!(value("(define-macro (m) (let loop () (loop))) (m)").contains("longer than its budget"));
    for text in [
        "(define-macro (m) '(m)) (m)",
        "(define-syntax m (syntax-rules () ((_) (list (m))))) (m)",
        "(define-syntax m (syntax-rules () ((_ a) (m (a a))))) (m 1)",
    ] {
        assert!(value(text).contains("too large or too deep"), "{text}");
    }
}

#[test]
fn deep_text_and_deep_data_abort_nothing() {
    assert!(value(&format!("{}1{}", "(list ".repeat(10_000), ")".repeat(10_000))).starts_with("piece.scm:1:"));
    assert_eq!(value(&format!("{}1{}", "(- ".repeat(250), ")".repeat(250))), "1");
    assert_eq!(value(&format!("(length (list {}))", "1.5 ".repeat(5_000))), "5000");
    assert_values(
        r#"
        (define (nest) (foldl (lambda (l i) (list l)) '() (range 200000))) (equal? (nest) (nest)) ⇒ #t
        (procedure? (foldl (lambda (f i) (lambda () (f))) car (range 200000))) ⇒ #t
        (let ((l (list 1))) (set-car! l l) (string? (format "~a" l))) ⇒ #t
        "#,
    );
}

#[test]
fn a_handler_never_catches_the_error_of_another_task() {
    let mut piece = Piece::scheme(
        "(schedule 0 (lambda () (with-handler (lambda (e) (print 'caught)) (sys:sleep 100) (print 'woke))))
         (schedule 50 (lambda () (car 5)))",
    );
    piece.run_until(1.0);
    assert_eq!((piece.prints(), piece.diagnostics().len()), (vec!["woke".into()], 1));
}

#[test]
fn what_waits_in_the_queue_survives_garbage_and_redefinitions() {
    let mut piece = Piece::scheme(
        "(let ((n 1) (v (vector 1 2))) (set! n 2) (schedule *second* (lambda (l) (print n v l)) (list 3 (vector 4))))
         (dotimes (i 100000) (let ((x (make-vector 4 i))) (set! x (lambda () i))))
         (dotimes (i 1500) (eval `(define (f) ,i)))",
    );
    piece.run_until(2.0);
    assert_eq!(piece.prints(), ["2 #(1 2) (3 #(4))"]);
}

/// Each dispatch holds on to a voice's name, which is counted, in every way that Steel would tie into a cycle.
#[test]
fn local_recursion_leaves_no_garbage_behind() {
    let mut piece = Piece::scheme(
        "(define (f n)
           (define voice (play-note (now) keys 60 80 1))
           (define (ping k) (if (> k 0) (pong (- k 1)) voice))
           (define (pong k) (ping k))
           (let loop ((i 0)) (when (< i 2) (map (lambda (k) (ping k)) '(1 2)) (loop (+ i 1))))
           (with-handler void (sys:sleep 1) voice)
           (when (> n 0) (schedule (+ (now) 1) f (- n 1))))
         (f 200)",
    );
    piece.run_until(1.0);
    let notes = piece.events(EventKind::Synth);
    let held_by_this_test = 2 * notes.len();
    assert!(notes.len() == 201 && std::sync::Arc::strong_count(&notes[0].name) < held_by_this_test + 10);
}

#[test]
fn a_recursion_that_lets_no_time_pass_is_stopped_by_name() {
    let mut piece =
        Piece::scheme(&format!("(define (spin) (schedule (now) spin)) (spin) {} (pulse 0)", pulse_on("60")));
    piece.run_until(0.7);
    assert_eq!(piece.notes(), half_seconds(&[60, 60]));
    assert!(piece.diagnostics()[0].starts_with("spin was stopped because it never lets time pass"));
}
