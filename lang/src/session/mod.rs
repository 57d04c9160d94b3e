//! One run of dacapo: every notation, on one scheduler, sending events to the same outlets.
//!
//! A session never waits. Whoever owns it calls [`Session::run_until`]: once for the whole piece if the clock can
//! jump, or whenever [`Session::idle_for`] says so if it is real.

mod beat;
mod editor;
mod held_notes;
mod incidents;
mod input;
mod journal;
mod message;
mod news;
mod patterns;
mod performance;
mod processes;
mod report;
mod samples;
mod sounding;
mod trouble;
mod work;

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use dacapo_audio::SoundFont;
use dacapo_runtime::{Clock, Pulse, RecursionId, Samples, Settings, Task, Timings, Totals, WallTime};

pub use self::input::{Input, Ports};
pub use self::journal::{JournalEntry, resumption};
pub use self::message::{Evaluation, Message, Outcome, Program};
pub(crate) use self::news::News;
pub(crate) use self::performance::Performance;
pub(crate) use self::processes::{Answer, Question};
pub use self::report::{Awaited, RecursionReport, Report};
pub use self::sounding::Outlook;
pub(crate) use self::trouble::{Backoff, Trouble};
pub(crate) use self::work::Work;
use crate::scheme::Scheme;
use crate::sonic_pi::SonicPi;
use crate::sound::{Bridge, Order};
use crate::text::did_you_mean;
use crate::{AudioInput, Diagnostic, EventKind, Notation, Outlet, SampleFolders};

/// A session is to run on a thread with a stack of this many bytes, since freeing deeply nested data recurses.
/// Only the part that is used takes memory.
pub const STACK_SIZE: usize = 1 << 30;

/// The name of the recursion under which text is evaluated.
const TOP_LEVEL: &str = "the top level";

/// On a running clock, `run_until` returns after this long, so that its caller can take requests.
const LONGEST_STRETCH: Duration = Duration::from_millis(4);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub settings: Settings,
    pub seed: u64,
    /// The wall time of sample 0, if it is not to be the clock's.
    pub date: Option<WallTime>,
    /// The run time of what is typed at the prompt, or of a file.
    pub evaluation_budget: Duration,
    pub samples: SampleFolders,
    /// What `dls` plays, in place of the system's bank.
    pub sound_font: Option<SoundFont>,
    pub input: AudioInput,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            seed: 0,
            date: None,
            evaluation_budget: Duration::from_secs(5),
            samples: SampleFolders::default(),
            sound_font: None,
            input: AudioInput::Silence,
        }
    }
}

pub struct Session {
    options: Options,
    performance: Rc<RefCell<Performance>>,
    /// Tells running code when to check in with the scheduler.
    pulse: Rc<Pulse>,
    /// The recursion under which text is evaluated.
    top_level: RecursionId,
    /// Where a clock that does not run has got to.
    position: Samples,
    /// The time that has been fixed for the next input.
    settled: Option<Samples>,
    evaluations: u64,
    /// Each is started when it is first used.
    scheme: Option<Scheme>,
    sonic_pi: Option<SonicPi>,
    processes: processes::Processes,
}

impl Session {
    /// `listener` is called while tasks run, so it must not block.
    pub fn new(
        options: Options,
        clock: impl Clock + 'static,
        listener: impl FnMut(Message) + 'static,
    ) -> io::Result<Self> {
        let mut performance = Performance::new(&options, clock, Box::new(listener));
        if let Some(date) = options.date {
            performance.scheduler.set_wall_origin(date, Samples::ZERO);
        }
        Ok(Self {
            options,
            top_level: performance.scheduler.recursion(TOP_LEVEL),
            performance: Rc::new(RefCell::new(performance)),
            pulse: Rc::new(Pulse::start()?),
            position: Samples::ZERO,
            settled: None,
            evaluations: 0,
            scheme: None,
            sonic_pi: None,
            processes: processes::Processes::default(),
        })
    }

    pub fn add_outlet(&mut self, outlet: impl Outlet + 'static) {
        self.performance.borrow_mut().outlets.push(Box::new(outlet));
    }

