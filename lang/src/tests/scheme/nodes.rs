//! Impromptu's graph of nodes.

use dacapo_audio::{Config, engine};
use dacapo_runtime::Samples;

use super::{Piece, value};
use crate::EventKind;

/// A synth whose level can be read off any sample.
const STEADY: &str = r#"(define-synth steady ((note 60)) 0.5)
    (define source (au:make-node "aumu" "steady" ""))
    (play-note 0 source 60 127 48000)"#;

/// Left and right at each tenth of a second from 0.05 s on, as shares of that synth's own level.
fn levels(text: &str, count: usize) -> Vec<[f32; 2]> {
    let (mut piece, (controller, mut renderer)) = (Piece::silent(), engine(Config::new(48_000)));
    piece.session.play_through(controller);
    piece.save(&format!("{STEADY} {text}"));
    let mut sound = vec![0.0; 2 * 4800 * count];
    piece.session.render(&mut renderer, Samples::NEVER, &mut sound);
    assert_eq!(piece.diagnostics(), [""; 0]);
    sound
        .chunks(2 * 4800)
        .map(|tenth| [tenth[4800], tenth[4801]].map(|sample| (sample * 200.0).round() / 100.0))
        .collect()
}

#[test]
fn sound_follows_the_connections_and_the_parameters_as_they_change() {
    let text = r#"
        (define desk (au:make-node "aumx" "smxr" "appl"))
        (au:connect-node source 0 desk 3)
        (au:connect-node desk 0 *au:output-node* 0)
        (au:update-graph)
        (au:set-param 4800 desk 0 *au:input-scope* 3 0.5)
        (au:set-param 4800 desk 0 *au:input-scope* 2 0)
        (au:set-param 9600 desk 1 *au:global-scope* 0 1)
        (au:set-param 14400 source 1 *au:global-scope* 0 -20)
        (schedule 19200 (lambda () (au:connect-node source 0 *au:output-node* 0)))
        (schedule 24000 au:clear-graph)"#;
    assert_eq!(levels(text, 6), [[1.0, 1.0], [0.5, 0.5], [0.0, 0.5], [0.0, 0.05], [0.1, 0.1], [0.0, 0.0]]);
}

#[test]
fn code_that_is_loaded_into_a_node_changes_only_what_passes_through_it() {
    let text = r#"
        (define code (au:make-node "aufx" "code" "MOSO"))
        (define (halve sample time channel data) (* sample 0.5))
        (au:code:load code "halve" halve (objc:data:make 8))
        (schedule 4800 (lambda () (au:connect-node source 0 code 0)))"#;
    assert_eq!(levels(text, 2), [[1.0, 1.0], [0.5, 0.5]]);
}

#[test]
fn each_channel_has_its_program_from_the_time_of_the_change() {
    let mut piece = Piece::scheme(
        "(au:midi-out 1000 dls *io:midi-pc* 2 40)
         (play-note 0 dls 60 80 100 2) (play-note 1000 dls 60 80 100 2) (play-note 2000 dls 60 80 100)
         (play-note 3000 dls 38 80 100 9)",
    );
    piece.run_until(1.0);
    let chosen: Vec<_> =
        piece.events(EventKind::Synth).iter().map(|it| (it.number("program"), it.number("bank"))).collect();
    assert_eq!(chosen, [(None, None), (Some(40.0), None), (None, None), (None, Some(128.0))]);
}

#[test]
fn a_held_note_is_bent_and_ends_when_its_key_and_the_pedal_are_up() {
    let mut piece = Piece::scheme(
        "(au:midi-out 0 keys *io:midi-on* 0 60 80) (au:midi-out 0 keys *io:midi-on* 1 60 80)
         (au:midi-out 100 keys 14 0 0 96)
         (au:midi-out 200 keys *io:midi-cc* 0 64 127)
         (au:midi-out 300 keys *io:midi-off* 0 60 0) (au:midi-out 300 keys *io:midi-off* 1 60 0)
         (au:midi-out 400 keys *io:midi-cc* 0 64 0)",
    );
    piece.run_until(1.0);
    let notes = piece.events(EventKind::Synth);
    let ends: Vec<_> = piece.events(EventKind::Release).iter().map(|it| (it.time.0, it.node)).collect();
    assert_eq!(ends, [(300, notes[1].node), (400, notes[0].node)]);
    let bends: Vec<_> = piece.events(EventKind::Control).iter().map(|it| (it.node, it.number("note"))).collect();
    assert_eq!(bends, [(notes[0].node, Some(61.0))]);
}

#[test]
fn an_unknown_plug_in_gets_a_stand_in_and_a_circle_is_an_error() {
    let mut piece = Piece::scheme(r#"(play-note 0 (au:make-node "aumu" "SMD2" "UHfX") 60 80 100)"#);
    piece.run_until(1.0);
    assert!(piece.diagnostics()[0].contains("dls stands in") && &*piece.events(EventKind::Synth)[0].name == "dls");
    let circle = r#"(define a (au:make-node "aufx" "mrev" "appl")) (define b (au:make-node "aufx" "echo" ""))
        (au:connect-node a 0 b 0) (au:connect-node b 0 a 0)"#;
    assert!(value(circle).contains("#<node 2 echo> round in a circle"), "{}", value(circle));
}

#[test]
fn extempores_instruments_play_under_their_own_names() {
    let mut piece = Piece::scheme(
        r#"(sys:load "examples/sharedsystem/setup.xtm") (make-instrument fmsynth fmsynth) (make-instrument lead analogue)
           (for-each (lambda (synth) (play-note 0 synth 60 80 100)) (list syn1 syn2 syn3 kit samp1 fmsynth lead))"#,
    );
    piece.run_until(1.0);
    assert_eq!((piece.diagnostics(), piece.pitches().len()), (vec![], 7));
}
