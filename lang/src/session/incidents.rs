//! Puts what the scheduler did into words and into the trace.

use dacapo_runtime::{Cause, Incident, OnLate};

use super::{Performance, Trouble};
use crate::{Diagnostic, Event, EventKind, Value};

impl Performance {
    pub(super) fn tell_of_incidents(&mut self) {
        let rate = self.rate();
        for incident in self.scheduler.take_incidents() {
            self.note_incident(&incident);
            match incident {
                Incident::Late { recursion, time, by, is_first } => {
                    let name = self.scheduler.describe(recursion).name.clone();
                    self.tell_the_piece_of_lateness(name.clone(), time, by);
                    if self.scheduler.settings().on_late == OnLate::Drop {
                        self.troubles.push(Trouble::Culled(recursion));
                    }
                    let by = rate.seconds(by) * 1e3;
                    if is_first {
                        self.report(lateness(&name, by, self.scheduler.settings().on_late));
                    }
                    let mut event = Event::new(EventKind::Late, name, time, rate);
                    event.args.push(("by_ms".into(), Value::Real(by)));
                    self.outbox.push(time, event);
                }
                Incident::Stopped { recursion, cause } => {
                    self.troubles.push(Trouble::Culled(recursion));
                    let name = &self.scheduler.describe(recursion).name;
                    let (cause, help) = match cause {
                        Cause::TooSlow { run_time, period } => {
                            let (run_time, period) = (run_time.as_secs_f64() * 1e3, rate.seconds(period) * 1e3);
                            let cause =
                                format!("it cannot keep up: a call takes {run_time:.1} ms, every {period:.1} ms");
                            (cause, "Do less in a call, or call it less often.")
                        }
                        Cause::Multiplied { tasks } => {
                            (format!("it has multiplied to {tasks} tasks"), "Let each call schedule only one more.")
                        }
                        _ => ("it never lets time pass".into(), "Schedule its next call for a later time."),
                    };
                    self.report(Diagnostic::error(format!("{name} was stopped because {cause}")).with_help(help));
                }
                _ => {}
            }
        }
    }
}

fn lateness(name: &str, milliseconds: f64, on_late: OnLate) -> Diagnostic {
    let outcome = match on_late {
        OnLate::Mute => "it is muted until it catches up",
        OnLate::Drop => "it was dropped",
        OnLate::Run => "it plays late",
    };
    Diagnostic::warning(format!("{name} is {milliseconds:.1} ms late, so {outcome}"))
}
