//! Time that stands still or goes back, and beats that are taken for samples.

use super::{Checker, Summary, check, run, sonic_pi};
use crate::{EventKind, Notation, Program, Source};

fn scheme(text: &str) -> Program {
    Program::file(Source::new("song.scm", text), Notation::Scheme, "song.scm".into())
}

fn verdict_on_scheme(text: &str) -> String {
    Checker::default().check(&scheme(text)).verdict()
}

#[test]
fn a_loop_whose_sleeps_go_back_is_an_error_as_in_a_run() {
    for (text, verdict) in [
        ("live_loop(:a) { sleep -1 }", "error no-sleep 1"),
        ("x = -0.25; live_loop(:a) { sleep x }", "error no-sleep 1"),
        ("live_loop(:a) { sleep 0.5; play 60; sleep -0.5 }", "error no-sleep 1"),
        ("live_loop(:a) { sleep 0.25; 4.times { sleep -0.125 } }", "error no-sleep 1"),
        ("live_loop(:a) { sleep [1, -0.5].tick }", "error no-sleep 1"),
        ("loop { sleep rrand(-0.5, -0.25) }", "error no-sleep 1"),
        ("while true do sleep -0.5 end", "error no-sleep 1"),
        ("play 60\nsleep -2", "error wrong-time 2"),
        ("live_loop(:a) { sleep [1, -0.5].choose }", "warning no-sleep 1"),
    ] {
        assert_eq!(check(text).verdict(), verdict, "{text}");
        assert!(run(sonic_pi(text), 0, 20.0).iter().any(|event| event.kind == EventKind::Error), "{text}");
    }
}

#[test]
fn a_loop_that_gets_on_after_going_back_is_none() {
    for text in [
        "live_loop(:a) { sleep -0.1; play 60; sleep 0.6 }",
        "live_loop(:a) { time_warp(-0.1) { play 60 }; sleep 1 }",
        "live_loop(:a) { sleep 1 }; live_loop(:b) { sync :a; sleep -0.1 }",
        "live_loop(:a) { sleep 1 + rdist(0.1) }",
        "time_warp(3) { sleep -2 }",
    ] {
        assert_eq!(check(text).verdict(), "", "{text}");
    }
}

#[test]
fn a_procedure_that_calls_itself_with_no_time_passing_is_an_error() {
    for text in [
        "(define (f) (sys:sleep 0) (f)) (f)",
        "(define (f) (sys:sleep -100) (f)) (f)",
        "(define (f) (sys:wait (now)) (f)) (f)",
        "(define (f length) (sys:sleep length) (f length)) (f 0)",
        "(define (f n) (println n) (f (+ n 1))) (f 0)",
        "(define (f n) (if (< n 1) (f n))) (f 0)",
        "(define (f) (g)) (define (g) (sys:sleep 0) (f)) (schedule 100 f)",
        "(let loop () (sys:sleep 0) (loop))",
    ] {
        assert_eq!(verdict_on_scheme(text), "error no-sleep 1", "{text}");
    }
    assert_eq!(verdict_on_scheme("(define (f) (sys:sleep 0) (f))"), "warning no-sleep 1");
    for text in [
        "(define (f) (sys:sleep 1000) (f)) (f)",
        "(define (f n) (when (< n 1000) (sys:sleep 0) (f (+ n 1)))) (f 0)",
        "(define n 0) (define (f) (set! n (+ n 1)) (if (< n 9) (f))) (f)",
        "(define (f rest) (rest) (f rest))",
        "(call/cc (lambda (k) (let loop ((n 0)) (if (> n 99) (k n)) (loop (+ n 1)))))",
    ] {
        assert_eq!(verdict_on_scheme(text), "", "{text}");
    }
}

#[test]
fn a_beat_that_is_given_as_a_time_is_warned_of() {
    for text in [
        "(define (f beat) (schedule (+ beat 1) f (+ beat 1))) (f 0)",
        "(define (f beat) (callback (+ beat 16) f (+ beat 16)))",
        "(define (f b) (schedule (+ b 32) f (+ b 32))) (f (*metro* 'get-beat 4))",
        "(define (f b) (schedule (cons (+ b 32) 1) f (+ b 32))) (supervise 4 f)",
        "(schedule (*metro* 'get-beat 4) println 1)",
        "(play-note (*metro* 'get-beat) beep 60 80 1000)",
        "(define (f t) (schedule (+ t 1/2) f (+ t 1/2))) (f (now))",
        "(define (f) (sys:sleep 0.5) (f)) (f)",
    ] {
        assert!(verdict_on_scheme(text).contains("warning wrong-time 1"), "{text}: {}", verdict_on_scheme(text));
    }
    for text in [
        "(define (f beat) (schedule (*metro* (+ beat 1)) f (+ beat 1))) (f (*metro* 'get-beat 4))",
        "(define (f beat) (schedule (* 24000 (+ beat 1)) f (+ beat 1))) (f 0)",
        "(define (f time beat) (schedule (+ time beat) f (+ time beat) beat)) (f (now) 24000)",
        "(define (f time beat) (schedule (+ time beat) f (+ time beat) beat))",
        "(define (f beat) (schedule (+ beat 22050) f (+ beat 22050))) (f 0)",
    ] {
        assert_eq!(verdict_on_scheme(text), "", "{text}");
    }
}
