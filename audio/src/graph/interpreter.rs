//! A graph's meaning, one number at a time. It fills tables, sizes delay lines and is the compiler's reference.

use std::sync::Arc;

use super::{Graph, Node, Rate, Signal};

/// The value of a node that is a plain function of its operands. Any other node is asked of `source`.
pub(crate) fn evaluate(graph: &Graph, node: Node, values: &[f64], source: impl FnOnce() -> f64) -> f64 {
    let value = |signal: Signal| values[signal.index()];
    match node {
        Node::Constant(bits) => f64::from_bits(bits),
        Node::Unary(operation, x) => operation.apply(value(x)),
        Node::Binary(operation, a, b) => operation.apply(value(a), value(b)),
        Node::Select(condition, yes, no) => value(if value(condition) != 0.0 { yes } else { no }),
        Node::Lookup(table, index) => look_up(&graph.tables[table.0], value(index)),
        _ => source(),
    }
}

pub(super) fn look_up(table: &[f32], index: f64) -> f64 {
    table[(index as i64).rem_euclid(table.len() as i64) as usize].into()
}

pub(super) fn tabulate(graph: &Graph, function: Signal, index: Signal, size: usize) -> Option<Arc<[f32]>> {
    let steps = graph.ancestry(function);
    if steps.iter().any(|&step| step != index && graph.node(step).own_rate() != Rate::Constant) {
        return None;
    }
    let mut values = vec![0.0; function.index() + 1];
    let entry = |position| {
        for step in &steps {
            values[step.index()] = evaluate(graph, graph.node(*step), &values, || position as f64);
        }
        values[function.index()] as f32
    };
    Some((0..size).map(entry).collect())
}
