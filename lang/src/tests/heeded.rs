//! Nothing about a sound is accepted and then ignored.

use std::cell::RefCell;
use std::rc::Rc;

use dacapo_audio::{CHANNELS, Config, WavWriter, engine};
use dacapo_runtime::{Samples, VirtualClock};

use crate::{Checker, Code, Event, EventKind, Message, Notation, Outlet, Program, Session, Source};

#[derive(Clone, Default)]
struct Names(Rc<RefCell<Vec<String>>>);

impl Outlet for Names {
    fn take(&mut self, event: &Event) {
        if matches!(event.kind, EventKind::Synth | EventKind::Fx | EventKind::Print) {
            self.0.borrow_mut().push(event.name.to_string());
        }
    }
}

struct Run {
    /// Of synths and effects, and what was printed.
    names: Vec<String>,
    told: Vec<String>,
    left: Vec<f32>,
}

fn program(notation: Notation, text: &str) -> Program {
    Program::typed(Source::new("piece", text), notation)
}

/// Half a second.
fn run(texts: &[(Notation, &str)], has_an_engine: bool) -> Run {
    let (options, names, told) = (super::options(), Names::default(), Rc::<RefCell<Vec<String>>>::default());
    let (clock, list) = (VirtualClock::jumping(options.settings.rate), told.clone());
    let listener = move |message| {
        if let Message::Diagnostic { diagnostic, .. } = message {
            list.borrow_mut().push(diagnostic.message().into());
        }
    };
    let mut session = Session::new(options, clock, listener).unwrap();
    let ((controller, mut renderer), mut sound) = (engine(Config::new(48_000)), vec![0.0; 24_000 * CHANNELS]);
    session.add_outlet(names.clone());
    if has_an_engine {
        session.play_through(controller);
    }
    texts.iter().for_each(|&(notation, text)| _ = session.eval(program(notation, text)));
    session.render(&mut renderer, Samples(24_000), &mut sound);
    Run { names: names.0.take(), told: told.take(), left: sound.into_iter().step_by(CHANNELS).collect() }
}

fn names(texts: &[(Notation, &str)]) -> Vec<String> {
    let run = run(texts, false);
    assert_eq!(run.told, [""; 0]);
    run.names
}

fn synth(name: &str) -> String {
    format!("(define-synth {name} ((note 60)) (sine-wave (midi->hz note)))")
}

#[test]
fn a_sound_can_take_the_name_of_any_built_in() {
    let taken = ["sub", "bd", "fold", "filter", "delay", "car", "pi", "noise"];
    let uses = taken
        .map(|name| format!("{} (play-note 0 {name} 60 80 100) (let ((beat 0)) (play {name} 60 80 1))", synth(name)));
    assert_eq!(names(&[(Notation::Scheme, &uses.concat())]), taken.map(|name| [name; 2]).concat());
    let effect = "(define-fx delay () in) (define-fx filter () in) (with-fx (delay) (start-fx 0 filter))";
    assert_eq!(names(&[(Notation::Scheme, effect)]), ["delay", "filter"]);
}

#[test]
fn a_built_in_whose_name_a_sound_has_taken_can_still_be_called() {
    let text = format!(
        "(define (odds) (filter odd? '(1 2 3))) {} {} {} (display (force (delay (odds)))) (play-synth 0 filter)",
        synth("filter"),
        synth("filter"),
        synth("delay")
    );
    assert_eq!(names(&[(Notation::Scheme, &text)]), ["(1 3)", "filter"]);
}

