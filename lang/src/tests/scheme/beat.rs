//! Every notation on a beat that others lead.

use dacapo_runtime::{Beats, Metronome, Tempo};

use super::{Piece, RATE};
use crate::{EventKind, Notation, Program, Source};

/// Each sounds on every eighth beat, from beat 0.
const LOOPS: [(Notation, &str); 3] = [
    (Notation::Phad, "\"c\" >> duration 8 >> piano"),
    (Notation::Hmusic, "loop 15 (MakeTrack \"beep\" X)"),
    (Notation::Scheme, "(:> low 8 0 (play keys @1 80 dur) '(40))"),
];

fn metronome(bpm: f64, beat: f64, seconds: f64) -> Metronome {
    let mut metronome = Metronome::new(RATE, Tempo::from_bpm(bpm).unwrap());
    metronome.set_anchor(seconds * RATE.hz(), Beats(beat));
    metronome
}

/// It has come in at beat 1001 of 120 a minute, so beat 1008 is at 3.5 s.
fn latecomer(notation: Notation, text: &str, process: &str) -> Piece {
    let mut piece = Piece::silent();
    piece.session.lead(metronome(120.0, 1001.0, 0.0));
    piece.eval("(ipc:new \"other\")");
    piece.run_until(0.1);
    let mut program = Program::typed(Source::new("prompt", text), notation);
    program.process = Some(process.into());
    piece.session.eval(program);
    piece
}

fn times(piece: &Piece) -> Vec<f64> {
    assert_eq!(piece.diagnostics(), [""; 0]);
    piece.notes().into_iter().map(|(seconds, _)| (seconds * 1e4).round() / 1e4).collect()
}

#[test]
fn a_loop_joins_in_phase_and_follows_the_tempo_and_a_correction_between_two_of_its_notes() {
    for ((notation, text), process) in LOOPS.into_iter().flat_map(|it| [(it, "primary"), (it, "other")]) {
        let mut piece = latecomer(notation, text, process);
        piece.run_until(5.0);
        let mut bent = piece.session.metronome();
        bent.bend(Beats(1012.0), Tempo::from_bpm(240.0).unwrap());
        piece.session.lead(bent);
        piece.run_until(5.6);
        piece.session.lead(metronome(240.0, 1012.0, 5.5));
        piece.run_until(7.0);
        piece.session.lead(metronome(240.0, 1012.0, 5.499));
        piece.run_until(9.0);
        assert_eq!(times(&piece), [3.5, 6.5, 8.499], "{text} in {process}");
    }
}

#[test]
fn what_a_jump_of_the_beat_has_passed_over_is_not_played_in_a_burst() {
    for (notation, text) in LOOPS {
        let mut piece = latecomer(notation, text, "primary");
        piece.run_until(5.0);
        piece.session.lead(metronome(120.0, 1029.0, 5.0));
        piece.run_until(7.0);
        assert_eq!(times(&piece), [3.5, 6.5], "{text}");
    }
}

#[test]
fn the_cues_of_every_notation_go_to_the_ensemble_with_their_times() {
    let pattern = (Notation::Scheme, "(:> low 8 0 (schedule (*metro* beat) cue @1) '(\"low\"))");
    for ((notation, text), name) in [(LOOPS[0], "piano"), (LOOPS[1], "hmusic"), (pattern, "low")] {
        let mut piece = latecomer(notation, text, "other");
        piece.session.share();
        piece.run_until(8.0);
        let told: Vec<_> = piece.session.take_announcements().into_iter().map(|it| (it.name, it.time)).collect();
        assert_eq!(told, [3.5, 7.5].map(|seconds| (name.into(), RATE.samples(seconds))));
        assert_eq!(piece.events(EventKind::Cue).len(), 2);
    }
}
