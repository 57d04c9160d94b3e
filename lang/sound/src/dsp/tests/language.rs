use dacapo_audio::{BusId, DataBlock, Group, Patch, Slide};

use super::measure::{largest_step, level_at, peak};
use super::{TestEngine, forms, globals, heard, seconds};
use crate::dsp::entries;

#[test]
fn the_table_oscillator_gives_the_papers_values() {
    let mut engine = TestEngine::at_rate(44_100);
    engine.define(include_str!("../../../../../examples/table-oscillator.scm")).unwrap();
    engine.start("table-oscillator", &[]);
    for channel in engine.stereo(14) {
        let printed: Vec<_> = channel.iter().map(|sample| format!("{sample:.4}")).collect();
        let expected =
            "0.0000 0.0626 0.1250 0.1869 0.2481 0.3083 0.3673 0.4249 0.4807 0.5347 0.5866 0.6362 0.6833 0.7277";
        assert_eq!(printed.join(" "), expected);
    }
}

#[test]
fn pre_is_the_frame_before_and_the_arrow_gives_the_first() {
    assert_eq!(heard("(define x (-> 1 (* 1/2 (pre x)))) x", 4), [1.0, 0.5, 0.25, 0.125]);
    assert_eq!(heard("(pre (pre 1/2))", 4), [0.0, 0.0, 0.5, 0.5]);
    assert_eq!(heard("(define a (pre b)) (define b (- 1 a)) a", 4), [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn feedback_may_pass_through_a_function_with_the_delay_inside() {
    let body = "(define (later x) (let ((half (/ x 2))) (delay-frames half 2))) (define y (+ (-> 1 0) (later y))) y";
    assert_eq!(heard(body, 6), [1.0, 0.0, 0.5, 0.0, 0.25, 0.0]);
}

#[test]
fn a_delay_reads_between_frames() {
    assert_eq!(heard("(delay (-> 1 0) (/ 2.25 sample-rate))", 5), [0.0, 0.0, 0.75, 0.25, 0.0]);
}

#[test]
fn each_call_of_a_function_has_its_own_state() {
    let body = "(define (count step) (define n (+ (pre n) step)) n) (- (count 1/32) (count 1/64))";
    assert_eq!(heard(body, 3), [0.015625, 0.03125, 0.046875]);
}

#[test]
fn lists_loops_and_global_numbers_unfold() {
    assert_eq!(heard("(sum (* weights '(2 1)))", 1), [0.5]);
    assert_eq!(heard("(let more ((n 0) (total 0)) (if (= n 4) total (more (+ n 1) (+ total (/ n 8)))))", 1), [0.75]);
    assert_eq!(heard("(/ (table-size (table 3 abs)) size 1/4096)", 1), [0.1875]);
    assert_eq!(
        heard("(define n (pre (+ n 1))) (table-ref (list->table '(1/4 1/2 1)) (- n 1))", 5),
        [1.0, 0.25, 0.5, 1.0, 0.25]
    );
    assert_eq!(
        heard("(define n (pre (+ n 1))) (cond ((and (> n 0) (< n 2)) 1) (else (or (min 1/4 n) 1/2)))", 3),
        [0.5, 1.0, 0.25]
    );
}

#[test]
fn harmonics_are_summed_and_scaled_to_full_scale() {
    let sound = heard("(table-wave (harmonics 4096 1 0 1/2) 375)", seconds(0.2));
    assert!((peak(&sound) - 1.0).abs() < 1e-3);
    assert!((level_at(&sound, 1125.0) / level_at(&sound, 375.0) - 0.5).abs() < 1e-3 && level_at(&sound, 750.0) < 1e-4);
}

#[test]
fn slowly_is_exact_at_each_tick_and_straight_between() {
    let (slow, exact) = (heard("(slowly (exp (* -300 time)))", 129), heard("(exp (* -300 time))", 129));
    assert!([0, 64, 128].iter().all(|&frame| (slow[frame] - exact[frame]).abs() < 1e-6));
    assert!((slow[32] - (exact[0] + exact[64]) / 2.0).abs() < 1e-6 && slow[32] - exact[32] > 0.01);
    assert_eq!(heard("(slowly (* time (noise)))", 99), heard("(* time (noise))", 99));
}

#[test]
fn amp_is_applied_once_and_dur_ends_a_synth_without_an_envelope() {
    for body in ["1", "(* 1 amp)"] {
        let mut engine = TestEngine::new();
        engine.define(&format!("(define-synth it () {body})")).unwrap();
        engine.start("it", &[("amp", 0.5), ("dur", 0.01)]);
        let sound = engine.left(1000);
        assert_eq!([sound[0], sound[480], sound[600], sound[720]], [0.5, 0.5, 0.25, 0.0]);
        assert!(engine.controller.status().is_idle());
    }
}

#[test]
fn an_effect_runs_for_each_channel_and_has_the_usual_options() {
    let through = |body: &str, options: &[(&str, f64)]| {
        let mut engine = TestEngine::new();
        engine.define(&format!("(define-synth it () '(1/8 1/4)) (define-fx fx () {body})")).unwrap();
        engine.start("fx", options);
        engine.start("it", &[]);
        engine.stereo(2).map(|channel| channel[1])
    };
    assert_eq!(through("(* 2 (pre in))", &[]), [0.25, 0.5]);
    assert_eq!(through("(list right left)", &[]), [0.25, 0.125]);
    assert_eq!(through("channel", &[("amp", 0.5)]), [0.0, 0.5]);
    assert_eq!(through("(* 3 in)", &[("mix", 0.0)]), [0.125, 0.25]);
    let [half_and_half, _] = through("(* 3 in)", &[("mix", 0.5)]);
    assert!((half_and_half - 0.5 * 0.5f32.sqrt()).abs() < 1e-6, "a mix keeps the power");
    assert_eq!(through("(* in in)", &[("pre_amp", 2.0)]), [0.0625, 0.25]);
    assert_eq!(through("0", &[("pre_mix", 0.75)]), [0.03125, 0.0625]);
}

#[test]
fn redefining_a_function_changes_the_voices_that_use_it_without_a_click() {
    let mut engine = TestEngine::new();
    engine.define("(define-dsp (tone hz) (sine-wave hz)) (define-synth it ((hz 50)) (* 1/2 (tone hz)))").unwrap();
    let voice = engine.start("it", &[]);
    engine.controller.control(0, voice, "hz", 110.0, Slide::JUMP);
    let mut sound = engine.left(seconds(0.1));
    engine.define("(define-dsp (tone hz) (sine-wave (* 2 hz) 1/4))").unwrap();
    sound.extend(engine.left(seconds(0.3)));
    assert!(largest_step(&sound) < 0.016);
    assert!((level_at(&sound[seconds(0.2)..], 220.0) - 0.5).abs() < 1e-3);
}

/// Listing 5 of Sorensen and Gardner's "Programming with time".
const LOW_PASS: &str = "
  (lambda (sample time channel data)
    (let ((frequency (f64g data 0))
          (p0 (f64g data 1))
          (p1 (f64g data 2)))
      (set! p0 (+ p0 (* frequency (- sample p0))))
      (set! p1 (+ p1 (* frequency (- p0 p1))))
      (f64s data 1 p0)
      (f64s data 2 p1)
      p1))";

fn load(lambda: &str, data: &DataBlock) -> TestEngine {
    let mut engine = TestEngine::new();
    let kernel = engine.library.compile_code("code", &forms(lambda)[0], data, &globals).unwrap();
    engine.controller.start(0, Patch::kernel(&kernel), BusId::MASTER, Group(0));
    engine
}

#[test]
fn the_papers_low_pass_filter_runs_on_its_data_block() {
    let data = DataBlock::new(3);
    data.set(0, 0.5);
    let mut engine = load(LOW_PASS, &data);
    engine.define("(define-synth it () 1)").unwrap();
    engine.start("it", &[]);
    assert_eq!(engine.stereo(2), [[0.25, 0.6875], [0.5, 0.8125]]);
    assert_eq!(data.get(2), Some(1.0));
}

#[test]
fn statements_take_effect_only_where_their_test_holds() {
    let counter = "(lambda (sample time channel data)
                     (define out 0)
                     (if (>= time 2)
                         (begin (f64s data channel (+ (f64g data channel) 1/64)) (set! out (f64g data channel)))
                         (set! out -1/2))
                     out)";
    let data = DataBlock::new(2);
    assert_eq!(load(counter, &data).left(4), [-0.5, -0.5, 1.0 / 64.0, 2.0 / 64.0]);
}

#[test]
fn every_entry_has_help_and_an_example_that_compiles_and_sounds() {
    for entry in entries() {
        assert!(entry.help.ends_with('.') && !entry.example.is_empty(), "{}", entry.name);
        let mut engine = TestEngine::new();
        engine.define(&entry.example).unwrap_or_else(|error| panic!("{}: {error}", entry.name));
        if engine.library.get("demo").is_some() {
            engine.start("demo", &[("amp", 0.3), ("dur", 0.5)]);
            assert!(peak(&engine.left(seconds(0.4))) > 0.005, "{}", entry.name);
        } else if entry.example.contains("(lambda (sample") {
            load(&forms(&entry.example)[0].as_list().unwrap()[2].to_string(), &DataBlock::new(2));
        }
    }
}
