//! Each thread's sends and receives in order. A loop counts once, and a cue that nobody waits for not at all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::sonic_pi::network::{Network, Provenance};
use crate::sonic_pi::plan::{CueKind, Origin, Step, contains};
use dacapo_ruby::ir::Span;

pub(super) struct Participant {
    pub threads: Vec<usize>,
    pub actions: Vec<Action>,
}

pub(super) struct Action {
    pub signal: usize,
    pub is_send: bool,
    /// It may be answered from outside the program.
    pub is_open: bool,
    /// It stands in a loop, and so can happen again.
    pub repeats: bool,
    /// Equal for actions with no sleep between them.
    pub instant: usize,
    /// The branches that it lies in, the outermost first.
    pub arms: Vec<Arm>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Arm {
    /// Tells the branches of one thread apart.
    pub branch: usize,
    pub number: usize,
    pub count: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Act { signal: usize, is_send: bool, span: Span },
    Time,
    Choice(Vec<Vec<Term>>),
    Repeated(Vec<Term>),
}

/// In source order.
pub(super) fn participants(network: &Network) -> Vec<Participant> {
    let (mut participants, mut role_of) = (Vec::<Participant>::new(), FxHashMap::default());
    for (index, thread) in network.threads.iter().enumerate() {
        let plan = thread.plan;
        let counts = |step: &Step| match step {
            Step::Cue(cue) => cue.kind == CueKind::Cue || network.heard(cue).next().is_some(),
            step => matches!(step, Step::Sync(_)),
        };
        if matches!(plan.origin, Origin::TopLevel | Origin::Implied) && !contains(&plan.steps, counts) {
            continue;
        }
        let role =
            *role_of.entry((plan.span, &plan.name, terms(&plan.steps, network))).or_insert_with_key(|(.., terms)| {
                let mut listing = Listing { network, actions: Vec::new(), arms: Vec::new(), instant: 0, branches: 0 };
                listing.add(terms, false);
                participants.push(Participant { threads: Vec::new(), actions: listing.actions });
                participants.len() - 1
            });
        participants[role].threads.push(index);
    }
    for participant in participants.iter_mut().filter(|participant| participant.threads.len() > 1) {
        participant.actions.iter_mut().for_each(|action| action.repeats = true);
    }
    participants.sort_by_key(|participant| network.threads[participant.threads[0]].plan.span.start);
    participants
}

fn terms(steps: &[Step], network: &Network) -> Vec<Term> {
    let mut all = Vec::new();
    for step in steps {
        match step {
            Step::Sleep(_) => all.push(Term::Time),
            Step::Cue(cue) => {
                all.extend(network.heard(cue).map(|signal| Term::Act { signal, is_send: true, span: cue.span }))
            }
            Step::Sync(wait) => all.extend(network.awaited_if_ever(wait).map(|signal| Term::Act {
                signal,
                is_send: false,
                span: wait.span,
            })),
            Step::Branch(arms) => match distinct(arms.iter().map(|arm| terms(arm, network))) {
                arms if arms.len() > 1 && arms.iter().any(|arm| acts(arm)) => {
                    all.push(Term::Choice(distinct(
                        arms.into_iter().map(|arm| if acts(&arm) { arm } else { Vec::new() }),
                    )));
                }
                arms => all.extend(arms.into_iter().flatten()),
            },
            Step::Loop(repeated) => {
                let mut passes = distinct(repeated.passes().map(|pass| terms(pass, network)));
                if passes.len() > 1 {
                    passes = repeated.any_pass.as_ref().map_or(passes, |pass| vec![terms(pass, network)]);
                }
                let (body, runs_once) = (passes.concat(), repeated.passes().count() == 1);
                if acts(&body) && !runs_once { all.push(Term::Repeated(body)) } else { all.extend(body) }
            }
            Step::Scope(_, inner) | Step::Warp(_, inner) | Step::Statement(_, inner) | Step::Call(inner) => {
                all.extend(terms(inner, network));
            }
            _ => {}
        }
    }
    all.dedup_by(|a, b| *a == Term::Time && *b == Term::Time);
    all
}

fn acts(terms: &[Term]) -> bool {
    terms.iter().any(|term| *term != Term::Time)
}

fn distinct(lists: impl Iterator<Item = Vec<Term>>) -> Vec<Vec<Term>> {
    let mut seen = FxHashSet::default();
    lists.filter(|list| seen.insert(list.clone())).collect()
}

struct Listing<'c, 'a> {
    network: &'c Network<'a>,
    actions: Vec<Action>,
    arms: Vec<Arm>,
    instant: usize,
    branches: usize,
}

impl Listing<'_, '_> {
    fn add(&mut self, terms: &[Term], repeats: bool) {
        for term in terms {
            match term {
                Term::Time => self.instant += 1,
                Term::Repeated(body) => self.add(body, true),
                &Term::Act { signal, is_send, span } => {
                    let is_open = self.network.signals[signal].origin != Provenance::Inside;
                    let (instant, arms) = (self.instant, self.arms.clone());
                    self.actions.push(Action { signal, is_send, is_open, repeats, instant, arms, span });
                }
                Term::Choice(arms) => {
                    self.branches += 1;
                    let branch = self.branches;
                    for (number, arm) in arms.iter().enumerate() {
                        self.arms.push(Arm { branch, number, count: arms.len() });
                        self.add(arm, repeats);
                        self.arms.pop();
                    }
                }
            }
        }
    }
}
