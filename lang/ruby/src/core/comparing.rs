//! `==`, `<=>` and sorting, for any values.

use std::cmp::Ordering;

use super::arithmetic::order;
use crate::machine::Ruby;
use crate::values::{Class, Fault, Outcome, Value};

/// Lists that are nested more deeply are refused by whatever walks them.
pub(super) const DEEPEST: usize = 200;

impl Ruby<'_> {
    pub fn equal(&mut self, a: &Value, b: &Value) -> Outcome<bool> {
        self.equal_within(a, b, 0)
    }

    fn equal_within(&mut self, a: &Value, b: &Value, depth: usize) -> Outcome<bool> {
        self.spend(1)?;
        match (a, b) {
            _ if a.is_number() => return Ok(self.order_of_numbers(a, b)?.is_some_and(Ordering::is_eq)),
            _ if a.address().is_some() && a.address() == b.address() => {}
            (Value::Object(_), _) => return Ok(self.send(a, "==", std::slice::from_ref(b))?.is_truthy()),
            (Value::Array(x), Value::Array(y)) if x.len() == y.len() && kind(&x.class) == kind(&y.class) => {
                self.descend(depth)?;
                for (a, b) in x.each().zip(y.each()) {
                    if !self.equal_within(&a, &b, depth + 1)? {
                        return Ok(false);
                    }
                }
            }
            (Value::Hash(x), Value::Hash(y)) if x.entries().len() == y.entries().len() => {
                self.descend(depth)?;
                for (key, a) in (0..).map_while(|place| x.entry(place)) {
                    let Some(b) = self.look_up(y, &key.0)? else { return Ok(false) };
                    if !self.equal_within(&a, &b, depth + 1)? {
                        return Ok(false);
                    }
                }
            }
            _ => return Ok(a.as_array().is_none() && self.alike(a, b)?),
        }
        Ok(true)
    }

    pub(super) fn descend(&mut self, depth: usize) -> Outcome<()> {
        if depth > DEEPEST { Err(Fault::too_deep().into()) } else { self.spend(1) }
    }

    pub(super) fn order(&mut self, a: &Value, b: &Value, depth: usize) -> Outcome<Option<Ordering>> {
        self.spend(1)?;
        Ok(match (a, b) {
            _ if a.is_number() => self.order_of_numbers(a, b)?,
            (Value::String(a), Value::String(b)) => {
                let shared = a.get().len().min(b.get().len());
                self.spend(shared / 256)?;
                Some(a.get().cmp(&b.get()))
            }
            (Value::Symbol(a), Value::Symbol(b)) => Some((**a).cmp(b)),
            (Value::Array(x), Value::Array(y)) => {
                self.descend(depth)?;
                for (a, b) in x.each().zip(y.each()) {
                    match self.order(&a, &b, depth + 1)? {
                        Some(Ordering::Equal) => {}
                        decided => return Ok(decided),
                    }
                }
                Some(x.len().cmp(&y.len()))
            }
            (Value::Object(_), _) => sign(&self.send(a, "<=>", std::slice::from_ref(b))?),
            _ => self.equal(a, b)?.then_some(Ordering::Equal),
        })
    }

    /// As `<=>`, or as the block says, for values that must be comparable.
    pub(super) fn rank(&mut self, a: &Value, b: &Value, block: Option<&std::rc::Rc<crate::Proc>>) -> Outcome<Ordering> {
        let order = match block {
            Some(block) => sign(&self.call(block, &[a.clone(), b.clone()])?),
            None => self.order(a, b, 0)?,
        };
        order.ok_or_else(|| Fault::argument(format!("{} cannot be compared with {}", a.brief(), b.brief())).into())
    }
}

/// A ring is never equal to a list.
fn kind(class: &Option<std::rc::Rc<Class>>) -> Option<u64> {
    class.as_ref().filter(|class| class.lineage().any(|class| class.lender.get().is_some())).map(|class| class.id)
}

fn sign(number: &Value) -> Option<Ordering> {
    order(number, &Value::Integer(0))
}

/// Orders two places, and spends what that takes.
pub(super) trait Rank: Fn(&mut Ruby, usize, usize) -> Outcome<Ordering> {}

impl<F: Fn(&mut Ruby, usize, usize) -> Outcome<Ordering>> Rank for F {}

/// The numbers below `count`, in order. A stable merge sort: the standard library's cannot pass on an error, and may
/// panic on an inconsistent order.
pub(super) fn sort(ruby: &mut Ruby, count: usize, rank: &impl Rank) -> Outcome<Vec<u32>> {
    let (mut places, mut spare) = (vec![0; count], vec![0; count]);
    sort_into(ruby, 0, &mut places, &mut spare, rank).map(|()| places)
}

fn sort_into(ruby: &mut Ruby, first: usize, sorted: &mut [u32], spare: &mut [u32], rank: &impl Rank) -> Outcome<()> {
    if sorted.len() < 2 {
        sorted.fill(first as u32);
        return Ok(());
    }
    let (left, right) = spare.split_at_mut(sorted.len() / 2);
    sort_into(ruby, first, left, &mut sorted[..left.len()], rank)?;
    sort_into(ruby, first + left.len(), right, &mut sorted[left.len()..], rank)?;
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    for place in sorted {
        let is_left = match (left.peek(), right.peek()) {
            (Some(&&a), Some(&&b)) => rank(ruby, a as usize, b as usize)?.is_le(),
            (next, _) => ruby.spend(1).map(|()| next.is_some())?,
        };
        *place = if is_left { left.next() } else { right.next() }.copied().unwrap_or_default();
    }
    Ok(())
}
