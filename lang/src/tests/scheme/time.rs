use dacapo_runtime::{Samples, VirtualClock};

use super::{Piece, RATE, assert_values, half_seconds, pulse_on};
use crate::{EventKind, Notation, Program, Source};

fn prints(text: &str) -> Vec<String> {
    let mut piece = Piece::scheme(text);
    piece.run_until(10.0);
    assert_eq!(piece.diagnostics(), [""; 0]);
    piece.prints()
}

#[test]
fn tasks_run_by_time_and_at_equal_times_as_they_were_scheduled() {
    let text = "(define (say x) (print x (now))) (schedule 20 say 'a) (callback 10 'say 'b) (schedule 19.6 say 'c)";
    assert_eq!(prints(text), ["b 10", "a 20", "c 20"]);
}

#[test]
fn a_sleep_holds_up_only_its_own_task() {
    let text = "(schedule 0 (lambda () (dotimes (i 2) (sys:sleep 100) (print 'task (now)))))
                (sys:sleep 150) (print 'top (now)) (sys:wait 0) (print (now))";
    assert_eq!(prints(text), ["task 100", "top 150", "150", "task 200"]);
}

#[test]
fn a_continuation_can_be_scheduled_more_than_once() {
    let text =
        "(define (nap) (call/cc (lambda (k) (schedule 10 k 'x) (schedule 20 k 'y) (*sys:toplevel-continuation* 0))))
                (schedule 0 (lambda () (print (nap) (now))))";
    assert_eq!(prints(text), ["x 10", "y 20"]);
}

#[test]
fn a_wall_time_is_met_on_its_sample() {
    assert_eq!(prints("(schedule (wall-time (+ (clock:clock) 1.5)) (lambda () (print (now))))"), ["72000"]);
}

#[test]
fn bare_seconds_of_the_wall_clock_are_understood_with_a_warning() {
    let mut piece = Piece::scheme("(schedule (+ (clock:clock) 1.5) (lambda () (print (now))))");
    piece.run_until(2.0);
    assert_eq!((piece.prints(), piece.diagnostics().len()), (vec!["72000".into()], 1));
}

#[test]
fn the_metronome_answers_as_extempores_does() {
    assert_values(
        r#"
        (sys:wait (*metro* 8)) (list (*metro* 'get-beat 4) (*metro* 'get-beat) (*metro* 'get-beat 1/3) (*metro* 'get-beat 0.1)) ⇒ (12 9 25/3 81/10)
        (sys:sleep *second*) (list (*metro* 'set-tempo 60) (*metro* 3) (*metro* 'get-mark) (*metro* 'get-tempo) (*metro* 'dur 1/2)) ⇒ (60 96000.0 (48000 . 2) 60 24000.0)
        (*metro* 'set-tempo 60 100 8) (list (*metro* 'get-time 9) (*metro* 'beat-at-time 24100)) ⇒ (48100.0 8.5)
        (*metro* 'push) (*metro* 'push) (*metro* 'pull) (list (*metro* 0) (*metro* 'what)) ⇒ (256.0 bad-method-name)
        (define m (make-metro 60 '(10 . 4))) (m 'set-cycle 3 1) (list (m 5) (m 'pos 5) (m 'get-cycle) (m 'get-cycle-mark) (*metro* 'get-cycle)) ⇒ (48010.0 1 3 1 4)
        (define m (make-metre '(2 3 2) 0.5)) (list (m 2.5) (m 7/2) (m 2 3) (m 2 1)) ⇒ (1.0 1.0 #t #f)
        (define *metro* (make-metro 60)) (let ((beat 1)) (play keys 60 80 1)) (*metro* 1) ⇒ 48000.0
        "#,
    );
}

#[test]
fn a_recursion_in_thirds_of_a_beat_never_drifts() {
    let mut piece = Piece::scheme(
        "(*metro* 'set-tempo 133)
         (define (loop beat) (if (= beat 1330) (print (now)) (schedule (*metro* (+ beat 1/3)) loop (+ beat 1/3))))
         (loop 0)",
    );
    piece.run_until(601.0);
    assert_eq!(piece.prints(), [(600 * 48_000).to_string()]);
}

#[test]
fn stop_ends_a_recursion_by_its_name_its_value_or_from_within() {
    for stop in ["(stop 'pulse)", "(stop pulse)", "(stop \"pulse\")", "(stop)"] {
        let mut piece = Piece::scheme(&format!("{} (pulse 0) (sys:sleep 30000) {stop}", pulse_on("60")));
        piece.run_until(3.0);
        assert_eq!(piece.notes(), half_seconds(&[60, 60]), "{stop}");
    }
    let text = "(define (f n) (print n) (if (= n 1) (stop 'f)) (schedule (+ (now) 1) f (+ n 1))) (f 0)";
    assert_eq!(prints(text), ["0", "1"]);
}

#[test]
fn a_local_recursion_is_stopped_by_either_half_of_its_name() {
    for name in ["song", "step", "song/step"] {
        let mut piece = Piece::scheme(
            "(define (song) (define (step) (play-note (now) keys 60 80 1) (schedule (+ (now) 24000) step)) (step)) (song)",
        );
        piece.run_until(0.7);
        piece.session.stop(name).unwrap();
        piece.run_until(3.0);
        assert_eq!(piece.pitches(), [60, 60], "{name}");
    }
}

#[test]
fn a_cue_wakes_every_task_that_waits_for_it() {
    let text = "(define (hear who) (let ((values (sync 'go))) (print who values (now))))
                (schedule 0 hear 'a) (schedule 1 hear 'b) (schedule 50 cue 'go 1 \"two\") (schedule 60 cue 'go)";
    assert_eq!(prints(text), ["a (1 two) 50", "b (1 two) 50"]);
}

#[test]
fn scheme_and_sonic_pi_cue_each_other_and_share_settings() {
    let mut piece = Piece::scheme(
        "(set 'root 50) (schedule *second* cue 'start 2) (let ((heard (sync 'answer))) (print heard (get 'top) (now)))",
    );
    let ruby = "step, = sync :start\nplay get(:root) + step\nsleep 1\nset :top, 70\ncue :answer, 3";
    piece.session.eval(Program::typed(Source::new("piece.rb", ruby), Notation::SonicPi));
    piece.run_until(3.0);
    assert_eq!((piece.notes(), piece.prints()), (vec![(1.0, 52)], vec!["(3) 70 96000".into()]));
}

#[test]
fn a_late_recursion_is_muted_and_comes_back_in_phase() {
    let clock = VirtualClock::driven(RATE);
    let mut piece = Piece::on(crate::tests::options(), clock.clone());
    piece.eval(&format!("{} (pulse 24000)", pulse_on("60")));
    for step in 0..300 {
        clock.advance(Samples(480));
        if !(70..190).contains(&step) {
            piece.session.run_until(Samples::NEVER);
        }
    }
    assert_eq!(piece.notes(), [(0.5, 60), (2.0, 60), (2.5, 60), (3.0, 60)]);
    assert_eq!(piece.events(EventKind::Late).len(), 2);
}
