//! Frees values that refer to each other but that nothing else refers to.
//!
//! A cycle can only be closed by storing a container in one that exists already, so those are noted as suspects.
//! A collection counts the references among all that the suspects reach. Whatever has more than those is in use, and
//! so is what it reaches; the rest is emptied. Survivors are looked at again only when their number has doubled.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::{Rc, Weak};

use rustc_hash::FxBuildHasher;

use super::{Array, Cell, Hash, Object, Value};

/// How many new suspects make a collection worthwhile.
const BATCH: usize = 1024;

pub(super) enum Suspect {
    Array(Weak<Array>),
    Hash(Weak<Hash>),
    Object(Weak<Object>),
    Cell(Weak<Cell>),
}

#[derive(Default)]
struct Suspects {
    new: Vec<Suspect>,
    survivors: Vec<Suspect>,
    /// The number of survivors at which they are looked at again.
    next_review: usize,
    /// The number of values that the last collection visited, which spaces collections out in a large heap.
    last_effort: usize,
}

thread_local! {
    static SUSPECTS: RefCell<Suspects> = RefCell::default();
    /// Apart from the rest, since it is asked for at every change of thread.
    static IS_DUE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub(super) fn suspect(suspect: Suspect) {
    SUSPECTS.with_borrow_mut(|suspects| {
        suspects.new.push(suspect);
        IS_DUE.set(suspects.new.len() >= BATCH.max(suspects.last_effort / 8));
    });
}

impl Suspect {
    fn value(&self) -> Option<Value> {
        match self {
            Self::Array(array) => array.upgrade().map(Value::Array),
            Self::Hash(hash) => hash.upgrade().map(Value::Hash),
            Self::Object(object) => object.upgrade().map(Value::Object),
            Self::Cell(cell) => cell.upgrade().map(Value::Cell),
        }
    }
}

/// Collects if enough suspects have gathered. No value may be borrowed meanwhile.
#[inline]
pub(crate) fn collect_if_due() {
    if IS_DUE.replace(false) {
        collect_suspects();
    }
}

#[cold]
fn collect_suspects() {
    SUSPECTS.with_borrow_mut(|suspects| {
        let is_review = suspects.survivors.len() >= suspects.next_review;
        if is_review {
            suspects.new.append(&mut suspects.survivors);
        }
        suspects.last_effort = collect(&suspects.new);
        suspects.survivors.extend(suspects.new.drain(..).filter(|suspect| suspect.value().is_some()));
        if is_review {
            suspects.next_review = BATCH.max(2 * suspects.survivors.len());
        }
    });
}

#[derive(Default)]
struct Graph {
    /// Each value, with the number of references to it from the others.
    nodes: Vec<(Value, usize)>,
    by_address: HashMap<Option<usize>, usize, FxBuildHasher>,
}

impl Graph {
    fn index(&mut self, value: &Value) -> usize {
        *self.by_address.entry(value.address()).or_insert_with(|| {
            self.nodes.push((value.clone(), 0));
            self.nodes.len() - 1
        })
    }
}

fn collect(suspects: &[Suspect]) -> usize {
    let mut graph = Graph::default();
    for value in suspects.iter().filter_map(Suspect::value) {
        graph.index(&value);
    }
    let (mut next, mut effort) = (0, 0);
    while let Some((value, _)) = graph.nodes.get(next).cloned() {
        effort += visit(&value, &mut |inner| {
            let index = graph.index(inner);
            graph.nodes[index].1 += 1;
        });
        next += 1;
    }
    // The graph itself holds one reference to each.
    let mut is_used: Vec<bool> = graph.nodes.iter().map(|(value, inner)| references(value) > inner + 1).collect();
    let mut pending: Vec<usize> = (0..is_used.len()).filter(|&index| is_used[index]).collect();
    while let Some(index) = pending.pop() {
        visit(&graph.nodes[index].0, &mut |inner| {
            let inner = graph.by_address[&inner.address()];
            if !std::mem::replace(&mut is_used[inner], true) {
                pending.push(inner);
            }
        });
    }
    graph.nodes.iter().zip(is_used).filter(|(_, is_used)| !is_used).for_each(|((value, _), _)| empty(value));
    effort
}

/// Calls `found` with each container that `value` refers to. Returns the number of values that it looked at.
fn visit(value: &Value, found: &mut dyn FnMut(&Value)) -> usize {
    let mut seen = 0;
    let mut see = |inner: &Value| {
        seen += 1;
        if inner.is_container() {
            found(inner);
        }
    };
    match value {
        Value::Array(array) => array.items().iter().for_each(see),
        Value::Hash(hash) => {
            hash.entries()
                .iter()
                .flat_map(|(key, value)| [&key.0, value])
                .chain([&*hash.default.borrow()])
                .for_each(see);
        }
        Value::Range(range) => [&range.first, &range.last].into_iter().for_each(see),
        Value::Object(object) => object.fields.borrow().iter().for_each(|(_, value)| see(value)),
        Value::Cell(cell) => see(&cell.value.borrow()),
        Value::Proc(proc) => {
            see(&proc.this);
            proc.captures.iter().for_each(|cell| see(&Value::Cell(cell.clone())));
        }
        _ => {}
    }
    seen
}

fn references(value: &Value) -> usize {
    match value {
        Value::Array(array) => Rc::strong_count(array),
        Value::Hash(hash) => Rc::strong_count(hash),
        Value::Range(range) => Rc::strong_count(range),
        Value::Object(object) => Rc::strong_count(object),
        Value::Cell(cell) => Rc::strong_count(cell),
        Value::Proc(proc) => Rc::strong_count(proc),
        _ => usize::MAX,
    }
}

fn empty(value: &Value) {
    match value {
        Value::Array(array) => drop(array.items.take()),
        Value::Hash(hash) => drop((hash.entries.take(), hash.default.take())),
        Value::Object(object) => drop(object.fields.take()),
        Value::Cell(cell) => drop(cell.value.take()),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list_that_contains_itself() -> Rc<Array> {
        let list = Rc::new(Array::new(Vec::new(), None));
        list.append(&[Value::Array(list.clone())]).ok().unwrap();
        list
    }

    #[test]
    fn a_forgotten_cycle_is_freed_and_one_in_use_is_kept() {
        let kept = list_that_contains_itself();
        let forgotten: Vec<_> = (0..BATCH).map(|_| Rc::downgrade(&list_that_contains_itself())).collect();
        collect_if_due();
        assert!(forgotten.iter().all(|list| list.upgrade().is_none()));
        assert_eq!(kept.len(), 1);
    }
}
