//! What kind of feedback a graph has.

use super::{Binary, Graph, Node, STEP, Signal, Unary};

impl Graph {
    /// Whether anything is remembered that was bent from what had been remembered before. Only then can feedback
    /// saturate. A filter, an echo, and a waveshaper before or after them cannot.
    pub(crate) fn has_nonlinear_feedback(&self) -> bool {
        // By signal, whether it is made of what is remembered, and whether it is bent from that.
        let (mut recalls, mut is_bent) = (Vec::<bool>::new(), Vec::<bool>::new());
        for &node in &self.nodes {
            let from_memory = |signal: Signal| recalls[signal.index()];
            let bends = match node {
                Node::Unary(Unary::Negate, _) | Node::Binary(Binary::Add | Binary::Subtract, ..) => false,
                Node::Binary(Binary::Multiply, one, other) => from_memory(one) && from_memory(other),
                Node::Binary(Binary::Divide, _, divisor) => from_memory(divisor),
                Node::Select(condition, ..) => from_memory(condition),
                Node::Store { .. } => false,
                _ => node.operands().any(from_memory),
            };
            let is_memory = matches!(node, Node::Previous(_) | Node::Tap(..) | Node::Load { .. });
            is_bent.push(bends || node.operands().any(|operand| is_bent[operand.index()]));
            recalls.push(is_memory && node != Node::Previous(STEP) || node.operands().any(from_memory));
        }
        let lines = self.lines.iter().map(|line| &line.input);
        self.cells.iter().chain(lines).chain(&self.stores).any(|signal| is_bent[signal.index()])
    }
}
