//! Programs, and what the analyzer says of them.

mod against_runs;
mod generator;
mod paper;
mod recursions;
mod sonic_pi;
mod stopped_parts;
mod wrong_times;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use dacapo_runtime::{Rate, VirtualClock};

use crate::{Analysis, Checker, Interval};
use crate::{Event, EventKind, Notation, Outlet, Program, Session, Severity, Source};

fn sonic_pi(text: &str) -> Program {
    Program::file(Source::new("song.rb", text), Notation::SonicPi, "song.rb".into())
}

fn check(text: &str) -> Analysis {
    Checker::default().check(&sonic_pi(text))
}

fn shown(time: Option<Interval>) -> String {
    time.map_or("?".into(), |time| time.to_string())
}

/// An analysis, put shortly.
trait Summary {
    /// Each statement's `conVT/cumVT`.
    fn times(&self) -> String;
    fn periods(&self) -> String;
    fn local_types(&self) -> Vec<&str>;
    /// Each finding's severity, code and line.
    fn verdict(&self) -> String;
}

impl Summary for Analysis {
    fn times(&self) -> String {
        Vec::from_iter(self.statements.iter().map(|it| format!("{}/{}", shown(it.con_vt), shown(it.cum_vt)))).join(" ")
    }

    fn periods(&self) -> String {
        Vec::from_iter(self.threads.iter().map(|it| format!("{} {}", it.name, shown(it.period)))).join(", ")
    }

    fn local_types(&self) -> Vec<&str> {
        self.threads.iter().filter_map(|thread| thread.local_type.as_deref()).collect()
    }

    fn verdict(&self) -> String {
        let each = self.findings.iter().map(|finding| {
            let severity = match finding.diagnostic.severity() {
                Severity::Error => "error",
                Severity::Warning => "warning",
                _ => "note",
            };
            format!("{severity} {} {}", finding.code, finding.diagnostic.place().unwrap().line())
        });
        Vec::from_iter(each).join(", ")
    }
}

struct Recorder(Rc<RefCell<Vec<Event>>>);

impl Outlet for Recorder {
    fn take(&mut self, event: &Event) {
        if matches!(event.kind, EventKind::Print | EventKind::Error) {
            self.0.borrow_mut().push(event.clone());
        }
    }
}

/// What the real runtime prints, and its errors, in the first `seconds`.
fn run(program: Program, seed: u64, seconds: f64) -> Vec<Event> {
    let mut options = crate::tests::seeded(seed);
    (options.settings.budget, options.evaluation_budget) = (Duration::from_secs(60), Duration::from_secs(60));
    let events = Rc::<RefCell<Vec<Event>>>::default();
    let mut session = Session::new(options, VirtualClock::jumping(Rate::default()), |_| ()).unwrap();
    session.add_outlet(Recorder(events.clone()));
    session.eval(program);
    session.run_until(Rate::default().samples(seconds));
    events.take()
}
