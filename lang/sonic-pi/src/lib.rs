//! Sonic Pi: its threads as tasks of the scheduler, and its functions.
//!
//! Each evaluated text is a *run*, which starts one [`Thread`]. While a thread runs it has a [`Turn`], through which
//! the functions in `functions` act on it and on the context.

mod catalogue;
mod census;
mod cues;
mod ending;
mod functions;
mod head_start;
mod instant;
mod link;
mod live_loop;
mod notation;
mod options;
mod paths;
mod plain;
mod samples;
mod settings;
mod sounding;
mod thread;
mod turn;
mod vocabulary;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::{Rc, Weak};

use dacapo_time::{Metronome, Pulse, Rate, Samples, Task, Tempo};

pub use self::functions::is_replaceable;
use self::instant::Instant;
pub use self::notation::SonicPiNotation;
use self::thread::{Life, Run, Thread};
use self::turn::Turn;
pub use self::vocabulary::function_names;
use dacapo_core::{Context, Cue, Work};
use dacapo_core::{Diagnostic, Evaluation, Outcome, Program};
use dacapo_ruby::{Class, Entries, Fiber, Hash, Proc, Script, Symbol, Table, Value, World};
use dacapo_sound::Sounding;

/// Variables of Sonic Pi's own that every piece can see. One that a piece forgot to set is a rest, not an error.
const INHERITED_VARIABLES: &[&str] = &["code", "e", "id", "info", "job", "now", "silent"];

pub(crate) struct SonicPi {
    world: World,
    shared: Shared,
    pulse: Rc<Pulse>,
}

/// What all threads have in common, apart from Ruby's own globals.
struct Shared {
    natives: Vec<functions::Native>,
    classes: Classes,
    catalogue: catalogue::Catalogue,
    samples: samples::Library,
    cues: cues::Board,
    /// The threads that have names, by name. A live loop's starts with `live_loop_`.
    named: Table<Named>,
    /// The user's functions as they were before the latest run.
    earlier_functions: Table<Rc<Proc>>,
    live_inputs: Table<Value>,
    /// What has been warned of since the latest run.
    warnings: HashSet<String>,
    /// By which every note is detuned.
    cents: f64,
    /// The tempo of threads that have set none of their own, and its bars.
    link: Metronome,
    /// Its beat, in seconds.
    link_beat: f64,
    /// What `sleep` gives. In Sonic Pi that is an empty hash, so `sleep 1 and play 60` plays.
    slept: Value,
    /// By which threads run before their logical time. See [`head_start`].
    head_start: Samples,
    /// Those that have joined a beat that others lead.
    files: HashSet<PathBuf>,
    runs: u32,
    threads: u32,
    census: census::Census,
}

struct Named {
    life: Weak<Life>,
    /// Within this run, the name stays taken until this many seconds, when the thread's last sound has ended.
    rings_until: Option<(u32, f64)>,
}

struct Classes {
    ring: Rc<Class>,
    map: Rc<Class>,
    node: Rc<Class>,
    thread: Rc<Class>,
    stop: Rc<Class>,
}

impl SonicPi {
    fn new(context: &mut Context) -> Result<Self, Diagnostic> {
        let world = World::new()?;
        let natives = functions::install(&world)?;
        let [ring, map, node, thread, stop] = ["Core::RingVector", "Core::SPMap", "Node", "UserThread", "Stop"]
            .map(|name| world.class(&format!("SonicPi::{name}")));
        let shared = Shared {
            natives,
            classes: Classes { ring, map, node, thread, stop },
            catalogue: catalogue::Catalogue::default(),
            samples: samples::Library::new(context.sounds().samples.folders().clone()),
            cues: cues::Board::default(),
            named: HashMap::default(),
            earlier_functions: HashMap::default(),
            live_inputs: HashMap::default(),
            warnings: HashSet::new(),
            cents: 0.0,
            link: Metronome::new(context.rate(), Tempo::from_bpm(60.0).unwrap_or_default()),
            link_beat: 1.0,
            slept: Hash::frozen(Entries::default(), None),
            head_start: Samples::ZERO,
            files: HashSet::new(),
            runs: 0,
            threads: 0,
            census: Default::default(),
        };
        let mut sonic_pi = Self { world, shared, pulse: context.pulse.clone() };
        let time = Samples::ZERO;
        for (name, value) in context.state.clone() {
            sonic_pi.take_in(context, &Cue { name, value, is_setting: true, time });
        }
        context.keep_cues();
        Ok(sonic_pi)
    }

