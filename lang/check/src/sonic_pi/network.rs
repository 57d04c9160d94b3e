//! All threads of a program in one list, and the signals that pass between them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Cue, Identity, Origin, Plan, Step, Wait, identity, visit};
use super::script::{self, Op};
use super::survey::Survey;
use crate::background::Background;
use dacapo_ruby::ir::Name;

/// Where a symbol is looked for.
const FOLDERS: [&str; 3] = ["/cue/", "/set/", "/live_loop/"];

pub(super) struct Network<'a> {
    /// Parents before children, and those as they are started: the order in which cues of equal time stand.
    pub threads: Vec<Thread<'a>>,
    pub signals: Vec<Signal>,
    thread_of: FxHashMap<Identity, usize>,
    signal_of: FxHashMap<Option<Name>, usize>,
}

pub(super) struct Thread<'a> {
    pub plan: &'a Plan,
    pub parent: Option<usize>,
    /// It stands for several threads, or its plan may be replaced or cut short, so its times cannot be told.
    pub is_loose: bool,
    /// A live loop that is playing already, and takes this plan on at some time of its own.
    pub is_running: bool,
    pub script: Vec<Op<'a>>,
}

/// All cues that one name in a `sync` stands for.
pub(super) struct Signal {
    /// None if it is computed, or a pattern.
    pub name: Option<Name>,
    pub cuers: Vec<usize>,
    pub origin: Provenance,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    /// Only from its cuers.
    Inside,
    /// Also from a port, another program, or code that was not followed.
    Outside,
    /// From nothing that is known, although a file that is yet to be played could cue it.
    Nowhere,
}

impl<'a> Network<'a> {
    /// `others` are the names that the background cues. Scripts that are `for_drawing` also have what bears on no cue.
    pub fn new(
        main: &'a Plan,
        survey: &Survey,
        background: &Background,
        others: &FxHashSet<Option<Name>>,
        for_drawing: bool,
    ) -> Self {
        let (thread_of, signal_of) = Default::default();
        let mut network = Self { threads: Vec::new(), signals: Vec::new(), thread_of, signal_of };
        network.add(main, None, false);
        network.loosen(survey, background);
        network.find_cuers(others);
        let mut scripts = vec![Vec::new(); network.threads.len()];
        for thread in (0..scripts.len()).rev() {
            scripts[thread] = script::compile(&network, thread, &scripts, for_drawing);
        }
        network.threads.iter_mut().zip(scripts).for_each(|(thread, script)| thread.script = script);
        network
    }

    pub fn thread(&self, plan: &Plan) -> Option<usize> {
        self.thread_of.get(&identity(plan)).copied()
    }

    /// None for a name that only a loop's `any_pass` waits for, in a branch that no real pass takes.
    pub fn awaited_if_ever(&self, wait: &Wait) -> Option<usize> {
        self.signal_of.get(&wait.name).copied()
    }

    pub fn awaited(&self, wait: &Wait) -> usize {
        self.signal_of[&wait.name]
    }

    /// The signals of a cue that some thread waits for.
    pub fn heard(&self, cue: &Cue) -> impl Iterator<Item = usize> + use<> {
        let find = |name: &str| self.signal_of.get(&Some(name.into())).copied();
        let by_path = cue.path.as_deref().and_then(find);
        let by_name = cue.path.as_deref().map(short_name).filter(|name| !name.contains('/')).and_then(find);
        by_path.into_iter().chain(by_name)
    }

    fn add(&mut self, plan: &'a Plan, parent: Option<usize>, is_loose: bool) {
        let thread = self.threads.len();
        self.threads.push(Thread { plan, parent, is_loose, is_running: false, script: Vec::new() });
        self.thread_of.insert(identity(plan), thread);
        self.add_children(&plan.steps, thread, false);
    }

    fn add_children(&mut self, steps: &'a [Step], parent: usize, repeats: bool) {
        for step in steps {
            match step {
                Step::Spawn(plan) => self.add(plan, Some(parent), repeats),
                Step::Sync(wait) => {
                    self.signal_of.entry(wait.name.clone()).or_insert_with(|| {
                        self.signals.push(Signal {
                            name: wait.name.clone(),
                            cuers: Vec::new(),
                            origin: Provenance::Inside,
                        });
                        self.signals.len() - 1
                    });
                }
                Step::Branch(arms) => arms.iter().for_each(|arm| self.add_children(arm, parent, repeats)),
                Step::Loop(repeated) => {
                    repeated.opening.iter().for_each(|pass| self.add_children(pass, parent, repeats));
                    repeated.cycle.iter().for_each(|pass| self.add_children(pass, parent, true));
                }
                Step::Scope(_, inner) | Step::Warp(_, inner) | Step::Statement(_, inner) | Step::Call(inner) => {
                    self.add_children(inner, parent, repeats);
                }
                _ => {}
            }
        }
    }

    /// A second thread of a name is not started, and a second live loop of a name replaces the first one's block.
    fn loosen(&mut self, survey: &Survey, background: &Background) {
        let key = |plan: &'a Plan| (plan.name.as_ref(), plan.origin == Origin::LiveLoop);
        let mut namesakes = FxHashMap::<_, usize>::default();
        self.threads.iter().for_each(|thread| *namesakes.entry(key(thread.plan)).or_default() += 1);
        let has_nameless_loop = namesakes.contains_key(&(None, true));
        for index in 1..self.threads.len() {
            let inherited = self.threads[index].parent.is_some_and(|parent| self.threads[parent].is_loose);
            let thread = &mut self.threads[index];
            let (name, is_live_loop) = key(thread.plan);
            let is_contested =
                name.is_some() && namesakes[&(name, is_live_loop)] > 1 || is_live_loop && has_nameless_loop;
            let is_running = name.is_some_and(|name| background.runs(name));
            thread.is_running = is_running && is_live_loop;
            thread.is_loose |= inherited || is_contested || is_running && !is_live_loop || survey.may_kill_threads();
        }
    }

    fn find_cuers(&mut self, others: &FxHashSet<Option<Name>>) {
        let mut any_may_come = others.contains(&None);
        for thread in 0..self.threads.len() {
            visit(&self.threads[thread].plan.steps, &mut |step| match step {
                Step::Opaque(_) | Step::Cue(Cue { path: None, .. }) => any_may_come = true,
                Step::Cue(cue) => self.heard(cue).for_each(|signal| self.signals[signal].cuers.push(thread)),
                _ => {}
            });
        }
        let others: FxHashSet<&str> = others.iter().flatten().map(|name| short_name(name)).collect();
        for signal in &mut self.signals {
            signal.cuers.dedup();
            let name = signal.name.as_deref().map(short_name);
            if any_may_come || name.is_none_or(|name| name.starts_with('/') || others.contains(name)) {
                signal.origin = Provenance::Outside;
            } else if signal.cuers.is_empty() {
                signal.origin = Provenance::Nowhere;
            }
        }
    }
}

impl Signal {
    /// As the types have it.
    pub fn channel(&self) -> &str {
        self.name.as_deref().map_or("*", short_name)
    }

    /// As messages have it.
    pub fn title(&self) -> String {
        match self.name.as_deref() {
            Some(path) if path.starts_with('/') => format!("\"{path}\""),
            Some(name) => format!(":{name}"),
            None => "a computed name".into(),
        }
    }
}

pub(super) fn short_name(path: &str) -> &str {
    FOLDERS.iter().find_map(|folder| path.strip_prefix(folder)).unwrap_or(path)
}
