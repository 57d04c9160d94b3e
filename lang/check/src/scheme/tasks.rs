//! The tasks that a program can give rise to, and what each of them schedules.

use std::sync::Arc;

use super::shape::Shape;
use crate::{Finding, Interval};
use dacapo_core::Place;

/// Every call that one `schedule` makes of one procedure, within what one top-level call has started.
pub(super) struct Task<'p> {
    /// The procedure's name, or if it has none, that of the one that schedules it.
    pub name: Arc<str>,
    /// Where that is written.
    pub place: Place,
    pub scheduled_at: Place,
    /// The procedure, and then its arguments.
    pub shapes: Vec<Shape<'p>>,
    /// In samples: when it can be called, and when it first is.
    pub times: Interval,
    pub first_time: Interval,
    /// In samples, if the program gives one.
    pub budget: Option<f64>,
    /// The metronome on whose beat it is scheduled.
    pub metronome: Option<usize>,
    /// The number of the top-level call that it goes back to.
    pub root: usize,
    /// Which of the arguments were beats when it was first scheduled.
    pub beats: Vec<bool>,
    pub effects: Vec<Effect>,
    pub changes: usize,
}

pub(super) enum Effect {
    /// Of this task, so many samples after the present one's own time.
    Schedule(usize, Interval),
    Branch([Vec<Effect>; 2]),
    /// Any number of times, or not at all.
    Many(Vec<Effect>),
    /// What follows may not happen.
    MayHalt,
    /// An error, which ends the call.
    Fault(Box<Finding>),
    /// A fault that does not end the call, such as a task that fails as soon as it is due.
    Doomed(Box<Finding>),
    /// A `sync` on this name.
    Sync(Arc<str>, Place),
}

/// Shows `see` every effect, and whether it is certain once the first is reached.
pub(super) fn visit<'e>(effects: &'e [Effect], mut is_certain: bool, see: &mut impl FnMut(&'e Effect, bool)) {
    for effect in effects {
        see(effect, is_certain);
        match effect {
            Effect::Branch(arms) => arms.iter().for_each(|arm| visit(arm, false, see)),
            Effect::Many(inner) => visit(inner, false, see),
            _ => {}
        }
        is_certain &= !may_halt(effect);
    }
}

fn may_halt(effect: &Effect) -> bool {
    match effect {
        Effect::Schedule(..) | Effect::Doomed(_) => false,
        Effect::Branch(arms) => arms.iter().flatten().any(may_halt),
        Effect::Many(inner) => inner.iter().any(may_halt),
        Effect::MayHalt | Effect::Fault(_) | Effect::Sync(..) => true,
    }
}

/// The fewest and the most tasks of a kind that one call schedules. Two stands for any more.
pub(super) fn count(effects: &[Effect], is_counted: &impl Fn(usize, Interval) -> bool) -> (usize, usize) {
    let (mut least, mut most, mut goes_on) = (0, 0, true);
    for effect in effects {
        let (fewest, greatest) = match effect {
            Effect::Schedule(task, delay) if is_counted(*task, *delay) => (1, 1),
            Effect::Branch([one, other]) => {
                let (one, other) = (count(one, is_counted), count(other, is_counted));
                (one.0.min(other.0), one.1.max(other.1))
            }
            Effect::Many(inner) => (0, 2 * count(inner, is_counted).1),
            _ => (0, 0),
        };
        (least, most) = (least + if goes_on { fewest } else { 0 }, most + greatest);
        goes_on &= !may_halt(effect);
    }
    (least.min(2), most.min(2))
}

/// Each task that is scheduled, with its delay.
pub(super) fn scheduled(effects: &[Effect]) -> Vec<(usize, Interval)> {
    let mut all = Vec::new();
    visit(effects, true, &mut |effect, _| {
        if let Effect::Schedule(task, delay) = effect {
            all.push((*task, *delay));
        }
    });
    all
}
