//! Times of day, supervision, and a piece that watches itself.

use dacapo_runtime::{Samples, VirtualClock, WallTime};

use super::{Piece, RATE};
use crate::{Notation, Program, Source};

const HOUR: f64 = 3600.0;

/// It is 00:00 UTC on Saturday 27 March 2027. Europe's clocks go forward the night after.
fn on_saturday() -> Piece {
    let mut piece = Piece::silent();
    piece.session.set_wall_origin(WallTime::from_unix_seconds(1_806_105_600.0));
    piece
}

fn hours(piece: &Piece) -> Vec<(f64, i64)> {
    piece.notes().into_iter().map(|(seconds, pitch)| (seconds / HOUR, pitch)).collect()
}

fn ruby(piece: &mut Piece, text: &str) {
    piece.session.eval(Program::typed(Source::new("prompt", text), Notation::SonicPi));
}

const NOTE: &str = "(define (note pitch) (play-note (now) keys pitch 80 100))";

#[test]
fn times_of_day_hold_across_daylight_saving() {
    let mut piece = on_saturday();
    piece.save(&format!(
        r#"{NOTE} (wall:every "15:00 Europe/Berlin" note 60) (wall:at "sunday 1:00 UTC" note 61)
           (wall:wait "5:00 UTC") (note 62)"#
    ));
    ruby(&mut piece, "live_loop(:chime) { sleep_until '9:00 Europe/London'; play 63 }");
    piece.run_until(48.0 * HOUR);
    assert_eq!(hours(&piece), [(5.0, 62), (9.0, 63), (14.0, 60), (25.0, 61), (32.0, 63), (37.0, 60)]);
}

#[test]
fn what_opens_with_the_hours_is_stopped_when_they_end_and_a_reload_does_not_double_it() {
    let text = |hours: &str| {
        format!(
            r#"{NOTE} (define (chime) (note 60) (schedule (+ (now) *hour*) chime))
               (wall:during "{hours} UTC" chime (lambda () (note 40)))"#
        )
    };
    let mut piece = on_saturday();
    piece.save(&text("23:00 to 1:30"));
    piece.run_until(0.5 * HOUR);
    piece.save(&text("23:00 to 1:30"));
    piece.run_until(23.5 * HOUR);
    piece.save(&text("3:00 to 3:30"));
    piece.run_until(30.0 * HOUR);
    assert_eq!(hours(&piece), [(0.0, 60), (1.0, 60), (1.5, 40), (23.0, 60), (27.0, 60), (27.5, 40)]);
}

#[test]
fn a_live_loop_can_keep_hours() {
    let mut piece = on_saturday();
    ruby(
        &mut piece,
        "live_loop(:a) { sleep_until '10:00-11:30 UTC'; play during?('11:00-12:00 UTC') ? 61 : 60; sleep 3600 }",
    );
    piece.run_until(35.0 * HOUR);
    assert_eq!(hours(&piece), [(10.0, 60), (11.0, 61), (34.0, 60)]);
}

#[test]
fn a_timetable_that_cannot_be_read_is_an_error_at_its_place() {
    assert!(super::value("\n (wall:at \"15:00 Mars/Olympus\" println)").starts_with("piece.scm:2:2: "));
    assert!(super::value("(wall:during \"15:00\" println)").contains("10:00 to 18:00"));
}

#[test]
fn a_supervised_recursion_starts_again_on_the_beat_after_ever_longer_waits() {
    let mut piece = Piece::scheme(&format!(
        "{NOTE} (define (fail) (error \"broken\"))
         (define (pulse beat)
           (note 60)
           (when (< beat 30) (schedule (*metro* (+ beat 1/2)) fail))
           (schedule (*metro* (+ beat 2)) pulse (+ beat 2)))
         (supervise 2 pulse)"
    ));
    piece.run_until(22.5);
    let seconds: Vec<f64> = piece.notes().into_iter().map(|note| note.0).collect();
    assert_eq!(seconds, [0.0, 2.0, 5.0, 10.0, 19.0, 20.0, 21.0, 22.0]);
    assert!(piece.diagnostics()[0].contains("pulse starts again in 1.8 s"), "{:?}", piece.diagnostics());
}

#[test]
fn one_that_the_scheduler_stops_starts_again_and_one_that_the_user_stops_does_not() {
    let mut piece = Piece::scheme(&format!(
        "{NOTE} (define (spin beat) (if (= beat 0) (schedule (now) spin beat) (begin (note 60) (error \"broken\"))))
         (supervise 1 spin)"
    ));
    piece.run_until(2.0);
    piece.session.stop("spin").unwrap();
    piece.run_until(100.0);
    assert_eq!(piece.notes(), [(1.0, 60)]);
}

