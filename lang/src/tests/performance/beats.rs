//! What was placed in beats waits in beats.

use dacapo_runtime::{Beats, Metronome, Tempo};

use super::*;

/// From 120 to 60 beats a minute, on beat 1.
const SLOWER: &str = "(schedule 24000 (lambda () (*metro* 'set-tempo 60)))";

#[test]
fn a_change_of_tempo_moves_a_task_that_waits() {
    let text = "(define (a beat) (play beep 60 100 1/8) (schedule (*metro* (+ beat 4)) a (+ beat 4))) (a 0)
                (schedule 100 (lambda () (*metro* 'set-tempo 160)))";
    let mut show = Show::of("a.scm", text);
    show.until(1.51);
    assert_eq!(show.times_of(60), [0.0, 1.5005]);
}

#[test]
fn it_moves_notes_that_were_placed_ahead_with_their_lengths_and_leaves_those_in_seconds() {
    let text = "(let ((beat 0)) (play 3 beep 60 80 1) (play-note (+ (*metro* 4) 480) beep 62 80 100))
                (play-note (* 1.25 *second*) beep 64 80 100) (play-note 96000 beep 65 80 100)";
    let mut show = Show::of("a.scm", &format!("{text} {SLOWER}"));
    assert_eq!(show.until(9.0).heard(), "1.25:64 2:65 2.5:60 3.51:62");
    assert_eq!(show.events(EventKind::Synth)[2].number("dur"), Some(1.0));
}

#[test]
fn it_moves_the_end_of_a_midi_note_that_has_begun() {
    let mut show = Show::of("a.scm", &format!("(let ((beat 0) (port \"*\")) (mplay port 60 80 3 0)) {SLOWER}"));
    assert_eq!(show.until(9.0).midi(), "0:note_on 60, 2.5:note_off 60");
    let mut show = Show::of("a.rb", "midi 60, sustain: 3.01; sleep 1; set_link_bpm! 120");
    assert_eq!(show.until(9.0).midi(), "0:note_on 60, 2:note_off 60");
}

#[test]
fn it_moves_a_wait_a_supervised_start_and_a_time_that_is_passed_on() {
    let text = "(define (at time) (play-note time beep 62 80 100)) (schedule (*metro* 2) at (*metro* 2))
                (define (b beat) (play beep 64 80 1)) (sys:sleep 1) (supervise 4 b)
                (sys:wait (*metro* 3)) (play-note (now) beep 60 80 100)";
    assert_eq!(Show::of("a.scm", &format!("{SLOWER} {text}")).until(9.0).heard(), "1.5:62 2.5:60 3.5:64");
}

#[test]
fn a_length_in_beats_after_now_or_after_a_beat_is_in_beats() {
    let text = "(play-note (+ (*metro* 2) (*metro* 'dur 2)) beep 62 80 100)
                (sys:sleep (*metro* 'dur 3)) (play-note (now) beep 60 80 100)";
    assert_eq!(Show::of("a.scm", &format!("{SLOWER} {text}")).until(9.0).heard(), "2.5:60 3.5:62");
}

#[test]
fn a_metronome_of_ones_own_moves_only_what_it_has_timed() {
    let text = "(define own (make-metro 120)) (play-note (own 3) beep 60 80 100) (play-note (*metro* 4) beep 62 80 100)
                (schedule 24000 (lambda () (own 'set-tempo 60)))";
    assert_eq!(Show::of("a.scm", text).until(9.0).heard(), "2:62 2.5:60");
}

#[test]
fn a_long_list_of_times_is_in_beats_too() {
    let text = "(for-each (lambda (time) (play-note time beep 60 80 100)) (map *metro* (range 100)))";
    let mut show = Show::of("a.scm", &format!("{text} {SLOWER}"));
    show.until(200.0);
    assert_eq!(show.times_of(60)[1..], Vec::from_iter((0..99).map(|beat| f64::from(beat) + 0.5)));
}

#[test]
fn a_pattern_stays_on_its_beats_when_the_tempo_leaps() {
    let text = "(*metro* 'set-tempo 30) (:> a 1 0 (play beep @1 80 1/8) '(60))
                (schedule (* 8.5 *second*) (lambda () (*metro* 'set-tempo 240)))";
    let mut show = Show::of("a.scm", text);
    show.until(9.2);
    assert_eq!(show.times_of(60), [8.0, 8.6875, 8.9375, 9.1875]);
}

#[test]
fn threads_that_sleep_follow_the_linked_tempo_unless_they_have_their_own() {
    let text = "live_loop(:short) { play 72; sleep 1 }; live_loop(:long) { play 48; sleep 4 }
                at([1, 2, 4]) { play 50 }; in_thread { use_bpm 60; sleep 4; play 52 }; time_warp(4) { play 53 }
                sleep 1; set_link_bpm! 90";
    let mut show = Show::of("a.rb", text);
    show.until(6.0);
    assert_eq!(show.times_of(48), [0.0, 3.0, 5.6667]);
    assert_eq!(show.times_of(72)[..5], [0.0, 1.0, 1.6667, 2.3333, 3.0]);
    assert_eq!([50, 52, 53].map(|pitch| show.times_of(pitch)), [vec![1.0, 1.6667, 3.0], vec![4.0], vec![3.0]]);
}

#[test]
fn a_multiplied_tempo_rides_on_the_linked_one() {
    for text in [
        "use_bpm_mul 2; 4.times { play 60; sleep 2 }",
        "with_bpm_mul(2) { 3.times { play 60; sleep 2 } }; play 60",
        "density(4) { play 60; sleep 4 }",
    ] {
        let mut show = Show::of("a.rb", &format!("in_thread {{ sleep 1.5; set_link_bpm! 120 }}; {text}"));
        assert_eq!(show.until(9.0).heard(), "0:60 1:60 1.75:60 2.25:60", "{text}");
    }
}

/// Each plays on every beat, the first with its beat 4.
const ON_EVERY_BEAT: [(&str, &str); 4] = [
    ("a.scm", "(define (a beat) (play beep 60 80 1/8) (schedule (*metro* (+ beat 1)) a (+ beat 1))) (a 4)"),
    ("a.scm", "(:> a 1 0 (play beep @1 80 1/8) '(60))"),
    ("a.rb", "sleep 4; live_loop(:a) { play 60; sleep 1 }"),
    ("a.phad", "\"c\" >> saw"),
];

fn led(file: &str, text: &str) -> (Show, Metronome) {
    let mut show = Show::new();
    let metronome = Metronome::new(show.rate(), Tempo::default());
    show.session.lead(metronome.clone());
    show.save(file, text);
    (show, metronome)
}

fn seconds_from(show: &Show, first: f64) -> Vec<f64> {
    show.events(EventKind::Synth).iter().map(|note| short(note.seconds)).filter(|time| *time >= first).collect()
}

#[test]
fn a_leaders_change_of_tempo_moves_what_waits() {
    for (file, text) in ON_EVERY_BEAT {
        let (mut show, mut metronome) = led(file, text);
        metronome.bend(Beats(4.5), Tempo::from_bpm(240.0).unwrap());
        show.until(2.1).session.lead(metronome);
        assert_eq!(seconds_from(show.until(2.7), 2.0), [2.0, 2.375, 2.625], "{text}");
    }
}

#[test]
fn when_the_leaders_beat_jumps_ahead_every_loop_goes_on_in_phase_and_nothing_steps_back() {
    let fast = ("a.rb", "live_loop(:a) { play 60 if tick % 8 == 0; sleep 0.125 }");
    for (file, text) in ON_EVERY_BEAT.into_iter().chain([fast]) {
        let (mut show, mut metronome) = led(file, text);
        metronome.set_anchor(-0.8 * show.rate().hz(), Beats(0.0));
        show.until(2.1).session.lead(metronome);
        assert_eq!(seconds_from(show.until(3.3), 2.0), [2.0, 2.2, 2.7, 3.2], "{text}");
        assert!(show.record.borrow().events.is_sorted_by_key(|event| event.time), "{text}");
        assert_eq!(show.told(), [""; 0], "{text}");
    }
}
