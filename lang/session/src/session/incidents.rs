//! Puts what the scheduler did into words and into the trace.

use std::sync::Arc;

use dacapo_core::{Diagnostic, Event, EventKind, Notice, Value};
use dacapo_time::{Cause, Incident, OnLate, Samples};

use super::Session;

/// A player that keeps cues hears of lateness by this one.
const LATE_CUE: &str = "/dacapo/late";

impl Session {
    pub(super) fn tell_of_incidents(&mut self) {
        let rate = self.context.rate();
        for incident in self.context.scheduler.take_incidents() {
            self.note_incident(&incident);
            match incident {
                Incident::Late { recursion, time, by, is_first } => {
                    let name = self.context.scheduler.describe(recursion).name.clone();
                    self.tell_the_piece_of_lateness(name.clone(), time, by);
                    if self.context.scheduler.settings().on_late == OnLate::Drop {
                        self.context.post_notice(Notice::Culled(recursion));
                    }
                    let by = rate.seconds(by) * 1e3;
                    if is_first {
                        self.context.report(lateness(&name, by, self.context.scheduler.settings().on_late));
                    }
                    let mut event = Event::new(EventKind::Late, name, time, rate);
                    event.args.push(("by_ms".into(), Value::Real(by)));
                    self.context.queue_event(event);
                }
                Incident::Stopped { recursion, cause } => {
                    self.context.post_notice(Notice::Culled(recursion));
                    let name = &self.context.scheduler.describe(recursion).name;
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
                    self.context
                        .report(Diagnostic::error(format!("{name} was stopped because {cause}")).with_help(help));
                }
                _ => {}
            }
        }
    }

    fn tell_the_piece_of_lateness(&mut self, name: Arc<str>, time: Samples, by: Samples) {
        let (rate, lookahead) = (self.context.rate(), self.context.scheduler.settings().lookahead);
        if self.told_of_lateness.is_some_and(|told| time + by < told + rate.samples(1.0)) {
            return;
        }
        self.told_of_lateness = Some(time + by);
        let (milliseconds, time) = (rate.seconds(by) * 1e3, time + by + rate.samples_in(lookahead));
        let value = Value::List([Value::Symbol(name.clone()), Value::Real(milliseconds)].into());
        self.context.post_cue(LATE_CUE, &value, false, time);
        self.context.post_notice(Notice::Late { name, milliseconds, time });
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
