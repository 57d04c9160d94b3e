//! Frees values that refer to each other but that nothing else refers to, a little at a time.
//!
//! A cycle can only be closed by storing a container in one that exists already, so those are noted as suspects.
//! A collection counts the references among all that the suspects reach. Whatever has more than those is in use, and
//! so is what it reaches; the rest is emptied.
//!
//! Programs run between its steps, and can move a reference from one container to the next. They can only do so by
//! reading the first, so a container that was touched before all counts had been compared is in use too.
//!
//! Collections are spaced by the size of what is in use, and never by that of the garbage.

use std::cell::RefCell;
use std::mem::take;
use std::rc::{Rc, Weak};

use super::release::{counted, release, release_entries};
use super::{Array, Cell, Hash, Object, Tracking, Value};
use crate::pages::Pages;

/// Work is counted in values looked at. A container costs this many.
const COST_OF_A_NODE: usize = 16;
/// A collection begins when programs have done this much work, or so many times that of going through what is in use.
const LEAST_DEBT: usize = 1 << 16;
const SPACING: usize = 4;
const DEBT_OF_A_SUSPECT: usize = 64;

pub(super) enum Suspect {
    Array(Weak<Array>),
    Hash(Weak<Hash>),
    Object(Weak<Object>),
    Cell(Weak<Cell>),
}

thread_local! {
    static SUSPECTS: RefCell<Pages<Suspect>> = RefCell::default();
    static COLLECTION: RefCell<Option<Collection>> = const { RefCell::new(None) };
    /// The work that programs may do before the next collection. It stays at 0 until that has ended.
    static CREDIT: std::cell::Cell<usize> = const { std::cell::Cell::new(LEAST_DEBT) };
}

impl Tracking {
    /// For a container that `value` is put into.
    #[inline]
    pub(super) fn receive(&self, value: &Value, container: impl FnOnce() -> Suspect) {
        self.touch();
        if value.is_container() && !self.is_suspect.replace(true) {
            SUSPECTS.with_borrow_mut(|suspects| suspects.push(container()));
            charge(DEBT_OF_A_SUSPECT);
        }
    }
}

/// Notes work that a program has done, in which it may have made garbage.
#[inline]
pub(crate) fn charge(work: usize) {
    CREDIT.set(CREDIT.get().saturating_sub(work));
}

#[inline]
pub(crate) fn is_due() -> bool {
    CREDIT.get() == 0
}

/// Goes on with the collection that [is due](is_due), for about so much work.
#[cold]
pub(crate) fn collect(mut work: usize) {
    let mut collection =
        COLLECTION.take().unwrap_or_else(|| Collection { seeds: SUSPECTS.take(), ..Default::default() });
    while work > 0 {
        let Some(cost) = collection.step(work) else { return CREDIT.set(LEAST_DEBT.max(SPACING * collection.in_use)) };
        work = work.saturating_sub(cost);
    }
    COLLECTION.set(Some(collection));
}

#[derive(Default)]
struct Collection {
    phase: Phase,
    seeds: Pages<Suspect>,
    nodes: Pages<Node>,
    /// How many of the nodes are suspects. They come first.
    seeded: usize,
    /// The nodes that each node refers to, one node after the other.
    edges: Pages<u32>,
    /// The node that the phase has come to, and the place within that.
    next: usize,
    within: usize,
    /// Edges of nodes in use that have yet to be followed.
    pending: Pages<std::ops::Range<u32>>,
    /// The work that has gone into the nodes in use.
    in_use: usize,
}

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Scanning,
    Comparing,
    Marking,
    Emptying,
}

struct Node {
    value: Value,
    /// The references to it from other nodes.
    inner: usize,
    edges: std::ops::Range<u32>,
    size: u32,
    is_used: bool,
}

