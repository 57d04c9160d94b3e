//! Starting, ending and watching the other processes. Only the primary does.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dacapo_runtime::{Clock, PRIMARY, VirtualClock};

use super::mail::{Mail, Uplink};
use super::mailbox::Mailbox;
use super::{Company, threads};
use crate::session::held_notes::HeldNotes;
use crate::session::{Input, Performance, Session, is_meant};
use crate::text::did_you_mean;
use crate::{Diagnostic, Evaluation, Message, Notation, Options, Outcome, Program, Report, Severity, Source};

const MOST_EVALUATIONS: usize = 1000;

/// What the primary holds of another process.
pub(super) struct Relative {
    pub mailbox: Mailbox,
    figures: Figures,
    /// The evaluations that it has been sent and has not ended, and whether each has gone to sleep.
    evaluations: Vec<(Evaluation, bool)>,
    /// The ends of these go with it if it is killed.
    pub held_notes: HeldNotes,
}

/// A process's latest report.
#[derive(Clone, Default)]
pub(super) struct Figures(Arc<Mutex<Report>>);

pub(in crate::session) struct Child {
    pub(super) session: Session,
    pub(super) mailbox: Mailbox,
    figures: Figures,
}

/// All that it takes to start a process, on any thread.
pub(super) struct Birth {
    pub company: Company,
    options: Options,
    number: u64,
    figures: Figures,
}

impl Figures {
    fn report(&self) -> MutexGuard<'_, Report> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Relative {
    pub fn is_running(&self, name: &str) -> bool {
        self.figures.report().recursions.iter().any(|it| it.pending > 0 && is_meant(name, &it.name))
    }
}

impl Birth {
    pub fn into_child(self, clock: impl Clock + 'static) -> std::io::Result<Child> {
        let Self { company, options, number, figures } = self;
        let (mailbox, primary) = (company.mailbox.clone(), company.primary.clone().unwrap_or_default());
        let listener = primary.clone();
        let mut session = Session::new(options, clock, move |message| listener.post(Mail::Message(message)))?;
        session.add_outlet(Uplink(company.postbox.name().clone(), primary));
        {
            let performance = &mut *session.performance.borrow_mut();
            performance.company = company;
            performance.company.metronome = Some(performance.metronome.clone());
            performance.number_nodes_from(number << 48);
        }
        Ok(Child { session, mailbox, figures })
    }
}

impl Child {
    pub(super) fn publish_figures(&self) {
        let report = self.session.report();
        *self.figures.report() = report;
    }
}

impl Session {
    pub(super) fn start_newcomers(&mut self) {
        let newcomers = std::mem::take(&mut self.performance.borrow_mut().company.newcomers);
        for company in newcomers {
            let performance = &mut *self.performance.borrow_mut();
            let name = company.postbox.name().clone();
            let Some(figures) = performance.company.children.get(&name).map(|child| child.figures.clone()) else {
                continue;
            };
            self.processes.count += 1;
            // Each has random numbers of its own, and the same in every run.
            let seed =
                name.bytes().fold(self.options.seed, |seed, byte| seed.wrapping_mul(257).wrapping_add(byte.into()));
            let options = Options { seed, evaluation_budget: performance.evaluation_budget, ..self.options.clone() };
            let birth = Birth { company, options, number: self.processes.count % (1 << 15) + 1, figures };
            let started = match self.processes.clock.clone() {
                Some(clock) => threads::start(birth, clock),
                None => {
                    let clock = VirtualClock::jumping(performance.rate());
                    clock.jump_to(performance.scheduler.clock().now());
                    birth.into_child(clock).map(|child| self.processes.inline.push(child))
                }
            };
            if let Err(error) = started {
                performance.end_process(&name);
                performance.report(Diagnostic::error(format!("cannot start the process {name}: {error}")));
            }
        }
        self.processes.inline.retain(|child| !child.mailbox.is_closed());
    }

    /// Sends a program to the process that it names. Gives back what is to be evaluated here.
    pub(in crate::session) fn forward(&mut self, evaluation: Evaluation, mut program: Program) -> Option<Program> {
        let Some(address) = program.process.take().filter(|address| &**address != PRIMARY) else {
            return Some(program);
        };
        let performance = &mut *self.performance.borrow_mut();
        if let Some(child) = performance.company.children.get_mut(&address) {
            // One that is stopped while it sleeps may never have an outcome.
            child.evaluations.drain(..child.evaluations.len().saturating_sub(MOST_EVALUATIONS));
            child.evaluations.push((evaluation, false));
            child.mailbox.post(Mail::Evaluate(evaluation, program, performance.scheduler.now()));
            performance.company.is_stirred = true;
            return None;
        }
        let post = performance.company.postbox.post();
        let error = if !post.knows(&address) {
            let guess = did_you_mean(&address, post.processes());
            Diagnostic::error(format!("there is no process called {address}")).with_optional_help(guess)
        } else if program.notation != Notation::Scheme {
            Diagnostic::error(format!("only Scheme can be sent to {address}, which is on another machine"))
        } else {
            let [address, text] = [&address, program.source.text()].map(crate::reader::write_string);
            let source = Source::new(program.source.name(), format!("(ipc:call-string {address} {text})"));
            return Some(Program::typed(source, Notation::Scheme));
        };
        performance.abandon(evaluation, error);
        None
    }

