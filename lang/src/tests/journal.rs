use std::cell::RefCell;
use std::rc::Rc;

use dacapo_runtime::{Rate, Samples, VirtualClock};

use crate::tests::scheme::Piece;
use crate::{EventKind, Notation, Program, Source};
use crate::{JournalEntry, resumption};

const RATE: Rate = Rate(48_000);

/// A live run, on a clock that the test moves.
struct Live {
    piece: Piece,
    clock: VirtualClock,
    journal: Rc<RefCell<Vec<JournalEntry>>>,
}

impl Live {
    fn new() -> Self {
        let (clock, journal) = (VirtualClock::driven(RATE), Rc::<RefCell<Vec<_>>>::default());
        let (mut piece, kept) = (Piece::on(crate::tests::options(), clock.clone()), journal.clone());
        // By way of JSON, as it is stored.
        let store = move |entry| kept.borrow_mut().push(serde_json::from_value(serde_json::json!(entry)).unwrap());
        piece.session.keep_journal(store);
        Self { piece, clock, journal }
    }

    fn play(&mut self, seconds: f64) {
        for _ in 0..RATE.samples(seconds).0 / 200 {
            self.clock.advance(Samples(200));
            self.piece.session.run_until(Samples::NEVER);
        }
    }

    fn then(&mut self, input: impl FnOnce(&mut Piece)) {
        self.piece.session.settle(Samples::NEVER);
        input(&mut self.piece);
        self.play(0.6);
    }

    /// The pitches of the second second of a new run that resumes this one, and all that it says.
    fn resumed(&mut self) -> (Vec<i64>, Vec<String>) {
        self.piece.session.quit();
        let mut piece = Piece::silent();
        piece.session.resume(&resumption(&self.journal.borrow()).unwrap());
        piece.run_until(1.5);
        assert!(!piece.pitches().contains(&ONCE), "a single note was played again");
        (piece.notes().into_iter().filter(|note| note.0 >= 1.0).map(|note| note.1).collect(), piece.diagnostics())
    }
}

const ONCE: i64 = 99;

fn recursion(name: &str, pitch: &str) -> String {
    format!("(define ({name}) (play-note (now) keys {pitch} 80 100) (schedule (+ (now) 24000) {name}))")
}

fn ruby(text: &str) -> Program {
    Program::typed(Source::new("prompt", text), Notation::SonicPi)
}

