//! What a thread does in time, with everything else left out. Every run of the thread is a path through its plan.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::Interval;
use dacapo_ruby::ir::{Name, Span};

pub(super) type Steps = Vec<Step>;

#[derive(Debug)]
pub(super) struct Plan {
    pub span: Span,
    pub name: Option<Name>,
    pub origin: Origin,
    pub steps: Steps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    TopLevel,
    InThread,
    LiveLoop,
    /// The block of an `at`, a `play` or the like.
    Implied,
}

#[derive(Debug)]
pub(super) enum Step {
    Sleep(Length),
    Cue(Cue),
    Sync(Wait),
    Sound,
    Spawn(Box<Plan>),
    /// Any one of these.
    Branch(Vec<Steps>),
    Loop(Box<Loop>),
    /// Steps that can be left early.
    Scope(Label, Steps),
    Leave(Label),
    Stop,
    /// An error, which ends the thread. The steps after it are those that follow once it is mended.
    Fault(Box<Fault>),
    /// Code that was not followed. It may take any time, cue anything, and never end.
    Opaque(Span),
    /// Steps whose time is shifted, and then given back.
    Warp(Interval, Steps),
    /// The steps of the statement with this index.
    Statement(usize, Steps),
    /// The steps of a function's body.
    Call(Steps),
    Define(Name),
    /// A call of a function that another thread defines.
    Use(Name, Span),
}

/// In seconds.
#[derive(Debug)]
pub(super) enum Length {
    OneOf(Vec<f64>),
    Within(Interval),
}

impl Length {
    pub fn bounds(&self) -> Interval {
        match self {
            Self::OneOf(lengths) => Interval::around(lengths.iter().copied()),
            Self::Within(bounds) => *bounds,
        }
    }
}

