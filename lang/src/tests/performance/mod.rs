//! What a performer does in the course of a show, in every notation.

mod beats;
mod edits;
mod model;
mod property;
mod resuming;
mod saving;
mod stopping;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use dacapo_runtime::{Clock, Rate, Samples, WallTime};

use crate::{Event, EventKind, JournalEntry, Message, Notation, Options, Outlet, Program, Session, Source, resumption};

/// It jumps, but for the stretches in which a test lets it run. Then only the test makes time pass.
#[derive(Clone, Default)]
struct ShowClock(Rc<(Cell<Samples>, Cell<Duration>, Cell<bool>)>);

impl ShowClock {
    fn set_running(&self, is_running: bool) {
        self.0.2.set(is_running);
    }

    fn pass(&self, seconds: f64, rate: Rate) {
        self.0.0.set(self.now() + rate.samples(seconds));
        self.0.1.set(self.stopwatch() + Duration::from_secs_f64(seconds));
    }
}

impl Clock for ShowClock {
    fn now(&self) -> Samples {
        self.0.0.get()
    }

    fn wall_time(&self) -> WallTime {
        WallTime::from_unix_seconds(1.8e9)
    }

    fn stopwatch(&self) -> Duration {
        self.0.1.get()
    }

    fn is_running(&self) -> bool {
        self.0.2.get()
    }

    fn jump_to(&self, time: Samples) -> bool {
        if !self.is_running() {
            self.0.0.set(time.max(self.now()));
        }
        !self.is_running()
    }
}

/// Printing this takes 30 ms of a running clock.
const HEAVY: &str = "heavy work";

#[derive(Default)]
struct Record {
    events: Vec<Event>,
    told: Vec<String>,
    journal: Vec<JournalEntry>,
}

struct Recorder(Rc<RefCell<Record>>);

impl Outlet for Recorder {
    fn take(&mut self, event: &Event) {
        self.0.borrow_mut().events.push(event.clone());
    }
}

struct Show {
    session: Session,
    options: Options,
    clock: ShowClock,
    record: Rc<RefCell<Record>>,
}

impl Show {
    fn with(options: Options) -> Self {
        let (clock, record, rate) = (ShowClock::default(), Rc::<RefCell<Record>>::default(), options.settings.rate);
        clock.0.0.set(Samples::ZERO - rate.samples_in(options.settings.lookahead));
        let (notebook, journal, hands) = (record.clone(), record.clone(), clock.clone());
        let listener = move |message| match message {
            Message::Diagnostic { diagnostic, .. } => notebook.borrow_mut().told.push(diagnostic.to_string()),
            Message::Print { text, .. } if text.contains(HEAVY) => hands.pass(0.03, rate),
            _ => {}
        };
        let mut session = Session::new(options.clone(), clock.clone(), listener).unwrap();
        session.add_outlet(Recorder(record.clone()));
        session.keep_journal(move |entry| journal.borrow_mut().journal.push(entry));
        Self { session, options, clock, record }
    }

    fn new() -> Self {
        Self::with(super::options())
    }

    /// The notation goes by the file's extension.
    fn of(file: &str, text: &str) -> Self {
        let mut show = Self::new();
        show.save(file, text);
        show
    }

    fn save(&mut self, file: &str, text: &str) -> &mut Self {
        let notation = Notation::of_file(file.as_ref()).unwrap();
        self.session.eval(Program::file(Source::new(file, text), notation, file.into()));
        self
    }

    fn typed(&mut self, extension: &str, text: &str) -> &mut Self {
        self.session.eval(Program::typed(Source::new("prompt", text), Notation::named(extension).unwrap()));
        self
    }

    fn stop(&mut self, name: &str) -> &mut Self {
        self.session.stop(name).unwrap();
        self
    }

    fn rate(&self) -> Rate {
        self.options.settings.rate
    }

    fn until(&mut self, seconds: f64) -> &mut Self {
        self.session.run_until(self.rate().samples(seconds));
        self
    }

    /// Another run, from the journal as it has been written and read, with no word of this one's end.
    fn killed_and_resumed(&mut self) -> Self {
        let written = serde_json::to_string(&self.record.borrow().journal).unwrap();
        let mut next = Self::with(self.options.clone());
        next.session.resume(&resumption(&serde_json::from_str::<Vec<_>>(&written).unwrap()).unwrap());
        next
    }

    fn events(&self, kind: EventKind) -> Vec<Event> {
        self.record.borrow().events.iter().filter(|event| event.kind == kind).cloned().collect()
    }

    /// Each as `seconds:pitch`.
    fn heard(&self) -> String {
        let note = |note: Event| format!("{}:{}", short(self.rate().seconds(note.time)), note.number("note").unwrap());
        self.events(EventKind::Synth).into_iter().map(note).collect::<Vec<_>>().join(" ")
    }

    /// The seconds at which a pitch has sounded, both on the sample clock and in the trace.
    fn times_of(&self, pitch: u8) -> Vec<f64> {
        let notes = self.events(EventKind::Synth).into_iter().filter(|note| note.number("note") == Some(pitch.into()));
        let agree = |note: &Event| assert!((note.seconds - self.rate().seconds(note.time)).abs() < 2e-5, "{note:?}");
        notes.inspect(agree).map(|note| short(note.seconds)).collect()
    }

    fn midi(&self) -> String {
        let message = |it: Event| format!("{}:{} {}", short(it.seconds), it.name, it.values[1].as_f64().unwrap());
        self.events(EventKind::Midi).into_iter().map(message).collect::<Vec<_>>().join(", ")
    }

    fn told(&self) -> Vec<String> {
        self.record.borrow().told.clone()
    }

    fn playing(&self) -> Vec<String> {
        self.session.playing().iter().map(|part| part.name.to_string()).collect()
    }
}

fn short(seconds: f64) -> f64 {
    (seconds * 1e4).round() / 1e4
}