    /// Whether another process was in the middle of an evaluation.
    pub(in crate::session) fn interrupt_others(&mut self) -> bool {
        let children = &self.performance.borrow().company.children;
        let busy = children.values().filter(|child| child.evaluations.iter().any(|(_, is_waiting)| !is_waiting));
        busy.map(|child| child.mailbox.post(Mail::Interrupt)).count() > 0
    }

    /// Adds the figures of the other processes. Their recursions are called `process:name`.
    pub(in crate::session) fn with_others(&self, mut report: Report) -> Report {
        self.processes.inline.iter().for_each(Child::publish_figures);
        for (name, child) in &self.performance.borrow().company.children {
            let mut theirs = child.figures.report().clone();
            report.dispatched += theirs.dispatched;
            report.late += theirs.late;
            report.overruns += theirs.overruns;
            theirs.recursions.iter_mut().for_each(|recursion| recursion.name.insert_str(0, &format!("{name}:")));
            report.recursions.extend(theirs.recursions);
        }
        report
    }
}

impl Performance {
    /// False if there is one of this name already. It takes calls at once, and runs them when it has started.
    pub fn start_process(&mut self, name: &str) -> Result<bool, String> {
        if name == PRIMARY || self.company.children.contains_key(name) {
            return Ok(false);
        }
        let mailbox = self.company.mailbox.sibling();
        mailbox.post(Mail::Sounds(PRIMARY.into(), self.sounds.additions(None)));
        mailbox.post(Mail::Metronome(self.metronome.clone(), self.is_led()));
        mailbox.post(self.wall_origin());
        for (name, value) in &self.state {
            let setting = Input::Cue { name: name.clone(), value: value.clone(), is_setting: true };
            mailbox.post(Mail::Input(setting, self.scheduler.now()));
        }
        let mut company =
            Company::new(self.company.postbox.post(), name, mailbox.clone()).inspect_err(|_| mailbox.close())?;
        (company.primary, company.ports) = (Some(self.company.mailbox.clone()), self.company.ports.clone());
        company.has_an_engine_behind_it = self.bridge.is_some();
        let (figures, evaluations, held_notes) = Default::default();
        let relative = Relative { mailbox, figures, evaluations, held_notes };
        self.company.children.insert(name.into(), relative);
        self.company.newcomers.push(company);
        self.company.is_stirred = true;
        Ok(true)
    }

    /// Whether there was one.
    pub fn end_process(&mut self, name: &str) -> bool {
        let Some(child) = self.company.children.remove(name) else { return false };
        child.mailbox.close();
        self.company.postbox.post().withdraw(name);
        self.end_notes(child.held_notes);
        child.evaluations.into_iter().for_each(|(evaluation, _)| self.conclude(evaluation, Outcome::Failed));
        self.company.is_stirred = true;
        true
    }

    pub(super) fn mourn(&mut self, name: &str) {
        self.end_process(name);
        let error = Diagnostic::error(format!("the process {name} has ended through a fault of dacapo's own"));
        self.report(error.with_help("The others play on. Please report it, with the lines above."));
    }

    /// Passes on what another process has said.
    pub(super) fn relay(&mut self, message: Message) {
        match &message {
            Message::Diagnostic { diagnostic, .. } => {
                self.errors += u64::from(diagnostic.severity() == Severity::Error)
            }
            Message::Evaluated { evaluation, outcome } => {
                self.note_outcome_elsewhere(*evaluation, outcome);
                for child in self.company.children.values_mut() {
                    child.evaluations.retain_mut(|(sent, is_waiting)| {
                        *is_waiting |= sent == evaluation;
                        sent != evaluation || *outcome == Outcome::Waiting
                    });
                }
            }
            Message::Print { .. } | Message::Edit { .. } => {}
        }
        (self.listener)(message);
    }

    /// Stops `process:name`, as a report calls it.
    pub(in crate::session) fn stop_in_another(&self, whole: &str) -> bool {
        let found = whole.split_once(':').and_then(|(process, name)| Some((self.company.children.get(process)?, name)));
        let running = found.filter(|(child, name)| child.is_running(name));
        running.inspect(|(child, name)| child.mailbox.post(Mail::Stop(PRIMARY.into(), (*name).into()))).is_some()
    }
}