#[derive(Debug)]
pub(super) struct Cue {
    pub span: Span,
    /// Such as `/cue/beat`. None if the name is not known.
    pub path: Option<Name>,
    pub kind: CueKind,
    /// It is not sent at a time that the plan can tell.
    pub is_loose: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum CueKind {
    Cue,
    Set,
    LiveLoop,
}

#[derive(Debug)]
pub(super) struct Wait {
    pub span: Span,
    /// A symbol's bare name, or a path. None if it is not known.
    pub name: Option<Name>,
    /// The `sync:` with which a thread starts.
    pub is_option: bool,
    pub is_loose: bool,
}

/// The opening passes once, and then the cycle of passes over and over.
#[derive(Debug)]
pub(super) struct Loop {
    pub span: Span,
    pub opening: Vec<Steps>,
    pub cycle: Vec<Steps>,
    /// How often the cycle runs. None is for ever.
    pub count: Option<Interval>,
    /// One pass that stands for each of them, if the loop has no count.
    pub any_pass: Option<Steps>,
    /// A pass in which no time goes by and no cue is caught is an error.
    pub must_sleep: bool,
}

impl Loop {
    pub fn passes(&self) -> impl Iterator<Item = &Steps> {
        self.opening.iter().chain(&self.cycle)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Next(Span),
    Break(Span),
}

#[derive(Debug)]
pub(super) struct Fault {
    pub span: Span,
    pub cause: Cause,
}

#[derive(Debug)]
pub(super) enum Cause {
    NoSuchFunction(Name),
    NoSuchSound {
        name: Name,
        is_effect: bool,
    },
    NotYetDefined(Name),
    Arity {
        name: Name,
        least: usize,
        most: Option<usize>,
        given: usize,
    },
    NoSleep,
    /// A loop's sleeps come to nothing, or less.
    NoProgress,
    TooFarBack,
}

/// Tells apart two steps, or two loops, of one tree.
pub(super) type Identity = usize;

pub(super) fn identity<T>(part: &T) -> Identity {
    std::ptr::from_ref(part).addr()
}

/// Shows `see` every step, but not those of other threads.
pub(super) fn visit<'a>(steps: &'a [Step], see: &mut impl FnMut(&'a Step)) {
    for step in steps {
        see(step);
        match step {
            Step::Branch(arms) => arms.iter().for_each(|arm| visit(arm, see)),
            Step::Loop(repeated) => repeated.passes().for_each(|pass| visit(pass, see)),
            Step::Scope(_, inner) | Step::Warp(_, inner) | Step::Statement(_, inner) | Step::Call(inner) => {
                visit(inner, see);
            }
            _ => {}
        }
    }
}

pub(super) fn contains(steps: &[Step], mut is_sought: impl FnMut(&Step) -> bool) -> bool {
    let mut found = false;
    visit(steps, &mut |step| found = found || is_sought(step));
    found
}

/// Whether the thread, or one that it starts, cues or syncs.
pub(super) fn communicates(steps: &[Step]) -> bool {
    contains(steps, |step| match step {
        Step::Spawn(plan) => communicates(&plan.steps),
        step => matches!(step, Step::Cue(_) | Step::Sync(_) | Step::Opaque(_)),
    })
}

/// Equal for steps that take the same times and send the same cues. Empty for steps that do nothing of the kind.
pub(super) fn essence(steps: &[Step]) -> Vec<u64> {
    let mut marks = Vec::new();
    let bits = |bounds: Interval| [bounds.min.to_bits(), bounds.max.to_bits()];
    for step in steps {
        match step {
            Step::Sleep(Length::OneOf(lengths)) => {
                marks.push(mark((0, lengths.iter().map(|length| length.to_bits()).collect::<Vec<_>>())));
            }
            Step::Sleep(Length::Within(bounds)) => marks.push(mark((1, bits(*bounds)))),
            Step::Cue(cue) => marks.push(mark((2, &cue.path, cue.kind))),
            Step::Sync(wait) => marks.push(mark((3, &wait.name, wait.span))),
            Step::Spawn(plan) if communicates(&plan.steps) => marks.push(mark((4, plan.span, essence(&plan.steps)))),
            Step::Branch(arms) => {
                let mut arms: Vec<_> = arms.iter().map(|arm| essence(arm)).collect();
                arms.dedup();
                if arms.len() > 1 { marks.push(mark((5, arms))) } else { marks.extend(arms.into_iter().flatten()) }
            }
            Step::Loop(repeated) => {
                marks.extend(repeated.opening.iter().flat_map(|pass| essence(pass)));
                let cycle: Vec<_> = repeated.cycle.iter().flat_map(|pass| essence(pass)).collect();
                if !cycle.is_empty() || repeated.count.is_none() {
                    marks.push(mark((6, cycle, repeated.count.map(bits))));
                }
            }
            Step::Scope(label, inner) => {
                let inner_marks = essence(inner);
                let matters = |step: &Step| match step {
                    Step::Leave(left) => left != label,
                    Step::Spawn(plan) => communicates(&plan.steps),
                    Step::Sleep(_) | Step::Cue(_) | Step::Sync(_) | Step::Stop | Step::Fault(_) | Step::Opaque(_) => {
                        true
                    }
                    _ => false,
                };
                if contains(inner, matters) {
                    marks.push(mark((7, label, inner_marks)));
                }
            }
            Step::Leave(label) => marks.push(mark((8, label))),
            Step::Stop => marks.push(9),
            Step::Fault(fault) => marks.push(mark((10, fault.span))),
            Step::Opaque(_) => marks.push(11),
            Step::Warp(_, inner) => marks.extend(Some(essence(inner)).filter(|inner| !inner.is_empty()).map(mark)),
            Step::Statement(_, inner) | Step::Call(inner) => marks.extend(essence(inner)),
            Step::Spawn(_) | Step::Sound | Step::Define(_) | Step::Use(..) => {}
        }
    }
    marks
}

fn mark(parts: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

/// Whether a path leads through `steps` that neither sleeps nor syncs. A length that is not known counts as a sleep.
pub(super) fn can_idle(steps: &[Step]) -> bool {
    idles(steps, &mut Vec::new())
}

/// `left` gathers the scopes that such a path leaves.
fn idles(steps: &[Step], left: &mut Vec<Label>) -> bool {
    steps.iter().all(|step| match step {
        Step::Sleep(Length::OneOf(lengths)) => lengths.contains(&0.0),
        Step::Sleep(Length::Within(_)) | Step::Sync(_) | Step::Stop | Step::Fault(_) | Step::Opaque(_) => false,
        Step::Branch(arms) => arms.iter().filter(|arm| idles(arm, left)).count() > 0,
        Step::Loop(repeated) => {
            let may_skip = repeated.count.is_some_and(|count| count.min == 0.0 && count.max.is_finite());
            repeated.opening.iter().all(|pass| idles(pass, left))
                && (repeated.cycle.iter().all(|pass| idles(pass, left)) && repeated.count.is_some() || may_skip)
        }
        Step::Scope(label, inner) => {
            let before = left.len();
            idles(inner, left) || left[before..].contains(label)
        }
        Step::Leave(label) => {
            left.push(*label);
            false
        }
        Step::Statement(_, inner) | Step::Call(inner) => idles(inner, left),
        Step::Warp(_, inner) => !contains(inner, |step| matches!(step, Step::Sync(_))),
        Step::Cue(_) | Step::Sound | Step::Spawn(_) | Step::Define(_) | Step::Use(..) => true,
    })
}

/// Whether any path through `steps` sleeps or syncs.
pub(super) fn can_wait(steps: &[Step]) -> bool {
    contains(steps, |step| match step {
        Step::Sleep(length) => length.bounds() != Interval::ZERO,
        step => matches!(step, Step::Sync(_) | Step::Opaque(_)),
    })
}
