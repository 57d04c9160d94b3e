//! Finds the costly parts of a graph that only one side of a choice needs, so that compiled code can jump over them
//! while no voice takes that side. Whatever feeds a memory is always computed, so the sound is the same.

use super::layout::Layout;
use crate::graph::{Graph, Node, Rate, Signal, Unary};

/// A jump costs a few instructions, and is worth it for a part that costs this many.
const WORTH_A_JUMP: usize = 12;

/// One side of a `Select`: the signal, and whether it is the side for a condition that holds.
pub(super) type Side = (Signal, bool);

pub(super) struct Branches {
    /// By signal: the innermost side that alone needs it, of those that are jumped over.
    sides: Vec<Option<Side>>,
}

impl Branches {
    pub fn of(graph: &Graph, layout: &Layout) -> Self {
        // The outer `None` is for a signal whose first user has not been met yet.
        let mut sides: Vec<Option<Option<Side>>> = vec![None; graph.size()];
        let feeds = layout.cells.iter().map(|(cell, _)| graph.cells[cell.0]);
        let feeds = feeds.chain(layout.lines.iter().map(|line| graph.lines[line.line.0].input));
        let sends = graph.sends.iter().map(|&(_, signal)| signal);
        feeds.chain(sends).chain(graph.output).for_each(|signal| sides[signal.index()] = Some(None));

        for &signal in layout.live.iter().rev() {
            let node = graph.node(signal);
            // Loads and stores must keep their order.
            if layout.slots[signal.index()].is_some() || matches!(node, Node::Load { .. } | Node::Store { .. }) {
                sides[signal.index()] = Some(None);
            }
            let own = *sides[signal.index()].get_or_insert(None);
            let can_jump = matches!(node, Node::Select(condition, ..) if is_predictable(graph, condition));
            for (position, operand) in node.operands().enumerate() {
                let side = if can_jump && position > 0 { Some((signal, position == 1)) } else { own };
                let shared = sides[operand.index()].map_or(side, |other| around_both(&sides, side, other));
                sides[operand.index()] = Some(shared);
            }
        }

        let mut costs = vec![[0; 2]; graph.size()];
        for &signal in layout.live.iter().filter(|&&signal| graph.rate(signal) > Rate::Constant) {
            if let Some((choice, holds)) = sides[signal.index()].flatten() {
                let within: usize = costs[signal.index()].iter().sum();
                costs[choice.index()][usize::from(holds)] += graph.node(signal).cost() + within;
            }
        }
        let mut kept = vec![None; graph.size()];
        for &signal in layout.live.iter().rev() {
            kept[signal.index()] = sides[signal.index()].flatten().and_then(|side @ (choice, holds)| {
                if costs[choice.index()][usize::from(holds)] >= WORTH_A_JUMP {
                    Some(side)
                } else {
                    kept[choice.index()]
                }
            });
        }
        Self { sides: kept }
    }

    pub fn side_of(&self, signal: Signal) -> Option<Side> {
        self.sides[signal.index()]
    }
}

/// A jump on a condition that changes from frame to frame costs more than it saves.
fn is_predictable(graph: &Graph, condition: Signal) -> bool {
    graph.rate(condition) < Rate::Audio || matches!(graph.node(condition), Node::Unary(Unary::Steady, _))
}

/// The innermost side that holds both. A choice comes later in the graph than all that lies within it.
fn around_both(sides: &[Option<Option<Side>>], mut one: Option<Side>, mut other: Option<Side>) -> Option<Side> {
    while one != other {
        let inner = if one?.0 < other?.0 { &mut one } else { &mut other };
        *inner = sides[(*inner)?.0.index()].flatten();
    }
    one
}