    /// The logical time that an evaluation would get: the earliest that can still be met.
    pub fn now(&self) -> Samples {
        let scheduler = &self.performance.borrow().scheduler;
        self.settled.unwrap_or(if scheduler.clock().is_running() { scheduler.horizon() } else { self.position })
    }

    /// Queues a program for the next [`run_until`](Self::run_until). The listener hears how it went.
    pub fn eval(&mut self, program: Program) -> Evaluation {
        self.evaluations += 1;
        let evaluation = Evaluation(self.evaluations);
        self.note_evaluation(evaluation, &program);
        self.queue_evaluation(evaluation, program, self.now());
        evaluation
    }

    fn queue_evaluation(&mut self, evaluation: Evaluation, program: Program, time: Samples) {
        let task = Task::new(time, self.top_level, Work::Evaluate(Box::new((evaluation, program))));
        let performance = &mut *self.performance.borrow_mut();
        performance.scheduler.schedule(task.with_budget(performance.evaluation_budget).essential());
    }

    /// Names an evaluation that is not to take place, for the messages that say why.
    pub fn decline(&mut self) -> Evaluation {
        self.evaluations += 1;
        Evaluation(self.evaluations)
    }

    /// This process's part of [`run_until`](Self::run_until). It stops short when the others have to hear of something.
    fn run_tasks(&mut self, end: Samples) {
        self.inform_sonic_pi();
        self.performance.borrow_mut().keep_parts_in_time();
        let (is_running, began) = {
            let scheduler = &mut self.performance.borrow_mut().scheduler;
            scheduler.take_a_break();
            (scheduler.clock().is_running(), scheduler.clock().stopwatch())
        };
        loop {
            let Some(work) = self.performance.borrow_mut().begin_next(end) else {
                // The reaper may have culled a task, and something may be started in answer.
                self.performance.borrow_mut().tell_of_incidents();
                if self.pass_on_troubles() { continue } else { break }
            };
            self.run(work);
            self.inform_sonic_pi();
            self.performance.borrow_mut().wind_up(end);
            self.pass_on_troubles();
            let mut performance = self.performance.borrow_mut();
            let is_long = || performance.scheduler.clock().stopwatch().saturating_sub(began) > LONGEST_STRETCH;
            if performance.company.is_stirred || is_running && is_long() {
                return performance.attend_to_sound();
            }
        }
        let mut performance = self.performance.borrow_mut();
        let scheduler = &performance.scheduler;
        if end < Samples::NEVER && scheduler.clock().jump_to(end - (scheduler.horizon() - scheduler.clock().now())) {
            self.position = self.position.max(end);
        }
        performance.send_due(end);
        performance.attend_to_sound();
    }

    #[inline]
    fn run(&mut self, work: Work) {
        match work {
            Work::Evaluate(request) => self.evaluate(request.0, request.1),
            Work::Input(input) => self.answer(*input),
            Work::Scheme(call) => {
                if let Some(scheme) = &mut self.scheme {
                    scheme.run(call);
                }
            }
            Work::Script(script) => {
                if let Some(scheme) = &mut self.scheme {
                    scheme.resume(*script);
                }
            }
            Work::SonicPi(thread) => {
                if let Some(sonic_pi) = &mut self.sonic_pi {
                    sonic_pi.resume(&mut self.performance.borrow_mut(), thread);
                }
            }
            Work::Phad(_) | Work::Hmusic(_) if self.is_to_be_held_back(&work) => self.hold_back(work),
            Work::Phad(turn) => crate::phad::take_turn(turn, &mut self.performance.borrow_mut()),
            Work::Hmusic(job) => self.performance.borrow_mut().with_hmusic(|hmusic, all| hmusic.run(*job, all)),
        }
    }

    #[inline(never)]
    fn evaluate(&mut self, evaluation: Evaluation, program: Program) {
        self.performance.borrow_mut().evaluation = Some(evaluation);
        if program.file.is_some() {
            self.show_text(program.whole.as_ref().unwrap_or(&program.source).clone());
        }
        if let Some(bridge) = &mut self.performance.borrow_mut().bridge {
            bridge.expect_program(program.source.text());
        }
        let Some(program) = self.forward(evaluation, program) else { return };
        self.expect_input(program.source.text());
        match program.notation {
            Notation::Scheme => self.scheme().evaluate(evaluation, program),
            Notation::SonicPi => self.evaluate_sonic_pi(evaluation, &program),
            Notation::Phad => self.performance.borrow_mut().evaluate_phad(evaluation, &program),
            Notation::Hmusic => {
                self.performance.borrow_mut().with_hmusic(|hmusic, all| hmusic.evaluate(evaluation, program, all))
            }
        }
    }

