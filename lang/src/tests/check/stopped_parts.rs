//! What has been playing, and is no longer.

use super::{Checker, sonic_pi};
use crate::{Notation, Program, Source};

/// A deadlock, unless something else cues `:go`.
const STUCK: &str = "live_loop(:a) { sync :go; cue :on }\nlive_loop(:b) { sync :on; cue :go }";

fn typed(text: &str, notation: Notation) -> Program {
    Program::typed(Source::new("prompt", text), notation)
}

fn is_stuck(checker: &mut Checker, playing: &[&str]) -> bool {
    checker.set_playing(playing.iter().copied());
    checker.check(&sonic_pi(STUCK)).has_errors()
}

#[test]
fn a_part_that_has_stopped_hides_no_deadlock() {
    for (text, notation) in [
        ("live_loop(:go) { sleep 1 }", Notation::SonicPi),
        ("in_thread(name: :go) { loop { cue :go; sleep 1 } }", Notation::SonicPi),
        ("(define (go) (cue 'go) (schedule (+ (now) 1000) go)) (go)", Notation::Scheme),
    ] {
        let mut checker = Checker::default();
        checker.remember(&typed(text, notation));
        checker.remember(&typed("live_loop(:other) { sleep 1 }", Notation::SonicPi));
        assert!(!is_stuck(&mut checker, &["go", "other"]), "{text}");
        assert!(is_stuck(&mut checker, &["other"]), "{text}");
        assert!(is_stuck(&mut checker, &["a thread without a name"]), "{text}");
        assert!(!is_stuck(&mut checker, &["go"]), "{text}");
    }
}

#[test]
fn a_part_that_has_been_replaced_hides_none() {
    let mut checker = Checker::default();
    checker.remember(&typed("(define (f) (cue 'go) (schedule (+ (now) 1000) f)) (f)", Notation::Scheme));
    assert!(!is_stuck(&mut checker, &["f"]));
    checker.remember(&typed("(define (f) (schedule (+ (now) 1000) f))", Notation::Scheme));
    assert!(is_stuck(&mut checker, &["f"]));
}

#[test]
fn a_top_level_that_still_runs_may_cue_or_start_a_loop() {
    for text in ["loop { cue :go; sleep 1 }", "sleep 10; live_loop(:go) { sleep 1 }"] {
        let mut checker = Checker::default();
        checker.remember(&typed(text, Notation::SonicPi));
        assert!(!is_stuck(&mut checker, &["top level"]), "{text}");
        assert!(is_stuck(&mut checker, &[]), "{text}");
    }
}
