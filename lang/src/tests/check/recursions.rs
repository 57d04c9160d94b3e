//! Scheme's temporal recursions. Those of the first test are after Sorensen and Gardner's "Programming With Time" (2010).

use super::Summary;
use super::{Analysis, Checker, run, shown};
use crate::{EventKind, Notation, Program, Source};

fn scheme(text: &str) -> Program {
    Program::file(Source::new("song.scm", text), Notation::Scheme, "song.scm".into())
}

fn check(text: &str) -> Analysis {
    Checker::default().check(&scheme(text))
}

/// A recursion whose body is `body`, on line 2, started on line 3.
fn pulse(body: &str) -> String {
    format!("(define (f time)\n{body})\n(f (now))")
}

/// A recursion with a period and a budget, in milliseconds, on two lines.
fn budgeted(name: &str, period: u32, budget: u32) -> String {
    let next = format!("(+ time {})", 48 * period);
    format!("(define ({name} time) (schedule (cons {next} {}) {name} {next}))\n({name} (now))\n", 48 * budget)
}

#[test]
fn periods_are_found_in_samples_and_in_beats() {
    let periodic = check(
        "(define periodic (lambda (time count) (schedule (+ time 1000) periodic (+ time 1000) (+ count 1))))
        (periodic (now) 0)",
    );
    assert_eq!(
        (periodic.periods(), shown(periodic.threads[0].period_in_samples)),
        ("periodic 0.020833".into(), "1000".into())
    );

    let chords = "(define (chords beat duration)
          (schedule (*metro* (+ beat duration)) chords (+ beat duration) (random '(3 6))))
        (chords (*metro* 'get-beat 4) 4)";
    assert_eq!(
        (check(chords).periods(), shown(check(chords).threads[0].period_in_beats)),
        ("chords [1.5, 3]".into(), "[3, 6]".into())
    );
    assert_eq!(check(&format!("(*metro* 'set-tempo 60)\n{chords}")).periods(), "chords [3, 6]");

    let shared = "(define shared-count (letrec ((count 0) (proc (lambda (time name) (set! count (+ count 1))
        (schedule (+ time *second*) proc (+ time *second*) name)))) proc))
        (let ((time (now))) (shared-count time \"A\") (shared-count time \"B\"))";
    assert_eq!((check(shared).periods(), check(shared).verdict()), ("shared-count 1".into(), String::new()));
}

#[test]
fn every_way_of_writing_a_recursion_has_the_period_that_it_runs_with() {
    for (text, periods) in [
        (pulse("(println 0) (callback (+ (now) 12000) 'f 0)"), "f 0.25"),
        (pulse("(println 0) (schedule (+ time 12000) (lambda () (f (+ time 12000))))"), "f 0.25"),
        (pulse("(println 0) (sys:sleep 12000) (f time)"), "f 0.25"),
        (pulse("(println 0) (let ((next (+ time (if (< (random) 0.5) 12000 24000)))) (schedule next f next))"), "f [0.25, 0.5]"),
        ("(let again () (println 0) (sys:sleep *second*) (again))".into(), "again 1"),
        ("(define (f b d) (println 0) (callback (*metro* (+ b (* .5 d))) 'f (+ b d) d)) (f (*metro* 'get-beat 4) 1/3)".into(), "f 0.166667"),
        ("(define (f b ds) (println 0) (schedule (*metro* (+ b (car ds))) f (+ b (car ds)) (rotate ds -1))) (f 0 '(1 1/2))".into(), "f [0.25, 0.5]"),
        ("(define m (make-metro 240)) (define (f b) (println 0) (schedule (m (+ b 1)) f (+ b 1))) (f 0)".into(), "f 0.25"),
        ("(define (f b) (println 0) (schedule (*metro* (+ b 1)) f (+ b 1))) (supervise 4 f)".into(), "f 0.5"),
        ("(:> f 1 0 (println (later)) '(1)) (define (later) 0) (*metro* 'set-tempo 240)".into(), "f 0.25"),
        ("(:> f 3 0 0 '(1)) (:> g 5 0 0 '(1)) (:| g) (:> f 1/2 0 (println 0) '(1))".into(), "f 0.25"),
        ("(define (ping t) (println 0) (schedule (+ t 12000) pong (+ t 12000)))
          (define (pong t) (schedule (+ t 24000) ping (+ t 24000))) (ping 0)".into(), "ping 0.75, pong 0.75"),
    ] {
        let analysis = check(&text);
        assert_eq!((analysis.periods(), analysis.verdict()), (periods.into(), String::new()), "{text}");
        let (period, calls) = (analysis.threads[0].period.unwrap(), run(scheme(&text), 0, 6.0));
        let holds = |length: f64| period.min - 1e-4 <= length && length <= period.max + 1e-4;
        assert!(calls.len() > 4 && calls[1..].windows(2).all(|pair| holds(pair[1].seconds - pair[0].seconds)), "{text}");
    }
}

#[test]
fn errors_are_certain_and_a_run_meets_them() {
    for (text, verdict) in [
        (pulse("(schedule time f time)"), "error no-sleep 2"),
        (pulse("(schedule (+ time 1000) f time)"), "error no-sleep 2"),
        (pulse("(schedule (+ time 1000) f)"), "error arity 2"),
        (pulse("(schedule (+ time 1000) 'f (+ time 1000) 1)"), "error arity 2"),
        (pulse("(schedule (+ time 1000))"), "error arity 2"),
        (pulse("(schedule (+ time 1000) 'g (+ time 1000))"), "error unknown-name 2"),
        (pulse("(play-nite time keys 60 80 100)"), "error unknown-name 2"),
        ("(define (f) 0)\n(supervise 4 f)".into(), "error arity 2"),
        ("(f)\n(define (f) 1)".into(), "error used-before-defined 1"),
        ("(define (f)\n(let ((a)) a))".into(), "error syntax 2"),
    ] {
        assert_eq!(check(&text).verdict(), verdict, "{text}");
        assert!(run(scheme(&text), 0, 1.0).iter().any(|event| event.kind == EventKind::Error), "{text}");
    }
}

#[test]
fn a_recursion_that_multiplies_is_an_error_only_if_nothing_can_end_it() {
    let twice = "(schedule (+ time 100) f (+ time 100)) (schedule (+ time 200) f (+ time 200))";
    assert_eq!(check(&pulse(twice)).verdict(), "error multiplies 2");
    let each = "(for-each (lambda (d) (schedule (+ time d) f (+ time d))) '(100 200))";
    assert_eq!(check(&pulse(each)).verdict(), "error multiplies 2");
    assert_eq!(check(&pulse(&format!("(when (< time 1000) {twice})"))).verdict(), "warning multiplies 2");
    assert_eq!(check(&pulse(&format!("(if (< (random) 0.5) {twice})"))).verdict(), "");

    let other = "(define (g) (schedule (+ (now) 100) g))";
    assert_eq!(
        check(&format!("{other}\n{}", pulse("(g) (schedule (+ time 100) f (+ time 100))"))).verdict(),
        "error multiplies 1"
    );
    let notes = "(dotimes (i 4) (schedule (+ time i) println i)) (schedule (+ time 100) f (+ time 100))";
    assert_eq!(check(&pulse(notes)).verdict(), "");
}

#[test]
fn what_only_may_happen_is_no_error() {
    for text in [
        "(define (f time) (schedule time f time))",
        "(define (f n) (if (< n 10) (schedule (now) f (+ n 1)))) (f 0)",
        "(guard (error (#t 0)) (nothing))",
        "(define-macro (skip . forms) 0) (skip (nothing)) (other)",
        "(eval '(define late 1)) late",
        "(call/cc (lambda (leave) (leave 0) (nothing)))",
        "(define next 0) (define (f) (set! next (+ next 100)) (schedule next f)) (f)",
    ] {
        assert!(!check(text).has_errors(), "{text}: {}", check(text).verdict());
    }
}

#[test]
fn processes_spaces_timetables_and_other_notations_raise_no_false_alarm() {
    for text in [
        r#"(define (f) (spaces:take "x") (schedule (now) f)) (f)"#,
        r#"(define (f) (ipc:call "other" 'sys:sleep 1000) (schedule (now) f)) (f)"#,
        r#"(define (f) (wall:wait "15:00") (schedule (now) f)) (f)"#,
        r#"(define (f) (wall:at "15:00" f)) (f) (on-late (lambda (name late) (g))) (define (g) 0)"#,
        r#"(ipc:call-string "primary" "(define up 12)") (println up)"#,
        r#"(define x 0) (define (f) (schedule (+ (now) x) f)) (spaces:take "a" 'x) (f)"#,
        r#"(phad "c e >> saw") (sync 'saw)"#,
    ] {
        assert_eq!(check(text).verdict(), "", "{text}");
    }
}

#[test]
fn patterns_are_checked_and_held_against_each_other() {
    let analysis = check("(:> a 4 0 (plya keys @1 80 dur) '(60))\n(:> b 3 0 (play keys @1 80 dur) '(60))");
    assert_eq!((&*analysis.periods(), &*analysis.verdict()), ("a 2, b 1.5", "warning unknown-name 1, warning drift 2"));
    assert!(analysis.findings[1].diagnostic.message().ends_with("meet again at 8 s, and then every 6 s"));
}

#[test]
fn budgets_are_held_against_the_periods_and_the_lookahead() {
    assert_eq!(check(&(budgeted("a", 40, 30) + &budgeted("b", 80, 20))).verdict(), "");
    let overloaded = check(&(budgeted("a", 40, 30) + &budgeted("b", 80, 21)));
    assert_eq!(overloaded.verdict(), "warning unschedulable 1");
    assert!(overloaded.findings[0].diagnostic.message().ends_with("come to 101 % of the time"));

    assert_eq!(check(&budgeted("long", 1000, 200)).verdict(), "");
    let blocked = check(&(budgeted("quick", 10, 1) + &budgeted("long", 1000, 200)));
    let message = "quick may miss a deadline: long can block it for 200 ms, and the lookahead is 50 ms";
    assert_eq!(blocked.findings[0].diagnostic.message(), message);
}

#[test]
fn a_new_version_of_a_running_recursion_is_checked_as_running() {
    let mut checker = Checker::default();
    checker.remember(&scheme(&format!("(define (helper) 1) {}", pulse("(schedule (+ time 100) f (+ time 100))"))));
    let typed = |text: &str| checker.check(&Program::typed(Source::new("prompt", text), Notation::Scheme)).verdict();
    assert_eq!(typed("(define (f time) (helper) (schedule (+ time 200) f (+ time 200)))"), "");
    assert_eq!(typed("(define (f time) (schedule (+ time 200) f time))"), "error no-sleep 1");
}

#[test]
fn no_example_of_the_reference_has_an_error() {
    for entry in crate::reference().into_iter().filter(|entry| entry.page != "dsp" && entry.page != "sounds") {
        let analysis =
            Checker::default().check(&Program::typed(Source::new("example", entry.example.clone()), entry.notation));
        assert!(!analysis.has_errors(), "{}: {}", entry.example, analysis.verdict());
    }
}