    fn scheme(&mut self) -> &mut Scheme {
        self.scheme.get_or_insert_with(|| Scheme::new(self.performance.clone(), self.pulse.clone()))
    }

    fn evaluate_sonic_pi(&mut self, evaluation: Evaluation, program: &Program) {
        let performance = &mut self.performance.borrow_mut();
        let start = || SonicPi::new(performance, self.pulse.clone(), self.options.samples.clone());
        match self.sonic_pi.take().map_or_else(start, Ok) {
            Ok(sonic_pi) => self.sonic_pi.insert(sonic_pi).evaluate(
                performance,
                evaluation,
                program,
                self.options.evaluation_budget,
            ),
            Err(error) => performance.abandon(evaluation, error),
        }
    }

    /// Whether there were any.
    #[inline]
    fn pass_on_troubles(&mut self) -> bool {
        if self.performance.borrow().troubles.is_empty() {
            return false;
        }
        let troubles = std::mem::take(&mut self.performance.borrow_mut().troubles);
        if let Some(scheme) = &mut self.scheme {
            troubles.into_iter().for_each(|trouble| scheme.hear_of(trouble));
        }
        self.inform_sonic_pi();
        true
    }

    /// Lets Sonic Pi hear what has happened around it.
    #[inline]
    fn inform_sonic_pi(&mut self) {
        if let Some(sonic_pi) = &mut self.sonic_pi {
            sonic_pi.keep_up(&mut self.performance.borrow_mut());
        }
    }

    /// How long until there is something to run or to send. `None` if nothing waits for a time and nothing sounds.
    pub fn idle_for(&self) -> Option<Duration> {
        let performance = self.performance.borrow();
        let pause =
            performance.next_time().map(|next| performance.rate().duration(next - performance.scheduler.horizon()));
        let sound = performance.bridge.as_ref().and_then(Bridge::idle_for);
        [pause, sound, self.company_idle_for()].into_iter().flatten().min()
    }

    /// Whether nothing waits, either for a time or for a cue.
    pub fn is_finished(&self) -> bool {
        self.has_nothing_of_its_own() && self.are_the_others_finished()
    }

    fn has_nothing_of_its_own(&self) -> bool {
        self.idle_for().is_none() && self.performance.borrow().scheduler.parked() == 0
    }

    /// What has been defined in Scheme and HMusic so far, for completion.
    pub fn names(&self) -> Vec<String> {
        self.scheme.iter().flat_map(Scheme::names).chain(self.performance.borrow().hmusic.names()).collect()
    }

    /// Aborts the evaluations that are under way, and says whether there were any.
    pub fn interrupt(&mut self) -> bool {
        self.note_interruption();
        let top_level = self.top_level;
        let own = self.performance.borrow_mut().cancel(|recursion, _| recursion == top_level);
        self.interrupt_others() || own > 0
    }

    /// Stops every running copy of a recursion or loop. Its notes ring out.
    pub fn stop(&mut self, name: &str) -> Result<(), Diagnostic> {
        self.note_stop(Some(name));
        let mut performance = self.performance.borrow_mut();
        if performance.stop(name) {
            return Ok(());
        }
        let running = performance.scheduler.recursions().filter(|recursion| recursion.pending > 0);
        let guess = did_you_mean(name, running.map(|recursion| &*recursion.name));
        Err(Diagnostic::error(format!("nothing called {name} is running")).with_optional_help(guess))
    }

    /// Stops every task and fades the sound. Definitions stay.
    pub fn stop_all(&mut self) {
        self.note_stop(None);
        let now = self.now();
        self.performance.borrow_mut().stop_all(now);
    }

    pub fn report(&self) -> Report {
        self.with_others(self.performance.borrow().figures(self.top_level))
    }