impl Collection {
    /// Gives the work that it has done, which is not much more than `most`. None at the end.
    #[inline]
    fn step(&mut self, most: usize) -> Option<usize> {
        let is_through = self.next >= self.nodes.len();
        match self.phase {
            Phase::Scanning if let Some(seed) = self.seeds.pop() => {
                if let Some(value) = seed.value() {
                    self.node_of(&value);
                    self.seeded = self.nodes.len();
                }
            }
            Phase::Scanning if is_through => (self.phase, self.next) = (Phase::Comparing, 0),
            Phase::Scanning => return Some(self.scan(most)),
            Phase::Comparing if is_through => (self.phase, self.next) = (Phase::Marking, 0),
            Phase::Comparing => {
                // The node itself holds one reference.
                let node = &self.nodes[self.next];
                if references(&node.value) > node.inner + 1 {
                    self.mark(self.next);
                }
                self.next += 1;
            }
            Phase::Marking if let Some(mut edges) = self.pending.pop() => {
                if let Some(edge) = edges.next() {
                    self.pending.push(edges);
                    self.mark(self.edges[edge as usize] as usize);
                }
            }
            Phase::Marking if is_through => self.phase = Phase::Emptying,
            Phase::Marking => {
                if tracking(&self.nodes[self.next].value).is_none_or(|tracking| tracking.is_touched.get()) {
                    self.mark(self.next);
                }
                self.next += 1;
            }
            Phase::Emptying => {
                let Node { value, is_used, edges, .. } = self.nodes.pop()?;
                self.edges.truncate(edges.start as usize);
                if is_used && self.nodes.len() < self.seeded {
                    SUSPECTS.with_borrow_mut(|suspects| Suspect::of(&value).map(|it| suspects.push(it)));
                }
                return Some(COST_OF_A_NODE + counted(|| if is_used { drop(value) } else { empty(value) }));
            }
        }
        Some(COST_OF_A_NODE / 4)
    }

    fn scan(&mut self, most: usize) -> usize {
        let (value, from) = (self.nodes[self.next].value.clone(), self.within);
        if from == 0 {
            self.nodes[self.next].edges.start = self.edges.len() as u32;
        }
        let (most, edges_before) = (most.min(256), self.edges.len());
        let seen = visit(&value, from, most, |inner| {
            if let Some(node) = self.node_of(inner) {
                self.nodes[node].inner += 1;
                self.edges.push(node as u32);
            }
        });
        self.within += seen;
        if seen < most {
            let node = &mut self.nodes[self.next];
            (node.edges.end, node.size) = (self.edges.len() as u32, take(&mut self.within) as u32);
            self.next += 1;
        }
        1 + seen + COST_OF_A_NODE * (self.edges.len() - edges_before)
    }

    /// None for what is no container.
    #[inline]
    fn node_of(&mut self, value: &Value) -> Option<usize> {
        let tracking = tracking(value)?;
        let known = tracking.node.get() as usize;
        if known < self.nodes.len() && self.nodes[known].value.address() == value.address() {
            return Some(known);
        }
        tracking.node.set(self.nodes.len() as u32);
        tracking.is_touched.set(false);
        self.nodes.push(Node { value: value.clone(), inner: 0, edges: 0..0, size: 0, is_used: false });
        Some(self.nodes.len() - 1)
    }

    fn mark(&mut self, node: usize) {
        let node = &mut self.nodes[node];
        if !std::mem::replace(&mut node.is_used, true) {
            self.in_use += node.size as usize + COST_OF_A_NODE * (1 + node.edges.len());
            self.pending.push(node.edges.clone());
        }
    }
}

impl Suspect {
    fn of(value: &Value) -> Option<Self> {
        Some(match value {
            Value::Array(array) => Self::Array(Rc::downgrade(array)),
            Value::Hash(hash) => Self::Hash(Rc::downgrade(hash)),
            Value::Object(object) => Self::Object(Rc::downgrade(object)),
            Value::Cell(cell) => Self::Cell(Rc::downgrade(cell)),
            _ => return None,
        })
    }

