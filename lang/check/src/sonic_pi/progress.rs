//! How far a pass of a loop moves its thread on, if it has sleeps that go back in time.

use super::plan::{Length, Step, contains};

/// What is left of sleeps that cancel out.
const DUST: f64 = 1e-9;

/// Whether no way through the passes ends later than it began, and one of their sleeps is negative.
pub(super) fn always_goes_back(passes: &[&[Step]]) -> bool {
    let most: f64 = passes.iter().map(|pass| progress(pass).1).sum();
    passes.iter().any(|pass| has_a_negative_sleep(pass)) && (most == 0.0 || most < -DUST)
}

pub(super) fn may_go_back(pass: &[Step]) -> bool {
    has_a_negative_sleep(pass) && progress(pass).0 < DUST
}

fn has_a_negative_sleep(steps: &[Step]) -> bool {
    contains(steps, |step| matches!(step, Step::Sleep(length) if known(length).0 < 0.0))
}

/// What is not known is taken not to be negative.
fn known(length: &Length) -> (f64, f64) {
    let bounds = length.bounds();
    (if bounds.min.is_finite() || bounds.max <= 0.0 { bounds.min.max(f64::MIN / 1e30) } else { 0.0 }, bounds.max)
}

/// The least and the most seconds. A way that waits for a cue, or does not come to the end, takes for ever.
fn progress(steps: &[Step]) -> (f64, f64) {
    const FOR_EVER: (f64, f64) = (f64::INFINITY, f64::INFINITY);
    let sum = |a: (f64, f64), b: (f64, f64)| (a.0 + b.0, a.1 + b.1);
    let of_step = |step: &Step| match step {
        Step::Sleep(length) => known(length),
        Step::Sync(_) | Step::Opaque(_) | Step::Stop | Step::Fault(_) | Step::Leave(_) => FOR_EVER,
        Step::Branch(arms) => {
            arms.iter().map(|arm| progress(arm)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
        }
        Step::Loop(repeated) => {
            let Some(count) = repeated.count else { return FOR_EVER };
            let [opening, cycle] = [&repeated.opening, &repeated.cycle]
                .map(|passes| passes.iter().map(|pass| progress(pass)).fold((0.0, 0.0), sum));
            let times = |seconds: f64, count: f64| if seconds == 0.0 || count == 0.0 { 0.0 } else { seconds * count };
            let least = times(cycle.0, count.min).min(times(cycle.0, count.max));
            sum(opening, (least, times(cycle.1, count.min).max(times(cycle.1, count.max))))
        }
        Step::Scope(_, inner) | Step::Statement(_, inner) | Step::Call(inner) => progress(inner),
        Step::Warp(_, inner) if progress(inner).1.is_infinite() => FOR_EVER,
        Step::Warp(..) | Step::Cue(_) | Step::Sound | Step::Spawn(_) | Step::Define(_) | Step::Use(..) => (0.0, 0.0),
    };
    steps.iter().map(of_step).fold((0.0, 0.0), sum)
}