    pub fn totals(&self) -> Totals {
        self.performance.borrow().scheduler.totals()
    }

    pub fn timings(&self) -> Timings {
        *self.performance.borrow().scheduler.timings()
    }

    /// Closes the outlets. Events whose time has not come are not sent.
    pub fn close(&mut self) -> io::Result<()> {
        let outlets = std::mem::take(&mut self.performance.borrow_mut().outlets);
        let closed: Vec<_> = outlets.into_iter().map(|mut outlet| outlet.close()).collect();
        closed.into_iter().collect()
    }
}

impl Performance {
    /// The earliest time for which a task or an event waits.
    fn next_time(&self) -> Option<Samples> {
        self.scheduler.next_time().into_iter().chain(self.outbox.first().map(|(time, _)| time)).min()
    }

    #[inline]
    fn begin_next(&mut self, end: Samples) -> Option<Work> {
        let work = self.scheduler.begin_next(end)?;
        self.calls += 1;
        self.call = self.calls;
        self.evaluation = work.evaluation();
        Some(work)
    }

    #[inline]
    fn wind_up(&mut self, end: Samples) {
        self.scheduler.finish();
        self.keep_parts_in_time();
        self.end_line();
        self.evaluation = None;
        if self.scheduler.has_incidents() {
            self.tell_of_incidents();
        }
        if !self.outbox.is_empty() {
            self.send_due(end);
        }
    }

    /// Events wait while a task may still make an earlier one, so that they leave in the same order live and
    /// offline; but never for a task that is in trouble.
    fn send_due(&mut self, end: Samples) {
        if self.journal.is_resuming {
            return;
        }
        let (clock, horizon) = (self.scheduler.clock(), self.scheduler.horizon());
        let mut latest = self.scheduler.next_time().map_or(horizon, |next| next.min(horizon));
        if clock.is_running() {
            latest = latest.max(horizon - self.rate().samples_in(self.scheduler.settings().lookahead / 2));
        }
        self.send_through(latest.min(end - Samples(1)));
    }

    /// Takes tasks away, and tells whoever waits for one of them.
    pub fn cancel(&mut self, mut doomed: impl FnMut(RecursionId, &Work) -> bool) -> usize {
        let mut abandoned = Vec::new();
        let count = self.scheduler.cancel(|recursion, work| {
            let goes = doomed(recursion, work);
            abandoned.extend(work.evaluation().filter(|_| goes));
            goes
        });
        abandoned.into_iter().for_each(|evaluation| self.conclude(evaluation, Outcome::Failed));
        self.forget_the_stopped();
        count
    }

    /// Whether anything of this name was running, in any process.
    pub fn stop(&mut self, name: &str) -> bool {
        self.stop_in_another(name) || self.share_stop(name) | self.stop_named(name)
    }

    fn stop_named(&mut self, name: &str) -> bool {
        self.end_held_notes(|recursion| is_meant(name, recursion));
        let meant = self.scheduler.recursions().filter(|recursion| is_meant(name, &recursion.name));
        let meant: Vec<_> = meant.filter_map(|recursion| self.scheduler.find_recursion(&recursion.name)).collect();
        let waiting = self.cancel(|recursion, _| meant.contains(&recursion));
        waiting + meant.into_iter().map(|recursion| self.scheduler.stop(recursion)).sum::<usize>() > 0
    }

    /// Stops every task of every process, and every sound from `time` on.
    pub fn stop_all(&mut self, time: Samples) {
        self.share_stop_all(time);
        self.stop_own(time);
    }

    fn stop_own(&mut self, time: Samples) {
        self.held_notes.clear();
        self.cancel(|_, work| !matches!(work, Work::Evaluate(_)));
        if let Some(running) = self.scheduler.running().filter(|_| self.evaluation.is_none()) {
            self.scheduler.stop(running);
        }
        self.outbox.retain(|event| event.time < time || !event.starts_a_sound() && event.kind != EventKind::Osc);
        self.order(time, Order::Hush);
    }
}

/// A local function's recursion is called `outer/inner`, and either half will do.
fn is_meant(name: &str, recursion: &str) -> bool {
    recursion == name || recursion.split_once('/').is_some_and(|(outer, inner)| name == outer || name == inner)
}
