//! A plan as a flat list of the operations that bear on cues, so that a thread's state is little more than an index.
//!
//! A branch whose arms come to the same is no choice here, so chance in what is played leaves the timing exact.

use super::network::Network;
use super::plan::{Cue, Identity, Label, Length, Loop, Step, Wait, identity};
use super::time::Time;
use crate::Interval;

/// Distances count from the operation itself.
#[derive(Clone, Debug)]
pub(super) enum Op<'a> {
    Sleep(Time),
    /// A sleep of one of these lengths, or if there are none, of any within the bounds.
    Dally(Vec<Time>, Interval),
    /// Only a script for drawing has cues without a signal.
    Cue(Option<usize>, &'a Cue),
    Sync(usize, &'a Wait),
    Spawn(usize),
    Sound,
    /// A pass of this endless loop begins.
    Pass(Identity),
    /// Goes on at any one of these distances.
    Fork(Vec<isize>),
    Jump(isize),
    /// The loop that follows is to run so often.
    Count(u64),
    /// Goes back until the count that stands just before that place is used up.
    Again(isize),
    /// Whether and when the thread goes on from here cannot be told.
    Blur,
    End,
    /// Only while a script is made.
    Leave(Label),
}

impl Op<'_> {
    /// Where control can go from this operation, which stands at `index`.
    pub fn successors(&self, index: usize) -> Vec<usize> {
        let at = |distance: &isize| index.wrapping_add_signed(*distance);
        match self {
            Self::End | Self::Leave(_) => Vec::new(),
            Self::Fork(distances) => distances.iter().map(at).collect(),
            Self::Jump(distance) => vec![at(distance)],
            Self::Again(distance) => vec![at(distance), index + 1],
            _ => vec![index + 1],
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Sleep(a), Self::Sleep(b)) => a == b,
            (Self::Cue(a, own), Self::Cue(b, other)) => (a, own.kind, own.is_loose) == (b, other.kind, other.is_loose),
            (Self::Leave(a), Self::Leave(b)) => a == b,
            (Self::End, Self::End) | (Self::Sound, Self::Sound) => true,
            _ => false,
        }
    }
}

/// `scripts` has those of the thread's children. The result is empty for a thread that has no part in any cue.
pub(super) fn compile<'a>(
    network: &Network<'a>,
    thread: usize,
    scripts: &[Vec<Op<'a>>],
    for_drawing: bool,
) -> Vec<Op<'a>> {
    let mut script = Vec::new();
    Compiler { network, scripts, for_drawing, is_warped: false }
        .steps(&network.threads[thread].plan.steps, &mut script);
    if !for_drawing && !script.iter().any(|op| matches!(op, Op::Cue(..) | Op::Sync(..) | Op::Spawn(_))) {
        return Vec::new();
    }
    script.push(Op::End);
    skip_idle_forks(&mut script);
    script
}

#[derive(Clone, Copy)]
struct Compiler<'c, 'a> {
    network: &'c Network<'a>,
    scripts: &'c [Vec<Op<'a>>],
    for_drawing: bool,
    /// The time that passes here is given back.
    is_warped: bool,
}

