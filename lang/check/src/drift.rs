//! Loops of which neither fits a whole number of times into the other, and when they meet again.

use super::finding::{Code, Finding, listed};
use super::interval::figure;
use dacapo_core::Place;

/// Each loop is held against this many different lengths, which keeps the work linear.
const MOST_REFERENCES: usize = 32;

/// Loops that need more passes than this to meet are said never to.
const MOST_PASSES: f64 = 100_000.0;

/// A loop that keeps its own, exact time.
pub(crate) struct Pulse {
    pub name: String,
    pub place: Place,
    /// When one of its passes begins, if that is known.
    pub start: Option<f64>,
    /// The seconds after which its rhythm repeats.
    pub length: f64,
}

pub(crate) fn drifts(mut pulses: Vec<Pulse>) -> Vec<Finding> {
    pulses.retain(|pulse| pulse.length > 0.0);
    pulses.sort_by(|a, b| a.length.total_cmp(&b.length));
    let mut groups: Vec<Vec<&Pulse>> =
        pulses.chunk_by(|a, b| is_close(a.length, b.length)).map(|alike| alike.iter().collect()).collect();
    groups.iter_mut().for_each(|group| group.sort_by_key(|pulse| pulse.place.bytes().start));
    groups.sort_by_key(|group| group[0].place.bytes().start);
    let drift_of = |(index, group): (usize, &Vec<&Pulse>)| {
        let mut references = groups[..index].iter().take(MOST_REFERENCES);
        references.find_map(|reference| drift(reference[0], group))
    };
    groups.iter().enumerate().filter_map(drift_of).collect()
}

fn drift(reference: &Pulse, group: &[&Pulse]) -> Option<Finding> {
    let (pulse, passes) = (group[0], fraction(group[0].length / reference.length));
    let meeting = match passes {
        Some((1.0, _) | (_, 1.0)) => return None,
        None => "never meet again".to_owned(),
        Some((_, own)) => {
            let every = figure(own * pulse.length);
            match first_meeting(reference, pulse, own) {
                Some(time) if figure(time) == every => format!("meet again at {every} s"),
                Some(time) => format!("meet again at {} s, and then every {every} s", figure(time)),
                None => format!("are back in the same step every {every} s"),
            }
        }
    };
    let (names, own, other) =
        (listed(group.iter().map(|pulse| pulse.name.clone())), figure(pulse.length), figure(reference.length));
    let message =
        format!("{names} (every {own} s) and {} (every {other} s) drift apart, and {meeting}", reference.name);
    Some(Code::Drift.warning(&pulse.place, message).label(&reference.place, format!("repeats every {other} s")))
}

/// The first time, after both have started, at which both begin a pass.
fn first_meeting(reference: &Pulse, pulse: &Pulse, passes: f64) -> Option<f64> {
    let (origin, start) = (reference.start?, pulse.start?);
    let skipped = ((origin - start) / pulse.length + 1e-9).floor().max(0.0);
    let mut times = (1..=passes.min(1000.0) as u32).map(|pass| start + (skipped + f64::from(pass)) * pulse.length);
    times.find(|time| is_close(origin + ((time - origin) / reference.length).round() * reference.length, *time))
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-11 * a.abs().max(b.abs())
}

/// `ratio` in lowest terms, by its continued fraction.
fn fraction(ratio: f64) -> Option<(f64, f64)> {
    let (mut earlier, mut latest, mut rest) = ((0.0, 1.0), (1.0, 0.0), ratio);
    loop {
        let whole = (rest + 1e-9).floor();
        (earlier, latest) = (latest, (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1));
        if !(0.0..=MOST_PASSES).contains(&latest.0.min(latest.1)) || !latest.0.is_finite() {
            return None;
        }
        if is_close(latest.0 / latest.1, ratio) {
            return Some(latest);
        }
        rest = 1.0 / (rest - whole).abs();
    }
}
