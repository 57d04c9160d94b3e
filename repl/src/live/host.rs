//! The scheduler's thread: it runs what is due, takes a request, and sleeps until there is more of either.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use dacapo_audio::Output;
use dacapo_lang::{Diagnostic, EngineClock, Message, Outcome, Program, Report, Session};
use dacapo_runtime::{Rate, Samples};

use super::channel::Speaker;
use super::checks::Verdict;
use super::health::{Ailment, Health};
use super::remote::Request;
use super::switchboard::Switchboard;
use super::{Files, Remote, systemd};
use crate::control::Socket;
use crate::failure::Failure;
use crate::status::Status;

/// The engine's clock moves a buffer at a time, so a shorter sleep would often find it where it was.
const SHORTEST_SLEEP: Duration = Duration::from_millis(1);
/// The engine is to be looked after this often, and the wall clock may be stepped at any time.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);
const LONGEST_FADE: Duration = Duration::from_secs(2);
/// For the last of the sound to get through a device's buffers.
const DRAINING: Duration = Duration::from_millis(100);

pub struct Host {
    pub session: Session,
    pub(super) output: Output,
    pub(super) engine: dacapo_audio::Status,
    pub(super) clock: EngineClock,
    /// Set by `--seconds`.
    pub(super) end: Samples,
    pub(super) ends_with_the_piece: bool,
    pub(super) is_quitting: bool,
    pub(super) requests: Receiver<Request>,
    pub(super) remote: Remote,
    pub(super) switchboard: Rc<RefCell<Switchboard>>,
    pub(super) files: Files,
    pub(super) health: Health,
    /// Those that the session knows nothing of.
    pub(super) errors: u64,
    /// Each says at its end whether all went well.
    pub(super) threads: Vec<JoinHandle<bool>>,
    pub(super) socket: Option<Socket>,
}

impl Host {
    pub fn remote(&self) -> Remote {
        self.remote.clone()
    }

    pub fn files(&self) -> Files {
        self.files.clone()
    }

    /// Plays until the run ends, then fades out and closes the files. A file that failed counts as an error.
    pub fn play(mut self) -> Result<Report, Failure> {
        // What is due at first runs before the clock starts, so a piece begins at 0 however long it takes to load.
        self.guard(|host| host.session.run_until(host.end));
        self.clock.start();
        self.output.go();
        systemd::notify("READY=1");
        while !self.is_over() {
            self.guard(Self::take_a_turn);
        }
        systemd::notify("STOPPING=1");
        let mut report = self.report();
        self.guard(Self::fade_out);
        let Self { mut session, output, requests, switchboard, threads, socket, .. } = self;
        let closed = session.close();
        drop((socket, requests, output, session, switchboard));
        report.errors += threads.into_iter().map(|thread| u64::from(!thread.join().unwrap_or(false))).sum::<u64>();
        Ok(closed.map(|()| report)?)
    }

    fn take_a_turn(&mut self) {
        self.session.run_until(self.end);
        let missed = self.session.totals().late + self.engine.underruns();
        self.health.observe(Instant::now(), self.engine.frames(), missed);
        let sleep = match self.session.idle_for() {
            Some(Duration::ZERO) if self.session.now() < self.end => Duration::ZERO,
            idle => idle.unwrap_or(LONGEST_SLEEP).clamp(SHORTEST_SLEEP, LONGEST_SLEEP),
        };
        if let Ok(request) = self.requests.recv_timeout(sleep) {
            request(self);
        }
    }

    /// A fault in dacapo itself costs the task or the request that met it, and not the performance.
    fn guard(&mut self, work: impl FnOnce(&mut Self)) {
        if catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            let error = Diagnostic::error("dacapo met a fault of its own, and gave up the task that was running");
            self.fail(error.with_help("Please report it, with the lines above."));
        }
    }

    fn is_over(&self) -> bool {
        let has_ended = || self.ends_with_the_piece && self.session.is_finished() && self.engine.is_idle();
        self.is_quitting || if self.end == Samples::NEVER { has_ended() } else { self.position() >= self.end }
    }

    fn fade_out(&mut self) {
        if !self.engine.is_idle() {
            self.stop_all();
        }
        let began = Instant::now();
        while !self.engine.is_idle() && began.elapsed() < LONGEST_FADE {
            self.session.run_until(Samples::NEVER);
            std::thread::sleep(5 * SHORTEST_SLEEP);
        }
        if self.output.name() != "none" {
            std::thread::sleep(DRAINING);
        }
    }

    fn position(&self) -> Samples {
        Samples(self.engine.frames() as i64)
    }

    pub(super) fn evaluate(&mut self, program: Program, verdict: Verdict, asker: Speaker<Message>, prints_value: bool) {
        let evaluation = if verdict.is_refused { self.session.decline() } else { self.session.eval(program) };
        self.switchboard.borrow_mut().connect(evaluation, asker, prints_value);
        for diagnostic in verdict.diagnostics {
            self.say(Message::Diagnostic { diagnostic, from: Some(evaluation) });
        }
        if verdict.is_refused {
            self.errors += 1;
            self.say(Message::Evaluated { evaluation, outcome: Outcome::Failed });
        }
    }

    pub(super) fn stop(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.session.stop(name)
    }

    pub(super) fn stop_all(&mut self) {
        self.session.stop_all();
    }

    /// Aborts the evaluations that are under way, or if there are none, fades the music.
    pub fn interrupt(&mut self) {
        if self.session.interrupt() {
            self.tell(Diagnostic::note("interrupted"));
        } else if self.session.is_finished() && self.engine.is_idle() {
            self.tell(Diagnostic::note("nothing is playing; Ctrl-D quits"));
        } else {
            self.stop_all();
            self.tell(Diagnostic::note("stopped"));
        }
    }

    /// Fades out and ends the run.
    pub fn quit(&mut self) {
        self.is_quitting = true;
    }

    /// Lets the run end when the piece has.
    pub fn play_out(&mut self) {
        self.ends_with_the_piece = true;
    }

    pub fn tell(&mut self, diagnostic: Diagnostic) {
        self.say(Message::Diagnostic { diagnostic, from: None });
    }

    /// Tells of an error that counts against the run, as those of the piece do.
    pub fn fail(&mut self, error: Diagnostic) {
        self.errors += 1;
        self.tell(error);
    }

    pub fn say(&mut self, message: Message) {
        self.switchboard.borrow_mut().pass(&message);
    }

    pub(super) fn ailment(&self) -> Option<Ailment> {
        self.health.ailment(Instant::now())
    }

    fn report(&self) -> Report {
        let mut report = self.session.report();
        report.errors += self.errors;
        report
    }

    pub(super) fn status(&self) -> Status {
        let mut report = self.report();
        report.recursions.retain(|recursion| recursion.pending > 0);
        Status {
            version: Status::VERSION,
            pid: std::process::id(),
            seconds: Rate(self.engine.sample_rate()).seconds(self.position()),
            device: self.output.name().into(),
            device_lost: self.engine.is_device_lost(),
            rate: self.engine.sample_rate(),
            dsp_load: (f64::from(self.engine.load()) * 1e4).round() / 1e4,
            voices: self.engine.voices(),
            memory_bytes: memory_stats::memory_stats().map(|memory| memory.physical_mem),
            report,
        }
    }
}