#[test]
fn a_journal_gives_the_same_events_again_with_its_delays_and_its_late_tasks() {
    let mut live = Live::new();
    live.then(|piece| piece.eval(&(recursion("a", "(random 40 80)") + "(a)")));
    live.then(|piece| _ = piece.session.eval(ruby("live_loop(:b) { play rrand_i(40, 80); sleep 0.3 }")));
    let clock = live.clock.clone();
    live.then(|piece| {
        piece.eval(&(recursion("c", "(random 40 80)") + "(c)"));
        piece.session.eval(ruby("play 30"));
        clock.advance(RATE.samples(0.9));
    });
    live.then(|piece| piece.session.stop("b").unwrap());
    live.then(|piece| piece.eval(&recursion("a", "20")));
    live.then(|piece| piece.session.stop_all());
    let journal = live.journal.borrow();
    let text = serde_json::to_string(&*journal).unwrap();
    assert!(text.contains(r#""kind":"delay""#) && text.contains(r#""kind":"late""#), "{text}");

    let mut replay = Piece::silent();
    replay.session.foresee(&journal);
    journal.iter().for_each(|entry| replay.session.reenact(entry));
    replay.run_until(10.0);
    assert_eq!(replay.notes(), live.piece.notes());
    assert_eq!(replay.events(EventKind::Late).len(), live.piece.events(EventKind::Late).len());
}

#[test]
fn resuming_brings_back_what_was_running_once_and_nothing_else() {
    let mut live = Live::new();
    let typed = [
        recursion("kept", "50") + &recursion("stopped", "51") + &recursion("twice", "52") + "(kept) (stopped) (twice)",
        format!("(play-note (now) keys {ONCE} 80 100) (sys:sleep 100) (play-note (now) keys {ONCE} 80 100)"),
        "(define (twice) #f)".into(),
        "(no such thing)".into(),
        recursion("twice", "53") + "(twice)",
        recursion("kept", "54"),
    ];
    typed.iter().for_each(|text| live.then(|piece| piece.eval(text)));
    live.then(|piece| piece.session.stop("stopped").unwrap());
    live.then(|piece| _ = piece.session.eval(ruby(&format!("play {ONCE}; live_loop(:b) {{ play 55; sleep 0.5 }}"))));
    assert_eq!(live.resumed(), (vec![54, 53, 55], vec![]));
}

#[test]
fn of_a_file_s_versions_resuming_takes_the_last_and_those_that_it_can_go_back_to() {
    let mut live = Live::new();
    for pitch in (40..63).map(|pitch| pitch.to_string()).chain(["(car 1)".into(), "(car 2)".into()]) {
        let pitch = &pitch;
        live.then(|piece| piece.save(&(recursion("a", pitch) + "(a)")));
    }
    let steps = serde_json::json!(resumption(&live.journal.borrow()))["steps"].as_array().unwrap().len();
    let (pitches, said) = live.resumed();
    assert_eq!((steps, pitches, said.len()), (9, vec![62], 1));
}

fn typed(text: &str, notation: Notation) -> Program {
    Program::typed(Source::new("prompt", text), notation)
}

/// The time and the name of each sound.
fn sounds(piece: &Piece) -> Vec<(i64, String)> {
    let events = [EventKind::Synth, EventKind::Sample].into_iter().flat_map(|kind| piece.events(kind));
    events.map(|event| (event.time.0, event.name.to_string())).collect()
}

#[test]
fn in_a_replay_a_text_in_hmusic_takes_effect_when_it_had_been_worked_out() {
    let mut live = Live::new();
    live.piece.session.settle(Samples::NEVER);
    let slow = r#"loop (240 + 0 * sum [1 .. 20000]) (MakeTrack "saw" X)"#;
    live.piece.session.eval(typed(slow, Notation::Hmusic));
    while sounds(&live.piece).len() < 3 {
        live.play(0.1);
    }
    live.then(|piece| piece.session.stop_all());
    let (journal, mut replay) = (live.journal.borrow(), Piece::silent());
    replay.session.foresee(&journal);
    journal.iter().for_each(|entry| replay.session.reenact(entry));
    assert_eq!(sounds(&replay), sounds(&live.piece));
}

#[test]
fn resuming_plays_only_the_last_version_of_a_part_or_a_loop_and_from_its_first_beat() {
    let (mut before, journal) = (Piece::silent(), Rc::<RefCell<Vec<_>>>::default());
    let kept = journal.clone();
    before.session.keep_journal(move |entry| kept.borrow_mut().push(entry));
    let texts = [
        (Notation::Phad, r#""c c c c" >> saw"#),
        (Notation::Phad, r#""c c" >> piano"#),
        (Notation::Hmusic, r#"loop 60 (MakeTrack "tri" (X :| X))"#),
        (Notation::Hmusic, r#"play 120 (MakeTrack "noise" X)"#),
        (Notation::Scheme, "(define unused 1)"),
        (Notation::Phad, r#""c _" >> saw"#),
        (Notation::Phad, "stop piano"),
        (Notation::Hmusic, r#"loop 120 (MakeTrack "pluck" (X :| O))"#),
    ];
    for (seconds, (notation, text)) in (1..).zip(texts) {
        before.session.eval(typed(text, notation));
        before.run_until(seconds.into());
    }
    let mut resumed = Piece::silent();
    resumed.session.resume(&resumption(&journal.borrow()).unwrap());
    resumed.run_until(1.5);
    let mut heard = sounds(&resumed);
    heard.sort();
    let times: Vec<_> = heard.iter().map(|(time, _)| *time).collect();
    assert_eq!(times, [0, 0, 48_000, 48_000], "{heard:?}");
    assert_eq!(heard.iter().filter(|(_, name)| name == "pluck").count(), 2, "{heard:?}");
}