impl<'a> Compiler<'_, 'a> {
    fn steps(self, steps: &'a [Step], ops: &mut Vec<Op<'a>>) {
        steps.iter().for_each(|step| self.step(step, ops));
    }

    fn step(self, step: &'a Step, ops: &mut Vec<Op<'a>>) {
        match step {
            // Any sleep makes a thread forget the cue that it caught last.
            Step::Sleep(_) if self.is_warped => ops.push(Op::Sleep(Time::ZERO)),
            Step::Sleep(length) => ops.push(sleep(length)),
            Step::Cue(cue) => {
                let before = ops.len();
                ops.extend(self.network.heard(cue).map(|signal| Op::Cue(Some(signal), cue)));
                ops.extend((self.for_drawing && ops.len() == before).then_some(Op::Cue(None, cue)));
            }
            Step::Sync(wait) => ops.push(Op::Sync(self.network.awaited(wait), wait)),
            Step::Spawn(plan) => {
                ops.extend(self.network.thread(plan).filter(|&it| !self.scripts[it].is_empty()).map(Op::Spawn))
            }
            Step::Sound => ops.extend(self.for_drawing.then_some(Op::Sound)),
            Step::Branch(arms) => self.branch(arms, ops),
            Step::Loop(repeated) => self.repeat(repeated, ops),
            Step::Scope(label, inner) => {
                let start = ops.len();
                self.steps(inner, ops);
                for (distance, op) in (1..).zip(ops[start..].iter_mut().rev()) {
                    if matches!(op, Op::Leave(left) if left == label) {
                        *op = Op::Jump(distance);
                    }
                }
            }
            Step::Leave(label) => ops.push(Op::Leave(*label)),
            Step::Stop => ops.push(Op::End),
            Step::Fault(_) | Step::Opaque(_) => ops.push(Op::Blur),
            Step::Warp(_, inner) => Self { is_warped: true, ..self }.steps(inner, ops),
            Step::Statement(_, inner) | Step::Call(inner) => self.steps(inner, ops),
            Step::Define(_) | Step::Use(..) => {}
        }
    }

    /// With sleeps in a row as one, unless a jump might land between them.
    fn apart(self, passes: &'a [Vec<Step>]) -> Vec<Op<'a>> {
        let mut ops = Vec::new();
        passes.iter().for_each(|steps| self.steps(steps, &mut ops));
        if !ops.iter().any(|op| matches!(op, Op::Fork(_) | Op::Jump(_) | Op::Again(_))) {
            ops.dedup_by(|later, earlier| match (later, earlier) {
                (Op::Sleep(later), Op::Sleep(earlier)) => {
                    *earlier = *earlier + *later;
                    true
                }
                _ => false,
            });
        }
        ops
    }

    fn branch(self, arms: &'a [Vec<Step>], ops: &mut Vec<Op<'a>>) {
        let mut arms: Vec<_> = arms.chunks(1).map(|arm| self.apart(arm)).collect();
        arms.dedup_by(|a, b| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_like(b)));
        if arms.len() < 2 {
            return ops.extend(arms.into_iter().flatten());
        }
        let (fork, end) = (ops.len(), ops.len() + 1 + arms.iter().map(|arm| arm.len() + 1).sum::<usize>());
        let mut distances = Vec::new();
        ops.push(Op::End);
        for arm in arms {
            distances.push((ops.len() - fork) as isize);
            ops.extend(arm);
            ops.push(Op::Jump((end - ops.len()) as isize));
        }
        ops[fork] = Op::Fork(distances);
    }

    fn repeat(self, repeated: &'a Loop, ops: &mut Vec<Op<'a>>) {
        let Some(count) = repeated.count else {
            let pass = |steps: &'a Vec<Step>, ops: &mut Vec<Op<'a>>| {
                ops.push(Op::Pass(identity(repeated)));
                self.steps(steps, ops);
            };
            repeated.opening.iter().for_each(|steps| pass(steps, ops));
            let start = ops.len();
            repeated.cycle.iter().for_each(|steps| pass(steps, ops));
            return ops.push(if ops.len() == start { Op::End } else { Op::Jump(start as isize - ops.len() as isize) });
        };
        ops.extend(self.apart(&repeated.opening));
        let cycle = self.apart(&repeated.cycle);
        let length = cycle.len() as isize;
        match (&cycle[..], count.exact()) {
            ([], _) => {}
            ([Op::Sleep(length)], Some(count)) => ops.push(Op::Sleep(*length * count as i128)),
            ([Op::Sleep(length)], None) => ops.push(Op::Dally(Vec::new(), Interval::exactly(length.seconds()) * count)),
            (_, Some(count)) => {
                ops.extend([Op::Count(count as u64)].into_iter().chain(cycle).chain([Op::Again(-length)]))
            }
            (_, None) => {
                ops.extend((count.min < 1.0).then(|| Op::Fork(vec![1, length + 2])));
                ops.extend(cycle.into_iter().chain([Op::Fork(vec![1, -length])]));
            }
        }
    }
}

fn sleep<'a>(length: &Length) -> Op<'a> {
    match (length, length.bounds()) {
        (_, bounds) if bounds.min < 0.0 => Op::Dally(Vec::new(), bounds),
        (Length::OneOf(_), bounds) if bounds.exact().is_some() => Op::Sleep(Time::of(bounds.min)),
        (Length::OneOf(lengths), bounds) => Op::Dally(lengths.iter().copied().map(Time::of).collect(), bounds),
        (Length::Within(_), bounds) => Op::Dally(Vec::new(), bounds),
    }
}

/// Makes a jump of each fork whose ways meet again before anything has happened.
fn skip_idle_forks(script: &mut [Op]) {
    for index in (0..script.len()).rev() {
        let landing = |distance: isize| match script.get(index.wrapping_add_signed(distance)) {
            Some(Op::Jump(further)) if distance > 0 => distance + further,
            _ => distance,
        };
        script[index] = match &script[index] {
            Op::Jump(distance) => Op::Jump(landing(*distance)),
            Op::Fork(ways) if ways.iter().all(|&way| landing(way) == landing(ways[0])) => Op::Jump(landing(ways[0])),
            _ => continue,
        };
    }
}
