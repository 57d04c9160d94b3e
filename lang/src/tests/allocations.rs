//! What a steady stream of notes asks of the allocator, from the notation's loop to the engine's voice and back.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use dacapo_audio::{CHANNELS, Config, engine};
use dacapo_runtime::{Samples, VirtualClock};

use crate::{Notation, Program, Session, Source};

/// Outside `assert_no_alloc` it is the system's. Inside, it counts this thread's calls, and lets them pass.
#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const NOTES_IN_A_SECOND: f64 = 32.0;

fn allocations_for_a_note(notation: Notation, text: &str) -> f64 {
    let options = super::options();
    let clock = VirtualClock::jumping(options.settings.rate);
    let mut session = Session::new(options, clock, drop).unwrap();
    let (controller, mut renderer) = engine(Config::new(48_000));
    session.play_through(controller);
    session.eval(Program::typed(Source::new("piece", text), notation));
    let mut four_seconds = vec![0.0; 4 * 48_000 * CHANNELS];
    session.render(&mut renderer, Samples::NEVER, &mut four_seconds);

    let before = violation_count();
    assert_no_alloc(|| session.render(&mut renderer, Samples::NEVER, &mut four_seconds));
    assert!(renderer.status().voices() > 0);
    // Each allocation is counted again when it is freed.
    let allocations = f64::from(violation_count() - before) / 2.0 / (4.0 * NOTES_IN_A_SECOND);
    println!("{notation:?}: {allocations:.2} allocations for a note");
    allocations
}

#[test]
fn a_scheme_note_allocates_next_to_nothing() {
    let text =
        "(define (f t) (play-note t saw 60 80 1000 'cutoff 90 'pan 0.5) (schedule (+ t 1500) f (+ t 1500))) (f 0)";
    assert!(allocations_for_a_note(Notation::Scheme, text) < 2.5);
}

#[test]
fn a_sonic_pi_note_allocates_only_rubys_own_objects() {
    let text = "use_synth :saw; live_loop(:a) { 32.times { play 60, release: 0.1, cutoff: 90; sleep 1.0 / 32 } }";
    assert!(allocations_for_a_note(Notation::SonicPi, text) < 6.0);
}

#[test]
fn a_phad_note_allocates_next_to_nothing() {
    assert!(allocations_for_a_note(Notation::Phad, r#""(c e g b)*16" >> duration 1/16 >> saw"#) < 1.5);
}

#[test]
fn an_hmusic_note_allocates_next_to_nothing() {
    let text = r#"main = loop 1920 (MakeTrackE "saw" [Release 0.1] (32 .* X))"#;
    assert!(allocations_for_a_note(Notation::Hmusic, text) < 1.5);
}