#[test]
fn a_supervised_live_loop_starts_again_on_the_beat() {
    let mut piece = Piece::silent();
    ruby(&mut piece, "live_loop(:a, supervise: true) { play 60; sleep 0.25; raise 'broken' if vt < 4; sleep 0.75 }");
    piece.run_until(6.5);
    assert_eq!(piece.notes(), [(0.0, 60), (2.0, 60), (5.0, 60), (6.0, 60)]);
    assert_eq!(piece.diagnostics().len(), 2);
}

#[test]
fn a_piece_hears_of_lateness_and_reads_its_figures() {
    let clock = VirtualClock::driven(RATE);
    let mut piece = Piece::on(crate::tests::options(), clock.clone());
    piece.save(
        "(define (tick) (schedule (+ (now) 4800) tick)) (tick)
         (on-late (lambda (name milliseconds) (println name (round milliseconds) (sys:figure 'late tick) (sys:figure 'period name))))",
    );
    ruby(&mut piece, "on_late { |name, _| puts name, figure(:late) }");
    for step in [0, 2400, 19_200, 100, 100] {
        clock.advance(Samples(step));
        (0..10).for_each(|_| piece.session.run_until(Samples::NEVER));
    }
    assert_eq!(piece.prints(), ["tick 300.0 3 0.1", ":tick 3"]);
}

#[test]
fn a_task_that_multiplies_without_end_is_stopped_while_the_rest_play_on() {
    let mut options = crate::tests::options();
    (options.settings.most_tasks, options.settings.budget) = (5000, std::time::Duration::from_secs(60));
    let mut piece = Piece::on(options, VirtualClock::jumping(RATE));
    piece.save(
        &(super::pulse_on("60")
            + "(pulse 0) (define (hydra) (schedule (+ (now) 100) hydra) (schedule (+ (now) 100) hydra)) (hydra)"),
    );
    piece.run_until(2.0);
    assert_eq!(piece.notes(), super::half_seconds(&[60; 4]));
    assert!(
        matches!(&piece.diagnostics()[..], [only] if only.starts_with("hydra was stopped because it has multiplied"))
    );
}

#[test]
fn so_are_threads_that_multiply_whatever_they_are_called() {
    for hydra in [
        "define(:f) { in_thread { sleep 0.01; f; f } }; f",
        "define(:f) { in_thread(name: \"n#{$n = $n.to_i + 1}\") { sleep 0.01; f; f } }; f",
        "$code = 'sleep 0.01; 2.times { run_code $code }'; run_code $code",
    ] {
        let mut options = crate::tests::options();
        (options.settings.most_tasks, options.settings.budget) = (200, std::time::Duration::from_secs(60));
        let mut piece = Piece::on(options, VirtualClock::jumping(RATE));
        ruby(&mut piece, &format!("live_loop(:pulse) {{ play 60; sleep 0.5 }}\n{hydra}"));
        piece.run_until(2.0);
        assert_eq!(piece.notes(), super::half_seconds(&[60; 4]));
        let said = piece.diagnostics();
        assert!(matches!(&said[..], [only] if only.contains("were stopped, as 100 is the most")), "{said:?}");
    }
}

#[test]
fn in_ruby_a_pasted_space_is_a_space_and_a_curly_quote_is_named() {
    let mut piece = Piece::silent();
    ruby(
        &mut piece,
        "2.times\u{a0}do # “so”\n\u{a0}\u{a0}play\u{200b} (ring\u{a0}60)[0]\nend\nputs\u{a0}\"a\u{a0}’\".size",
    );
    piece.run_until(0.1);
    assert_eq!((piece.pitches(), piece.prints(), piece.diagnostics()), (vec![60, 60], vec!["3".into()], vec![]));
    for text in ["puts “hi”", "puts “a, b.”", "sample ‘bd_haus’", "puts '’', :“a”"] {
        let mut piece = Piece::silent();
        ruby(&mut piece, text);
        piece.run_until(0.1);
        assert!(matches!(&piece.diagnostics()[..], [only] if only.contains("is a curly quote")), "{text}");
    }
}

#[test]
fn a_beat_that_falls_on_the_end_of_the_hours_is_not_played() {
    let mut piece = on_saturday();
    piece.save(
        "(define (pulse) (play-note (now) keys 60 80 100) (schedule (+ (now) *second*) pulse))
         (wall:during \"1:00:00 to 1:00:03 UTC\" pulse)",
    );
    piece.run_until(2.0 * HOUR);
    assert_eq!(piece.pitches(), [60; 3]);
}
