//! A live loop and a Scheme recursion, playing together.

use super::Piece;
use crate::{EventKind, Notation, Program, Source};

fn duet(sonic_pi: &str, scheme: &str, seconds: f64) -> Piece {
    let mut piece = Piece::with(|options| options.evaluation_budget *= 20);
    piece.save(sonic_pi);
    piece.session.eval(Program::typed(Source::new("part.scm", scheme), Notation::Scheme));
    piece.run_until(seconds);
    assert!(piece.diagnostics().is_empty(), "{:?}", piece.diagnostics());
    piece
}

#[test]
fn a_recursion_cues_a_loop_and_sets_its_notes() {
    let piece = duet(
        "live_loop(:follower) { step, = sync :beat; play get(:root) + step }",
        "(define (lead step)
           (set 'root (* 10 (+ 5 step)))
           (cue 'beat step)
           (schedule (+ (now) (/ *second* 2)) lead (+ step 1)))
         (schedule *second* lead 0)",
        2.2,
    );
    assert_eq!(piece.notes(), [(1.0, 50), (1.5, 61), (2.0, 72)]);
}

#[test]
fn a_loop_cues_a_recursion_by_its_name_and_shares_a_list() {
    let piece = duet(
        "live_loop(:bar, delay: 1) { sleep 0.5; set :notes, [60 + tick, :e4]; sleep 0.5 }",
        "(define (follow) (sync 'bar) (print (/ (now) *second*) (get 'notes 'none)) (schedule (+ (now) 1) follow))
         (schedule 0 follow)",
        3.2,
    );
    assert_eq!(piece.names(EventKind::Print), ["1 none", "2 (60 e4)", "3 (61 e4)"]);
}

#[test]
fn sync_bpm_takes_on_the_tempo_of_schemes_metronome() {
    let piece =
        duet("sync_bpm :go\n2.times { play 60; sleep 1 }", "(*metro* 'set-tempo 240) (schedule *second* cue 'go)", 2.0);
    assert_eq!(piece.notes(), [(1.0, 60), (1.25, 60)]);
}