#[test]
fn a_users_sound_wins_in_the_other_notations() {
    let own = ["sine", "bd"].map(synth).concat();
    for (notation, text, name) in [
        (Notation::SonicPi, "synth :sine", "sine"),
        (Notation::Phad, r#""c" >> synth sine"#, "sine"),
        (Notation::Hmusic, r#"main = play 60 (MakeTrack "bd" X)"#, "bd"),
        (Notation::Hmusic, r#"main = play 60 (MakeTrack "sine" X)"#, "sine"),
    ] {
        assert_eq!(names(&[(Notation::Scheme, &own), (notation, text)])[0], name, "{text}");
    }
}

#[test]
fn a_users_function_wins_in_the_dsp_language() {
    let text = "(define-dsp (tanh x) 1/4) (define-dsp (envelope) 1/2)
                (define-synth flat () (* (tanh 9) (envelope))) (play-synth 0 flat)";
    assert_eq!(run(&[(Notation::Scheme, text)], true).left[100], 0.125);
}

#[test]
fn a_sound_says_what_its_options_mean_in_sonic_pi() {
    let own = r#"(define-synth mine ((depth 0)) (in-sonic-pi (depth "[0,1]")) (* depth (noise)))"#;
    let told = run(&[(Notation::Scheme, own), (Notation::SonicPi, "synth :mine, depth: 2")], false).told;
    assert!(told[0].contains("must be at least 0 and at most 1"), "{told:?}");
    let told = run(&[(Notation::Scheme, &own.replace("[0,1]", "[0;1]"))], false).told;
    assert!(told[0].contains("has no meaning in in-sonic-pi"), "{told:?}");
}

/// What is left of a sound in each tenth of a second, as it is sent into an effect that halves it and out again.
fn shares_heard(start: &str) -> Vec<f32> {
    let effects = "(define-fx half () (* in 1/2)) (define other (start-fx 0 half))";
    let moves = "(control 4800 it 'into other) (control 14400 it 'into #f)";
    let [plain, moved] =
        ["", moves].map(|moves| run(&[(Notation::Scheme, &format!("{effects} {start} {moves}"))], true));
    assert_eq!(moved.told, [""; 0]);
    let level = |sound: &[f32]| sound[1000..].iter().map(|sample| sample.abs()).sum::<f32>();
    let tenths = moved.left.chunks(4800).zip(plain.left.chunks(4800));
    tenths.map(|(moved, plain)| (100.0 * level(moved) / level(plain)).round() / 100.0).collect()
}

#[test]
fn a_control_sends_a_voice_a_sample_or_an_effect_into_another_effect() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("steady.wav");
    let mut file = WavWriter::create(&path, 48_000).unwrap();
    file.write(&vec![0.5; 48_000 * CHANNELS]).unwrap();
    file.finish().unwrap();
    let (note, silent) = ("(play-note 0 pluck 57 80 *second*)", "(play-synth 0 pluck 'amp 0 'dur 1)");
    for start in [
        format!("(define it {note})"),
        format!("{silent} (define it {note}) {silent}"),
        format!("(define it (play-sample 0 {path:?}))"),
        format!("(define it (play-sample 0 {path:?} 'lpf 100))"),
        format!("(define it (start-fx 0 level)) (with-fx it {note})"),
    ] {
        assert_eq!(shares_heard(&start), [1.0, 0.5, 0.5, 1.0, 1.0], "{start}");
    }
}

#[test]
fn a_control_that_would_make_a_circle_is_refused() {
    let text = "(define a (start-fx 0 echo)) (define b (start-fx 0 level)) (control 0 a 'into b) (control 0 b 'into a)";
    let told = run(&[(Notation::Scheme, text)], false).told;
    assert!(told.len() == 1 && told[0].ends_with("would send the sound of level round in a circle"), "{told:?}");
}

#[test]
fn render_trace_and_check_warn_of_the_same_options() {
    let text = "(define-synth mine ((depth 1)) (* depth (voiced (noise))))
        (play-note 0 saw 60 80 100 'cutof 90 'cutoff_slide 1 'pan 0)
        (let ((beat 0)) (play 0 mine 60 80 1 'dept 1 'attack 0))
        (with-fx (level 'romo 1) (play-synth 0 'kit 'note 38 'snap 1))
        (define voice (play-synth 0 beep 'dur 1))
        (control 10 voice 'nite 60 'slide 1)
        (play-synth 0 fm 'soft 1)";
    let expected = [("saw", "cutof"), ("mine", "dept"), ("level", "romo"), ("beep", "nite")]
        .map(|(sound, option)| format!("{sound} has no option called {option}"));
    for has_an_engine in [true, false] {
        assert_eq!(run(&[(Notation::Scheme, text)], has_an_engine).told, expected);
    }
    let findings = Checker::new(super::options()).check(&program(Notation::Scheme, text)).findings;
    assert!(findings.iter().all(|finding| finding.code == Code::UnknownName && !finding.is_error()));
    assert_eq!(Vec::from_iter(findings.iter().map(|finding| finding.diagnostic.message())), expected);
}

#[test]
fn an_option_that_is_not_finite_is_refused_and_the_rest_is_heard() {
    for (notation, text) in [
        (Notation::SonicPi, "set_volume! 0.0/0"),
        (Notation::SonicPi, "set_mixer_control! amp: 1.0/0"),
        (Notation::SonicPi, "play 60, amp: 1.0/0"),
        (Notation::SonicPi, "with_fx(:tanh, krunch: 0.0/0) { play 60 }"),
        (Notation::SonicPi, "control synth(:fm), depth: 0.0/0"),
        (Notation::Scheme, "(play-synth 0 beep 'amp (/ 1.0 0.0))"),
    ] {
        let run = run(&[(notation, text), (Notation::SonicPi, "sleep 0.25; play 60")], true);
        assert!(run.told.len() == 1 && run.told[0].contains("finite number"), "{text}: {:?}", run.told);
        assert!(run.left[12_000..].iter().any(|sample| *sample > 0.1), "{text}");
    }
}