    fn value(&self) -> Option<Value> {
        match self {
            Self::Array(array) => array.upgrade().map(Value::Array),
            Self::Hash(hash) => hash.upgrade().map(Value::Hash),
            Self::Object(object) => object.upgrade().map(Value::Object),
            Self::Cell(cell) => cell.upgrade().map(Value::Cell),
        }
    }
}

/// Shows `see` up to `most` of the things that `value` holds, without touching it, and counts them.
fn visit(value: &Value, from: usize, most: usize, mut see: impl FnMut(&Value)) -> usize {
    fn each<T>(items: impl Iterator<Item = T>, from: usize, most: usize, see: impl FnMut(T)) -> usize {
        items.skip(from).take(most).map(see).count()
    }
    match value {
        Value::Array(array) => each(array.items.borrow().iter(), from, most, see),
        Value::Hash(hash) => {
            let (entries, default) = (hash.entries.borrow(), hash.default.borrow());
            let held = (from..2 * entries.len() + 1).map(|index| match entries.get_index(index / 2) {
                Some((key, value)) => [&key.0, value][index % 2],
                None => &default,
            });
            each(held, 0, most, see)
        }
        Value::Range(range) => each(range.ends.iter(), from, most, see),
        Value::Object(object) => each(object.fields.borrow().iter(), from, most, |(_, value)| see(value)),
        Value::Cell(cell) => each([&*cell.value.borrow()].into_iter(), from, most, see),
        Value::Proc(proc) => {
            let held = (from..=proc.captures.len()).map(|index| proc.captures.get(index).cloned().map(Value::Cell));
            each(held, 0, most, |cell| see(cell.as_ref().unwrap_or(&proc.this)))
        }
        _ => 0,
    }
}

#[inline]
fn tracking(value: &Value) -> Option<&Tracking> {
    Some(match value {
        Value::Array(array) => &array.tracking,
        Value::Hash(hash) => &hash.tracking,
        Value::Range(range) => &range.tracking,
        Value::Object(object) => &object.tracking,
        Value::Cell(cell) => &cell.tracking,
        Value::Proc(proc) => &proc.tracking,
        _ => return None,
    })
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

fn empty(value: Value) {
    match value {
        Value::Array(array) => release(array.items.take()),
        Value::Hash(hash) => {
            release_entries(hash.entries.take());
            hash.default.take();
        }
        Value::Object(object) => release(object.fields.take()),
        Value::Cell(cell) => drop(cell.value.take()),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list() -> Rc<Array> {
        Rc::new(Array::new(Vec::new(), None))
    }

    fn put(item: &Rc<Array>, list: &Rc<Array>) {
        list.append(&[Value::Array(item.clone())]).ok().unwrap();
    }

    fn list_that_contains_itself() -> Rc<Array> {
        let list = list();
        put(&list, &list);
        list
    }

    #[test]
    fn a_forgotten_cycle_is_freed_and_one_in_use_is_kept() {
        let kept = list_that_contains_itself();
        let forgotten: Vec<_> = (0..1024).map(|_| Rc::downgrade(&list_that_contains_itself())).collect();
        assert!(is_due());
        collect(usize::MAX);
        assert!(forgotten.iter().all(|list| list.upgrade().is_none()));
        assert_eq!(kept.len(), 1);
    }

    #[test]
    fn a_cycle_is_kept_whenever_its_only_reference_moves_along_it() {
        for stride in 1..40 {
            for offset in 0..stride {
                let mut held = list();
                let other = list();
                put(&other, &held);
                put(&held, &other);
                drop(other);
                charge(usize::MAX);
                for step in 0.. {
                    collect(1);
                    if step % stride == offset {
                        held = held.at(0).as_array().expect("it has not been emptied").clone();
                    }
                    if !is_due() {
                        break;
                    }
                }
                assert_eq!(held.at(0).as_array().map(|other| other.len()), Some(1));
            }
        }
    }
}