    /// Starts a run, which has the budget of an evaluation until it first sleeps. Text that cannot be read changes nothing.
    fn start_run(&mut self, context: &mut Context, evaluation: Evaluation, program: &Program) {
        let script = match program.file {
            Some(_) => Script::new(&program.source, INHERITED_VARIABLES),
            None => self.world.line(&program.source),
        };
        let top_level = match self.shared.load(&self.world, &script, context.rate()) {
            Ok(top_level) => top_level,
            Err(error) => {
                context.report(error);
                return context.conclude(evaluation, Outcome::Failed);
            }
        };
        if let Some(file) = &program.file {
            context.cancel(|_, work| work.job::<Thread>().is_some_and(|thread| thread.is_restarted_by(file)));
        }
        self.shared.earlier_functions = self.world.classes.top_level.ruby_methods();
        self.shared.warnings.clear();
        self.shared.samples.look_afresh();
        // Reading the text has taken time, which a clock that runs does not give back.
        let delayed = context.delay(Some(context.scheduler.now().max(context.scheduler.horizon())));
        let (rate, scheduler) = (context.rate(), &mut context.scheduler);
        let Some(recursion) = scheduler.running() else { return };
        let start = delayed.map_or(scheduler.now(), |time| time + self.shared.head_start);
        let run = self.shared.new_run(Instant::at(rate.seconds(start)), program.file.clone());
        let mut thread = Thread::first(Fiber::calling(&top_level, &[]), run, recursion, context.seed);
        thread.state.evaluation = Some(evaluation);
        // Where others lead the beat, a file begins on their next bar line. An edit of it takes effect at once.
        if context.is_led() && program.file.clone().is_some_and(|file| self.shared.files.insert(file)) {
            thread.state.own.join_the_beat(context);
            thread.state.own.go_to_the_bar(context);
            thread.state.is_dozing = true;
        }
        let task = Task::new(start - self.shared.head_start, recursion, Work::of(thread));
        context.scheduler.schedule(task.with_budget(context.evaluation_budget).essential());
    }

    /// Runs a thread until it sleeps, waits or ends.
    fn run_thread(&mut self, context: &mut Context, mut thread: Box<Thread>) {
        if std::mem::take(&mut thread.state.is_dozing)
            && let Some(until) = thread.state.own.doze(context, self.shared.head_start)
        {
            return self.shared.grant(context, thread, turn::Wish::Sleep(until));
        }
        let Thread { fiber, state } = &mut *thread;
        let (world, shared, pulse) = (&self.world, &mut self.shared, &*self.pulse);
        match (Turn { world, shared, context, pulse, thread: state, wish: None }).run(fiber) {
            Some(wish) => self.shared.grant(context, thread, wish),
            None => drop(thread),
        }
    }

    /// A cue or a setting of another language, or from outside.
    fn take_in(&mut self, context: &mut Context, news: &Cue) {
        let value = plain::to_ruby(&news.value, &self.shared.classes);
        let mut cue = cues::Cue::from_outside(news.time, context.rate(), value, news.is_setting);
        cue.beat = context.metronome().beat_at(news.time.0 as f64).0;
        cue.beat_length = 60.0 / context.metronome().tempo().bpm();
        self.shared.cues.add(&mut context.scheduler, paths::of_outside(&news.name, news.is_setting), cue, 0);
    }
}

impl Shared {
    fn new_run(&mut self, start: Instant, file: Option<PathBuf>) -> Rc<Run> {
        self.runs += 1;
        Rc::new(Run { number: self.runs, start, file })
    }

    /// A block that runs the script, which gets the head start that it needs.
    fn load(&mut self, world: &World, script: &Script, rate: Rate) -> Result<Rc<Proc>, Diagnostic> {
        let (compiled, tree) = script.compile()?;
        self.head_start = self.head_start.max(rate.samples(head_start::needed_by(&tree)));
        Ok(world.load(compiled))
    }

    fn living(&self, name: &Symbol) -> Option<Rc<Life>> {
        self.named.get(name)?.life.upgrade()
    }
}
