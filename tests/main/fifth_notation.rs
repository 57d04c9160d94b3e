//! The notation of `examples/notation.rs` has no code for any of this.

#[allow(dead_code, reason = "its main is not called here")]
#[path = "../../examples/notation.rs"]
mod example;

use std::cell::RefCell;
use std::rc::Rc;

use dacapo_audio::{Config, engine};
use dacapo_lang::{Message, Notation, Options, PartState, Program, Session, Source, Trace};
use dacapo_runtime::{Rate, Samples, VirtualClock};
use example::STEPS;

const RATE: Rate = Rate(48_000);

#[derive(Clone, Default)]
struct Written(Rc<RefCell<Vec<u8>>>);

impl std::io::Write for Written {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

struct Piece {
    session: Session,
    trace: Written,
    told: Rc<RefCell<Vec<String>>>,
}

impl Piece {
    fn of(text: &str) -> Self {
        let (trace, told) = (Written::default(), Rc::<RefCell<Vec<String>>>::default());
        let list = told.clone();
        let listener = move |message| {
            if let Message::Diagnostic { diagnostic, .. } = message {
                list.borrow_mut().push(diagnostic.to_string());
            }
        };
        let mut session = Session::new(Options::default(), VirtualClock::jumping(RATE), listener).unwrap();
        session.add_outlet(Trace::new(trace.clone(), Samples::ZERO));
        let mut piece = Self { session, trace, told };
        piece.eval_at(0.0, text);
        piece
    }

    fn eval_at(&mut self, seconds: f64, text: &str) {
        self.session.run_until(RATE.samples(seconds));
        self.session.eval(Program::typed(Source::new("song.steps", text), STEPS));
    }

    fn notes_until(&mut self, seconds: f64) -> Vec<(f64, f64)> {
        self.session.run_until(RATE.samples(seconds));
        self.session.close().unwrap();
        let trace = String::from_utf8(self.trace.0.take()).unwrap();
        let events = trace.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        events.filter_map(|event| Some((event["t"].as_f64()?, event["args"]["note"].as_f64()?))).collect()
    }
}

#[test]
fn it_is_known_by_its_name_and_its_files() {
    assert_eq!(Notation::of_file("song.steps".as_ref()), Some(STEPS));
    assert_eq!(Vec::from_iter(Notation::all()), [Notation::ALL, &[STEPS]].concat());
}

#[test]
fn it_is_traced() {
    assert_eq!(Piece::of("a: 60 . 64").notes_until(1.3), [(0.0, 60.0), (0.5, 64.0), (0.75, 60.0), (1.25, 64.0)]);
}

#[test]
fn it_is_rendered_on_its_sample_and_at_its_pitch() {
    let (mut piece, (controller, mut renderer)) = (Piece::of("a: . 69 . ."), engine(Config::new(RATE.0)));
    piece.session.play_through(controller);
    let mut sound = vec![0.0; 2 * 24_000];
    piece.session.render(&mut renderer, Samples::NEVER, &mut sound);
    let left: Vec<f32> = sound.into_iter().step_by(2).collect();
    let onset = left.iter().position(|sample| *sample != 0.0).unwrap();
    assert!((12_000..12_003).contains(&onset), "{onset}");
    let rises = left[12_100..16_900].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert_eq!(rises, 44);
}

#[test]
fn it_has_a_status_and_can_be_stopped() {
    let mut piece = Piece::of("a: 60 .\nb: 72 . . .");
    piece.session.run_until(RATE.samples(0.7));
    let status = |piece: &Piece| {
        let parts = piece.session.playing().into_iter();
        Vec::from_iter(parts.map(|part| (part.name.to_string(), part.notation, part.place.unwrap().line(), part.state)))
    };
    assert_eq!(
        status(&piece),
        [("a".into(), STEPS, 1, PartState::Playing), ("b".into(), STEPS, 2, PartState::Playing)]
    );
    assert_eq!(piece.session.report().recursions[0].period_ms, Some(500.0));
    piece.session.stop("a").unwrap();
    assert_eq!(status(&piece).len(), 1);
    assert_eq!(piece.notes_until(2.0), [(0.0, 60.0), (0.0, 72.0), (0.5, 60.0), (1.0, 72.0)]);
}

#[test]
fn an_edit_takes_over_at_the_next_pass_and_one_that_fails_gives_way_to_the_last_good_one() {
    let mut piece = Piece::of("a: 60 .");
    piece.eval_at(0.2, "a: 62 .");
    piece.eval_at(0.7, "a: 64 oops");
    assert_eq!(piece.notes_until(2.0), [(0.0, 60.0), (0.5, 62.0), (1.0, 62.0), (1.5, 62.0)]);
    let told = ["song.steps:1:7: oops is no note (The previous version of a is still playing.)"];
    assert_eq!(*piece.told.borrow(), told);
}
