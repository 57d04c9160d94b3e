use dacapo_audio::DataBlock;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{TestEngine, forms};
use crate::dsp::entries;

/// The message for a synth with this body, which begins on line 2.
fn complaint(body: &str) -> String {
    let text = format!("(define-synth it ((hz 440))\n{body})");
    let define = move || TestEngine::new().define(&text).unwrap_err().to_string();
    // The least that a program's main thread has.
    std::thread::Builder::new().stack_size(8 << 20).spawn(define).unwrap().join().unwrap()
}

#[test]
fn a_loop_without_a_delay_is_shown() {
    let message = complaint("(define a (+ 1 b))\n(define b (low-pass c 100))\n(define c (* a 2))\na");
    assert!(message.starts_with("test.scm:2:9: a loop without a delay: a needs b needs c needs a"), "{message}");
}

#[test]
fn delays_past_the_limits_are_refused_and_not_shortened() {
    let lines = |count: usize| format!("(+ {})", "(delay (noise) 60) ".repeat(count));
    for body in ["(delay (noise) 61)", &lines(9)] {
        assert!(complaint(body).contains("this delay asks for too much memory"), "{body}");
    }
    TestEngine::new().define(&format!("(define-synth it () {})", lines(8))).unwrap();
}

#[test]
fn a_mistake_has_its_place_and_its_cause() {
    for (body, expected) in [
        ("(sine-wav hz)", "2:2: there is nothing called sine-wav in a sound (did you mean sine-wave?)"),
        ("(define unused hx) 0", "2:16: there is nothing called hx in a sound (did you mean hz?)"),
        ("(+ 1 (low-pass 1))", "2:6: low-pass cannot take 1 argument (Call it as (low-pass x hz [q 0.7071]).)"),
        ("(+ 1 (low-pass '(1 2) 3))", "2:6: expected a signal, but found a list of 2"),
        ("(* noise 2)", "2:1: expected a signal, but found the function noise"),
        ("(pre)", "2:1: this should have the form (pre x)"),
        ("(list 1 2 3)", "2:1: expected a sound: one signal, or a list of two, but found a list of 3"),
        ("(if (< time 1) 1)", "2:1: expected a sound"),
        ("(delay 1 (noise))", "2:1: the longest time of a delay must be known"),
        ("(table-ref (table 8 (lambda (i) hz)) 0)", "2:12: a table is filled when the sound is defined"),
        ("(end-after time) 0", "2:1: the length of a note can depend on its options"),
        ("(* 2 in)", "2:6: only an effect has an input"),
        ("(set! hz 1)", "2:1: only a kernel for au:code:load can assign"),
        ("(define a 1) (define a 2) a", "2:22: a is defined twice"),
        ("(+ 1 \"two\")", "2:6: \"two\" has no meaning in a sound"),
    ] {
        let message = complaint(body);
        assert!(message.starts_with(&format!("test.scm:{expected}")), "{body}: {message}");
    }
}

#[test]
fn no_definition_runs_without_end() {
    for (body, expected) in [
        ("(define (f x) (f x)) (f 1)", "nested too deeply"),
        ("(define (f) (pre (f))) (f)", "too large"),
        ("(define (f n) (if (= n 0) (noise) (+ (f (- n 1)) (f (- n 1))))) (f 60)", "too large"),
        ("(sum (+ 1 (fold-left (lambda (l i) (list l l)) 1 (iota 100))))", "too large"),
        ("(+ 1 (fold-left (lambda (l i) (list l)) 1 (iota 8000)))", "nested too deeply"),
        ("(table 1e9 abs)", "too many"),
        ("(map (lambda (i) (harmonics 1048576 i)) (iota 1000))", "too large"),
    ] {
        let message = complaint(body);
        assert!(message.contains(expected), "{body}: {message}");
    }
}

#[test]
fn a_failed_definition_changes_nothing() {
    let mut engine = TestEngine::new();
    engine.define("(define-dsp level 1/2) (define-synth it () level)").unwrap();
    engine.define("(define-synth it () nonsense)").unwrap_err();
    let error = engine.define("(define-dsp level nonsense)").unwrap_err();
    assert!(error.help().unwrap().ends_with("it uses level, so both stay as they were."));
    engine.define("(define-synth other () (/ level 2))").unwrap();
    engine.start("it", &[]);
    engine.start("other", &[]);
    assert_eq!(engine.left(1), [0.75]);
}

#[test]
fn the_users_functions_do_not_change_built_in_ones() {
    let mut engine = TestEngine::new();
    engine.define("(define-dsp (phasor hz) 0) (define-synth it () (+ (phasor 1) (sine-wave 12000)))").unwrap();
    engine.start("it", &[("amp", 0.5)]);
    assert!((engine.left(2)[1] - 0.5).abs() < 1e-6);
}

#[test]
fn unknown_sounds_options_and_drums_are_named() {
    let library = TestEngine::new().library;
    assert_eq!(library.synth("bep").err().unwrap().to_string(), "there is no synth called bep (did you mean beep?)");
    assert_eq!(library.effect("saw").err().unwrap().to_string(), "there is no effect called saw (saw is a synth.)");
    let prepared = library.prepare(library.synth("saw").unwrap(), [("cutof", 1.0)]).unwrap();
    assert_eq!(prepared.unknown_options[0].to_string(), "saw has no option called cutof (did you mean cutoff?)");
    let error = library.prepare(library.synth("kit").unwrap(), [("note", 20.0)]).err().unwrap();
    assert_eq!(error.to_string(), "kit has no drum on note 20");
}

#[test]
fn an_index_outside_the_data_block_is_refused() {
    let lambda = &forms("(lambda (sample time channel data) (f64g data (+ channel 2)))")[0];
    let error = TestEngine::new().library.compile_code("code", lambda, &DataBlock::new(3), &()).unwrap_err();
    assert_eq!(error.to_string(), "test.scm:1:36: the data block holds 3 numbers, so it has no index 3");
}

#[test]
fn random_programs_compile_or_get_an_error_with_a_place() {
    fn expression(random: &mut Pcg64, names: &[String], depth: u32) -> String {
        let atoms =
            ["0", "1", "-2.5", "3", "1e39", "time", "x", "hz", "(noise)", "'(1 2)", "()", "((x 1))", "(x)", "abs"];
        if depth == 0 || random.random_bool(0.3) {
            return atoms.choose(random).unwrap().to_string();
        }
        let operands: Vec<_> = (0..random.random_range(0..4)).map(|_| expression(random, names, depth - 1)).collect();
        format!("({} {})", names.choose(random).unwrap(), operands.join(" "))
    }
    let names: Vec<_> =
        entries().iter().filter(|entry| entry.page == "dsp").map(|entry| entry.name.to_string()).collect();
    let (random, mut engine, mut compiled) = (&mut Pcg64::seed_from_u64(1), TestEngine::new(), 0);
    for _ in 0..3000 {
        let text = format!("(define-synth it ((hz 1)) (define x (pre x)) (+ x {}))", expression(random, &names, 2));
        match engine.define(&text) {
            Ok(()) => compiled += 1,
            Err(error) => assert_eq!(error.place().unwrap().source().name(), "test.scm", "{text}: {error}"),
        }
    }
    assert!(compiled > 300);
}
