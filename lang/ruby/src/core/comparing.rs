//! `==`, `<=>` and sorting, for any values.

use std::cmp::Ordering;

use super::arithmetic::order;
use crate::machine::Ruby;
use crate::values::{Class, Fault, Key, Outcome, Value};

/// Lists that are nested more deeply are refused by whatever walks them.
pub(super) const DEEPEST: usize = 200;

impl Ruby<'_> {
    pub fn equal(&mut self, a: &Value, b: &Value) -> Outcome<bool> {
        self.equal_within(a, b, 0)
    }

    fn equal_within(&mut self, a: &Value, b: &Value, depth: usize) -> Outcome<bool> {
        let pairs = match (a, b) {
            _ if a.is_number() => return Ok(order(a, b).is_some_and(Ordering::is_eq)),
            _ if a.address().is_some() && a.address() == b.address() => return Ok(true),
            (Value::Object(_), _) => return Ok(self.send(a, "==", std::slice::from_ref(b))?.is_truthy()),
            (Value::Array(x), Value::Array(y)) if x.len() == y.len() && kind(&x.class) == kind(&y.class) => {
                a.items()?.into_iter().zip(b.items()?).collect()
            }
            (Value::Hash(x), Value::Hash(y)) if x.entries().len() == y.entries().len() => {
                let pairs = x.entries().iter().map(|(key, value)| Some((value.clone(), y.get(&key.0)?))).collect();
                let Some::<Vec<_>>(pairs) = pairs else { return Ok(false) };
                pairs
            }
            _ => return Ok(Key(a.clone()) == Key(b.clone()) && a.as_array().is_none()),
        };
        self.descend(depth)?;
        for (a, b) in pairs {
            if !self.equal_within(&a, &b, depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn descend(&mut self, depth: usize) -> Outcome<()> {
        if depth > DEEPEST { Err(Fault::too_deep().into()) } else { self.tick() }
    }

    pub(super) fn order(&mut self, a: &Value, b: &Value, depth: usize) -> Outcome<Option<Ordering>> {
        Ok(match (a, b) {
            _ if a.is_number() => order(a, b),
            (Value::String(a), Value::String(b)) => Some(a.get().cmp(&b.get())),
            (Value::Symbol(a), Value::Symbol(b)) => Some((**a).cmp(b)),
            (Value::Array(x), Value::Array(y)) => {
                self.descend(depth)?;
                for (a, b) in a.items()?.iter().zip(&b.items()?) {
                    match self.order(a, b, depth + 1)? {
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

/// A stable merge sort. The standard library's cannot pass on an error, and may panic on an inconsistent order.
pub(super) fn sort(
    mut items: Vec<usize>,
    rank: &mut dyn FnMut(usize, usize) -> Outcome<Ordering>,
) -> Outcome<Vec<usize>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let (length, right) = (items.len(), items.split_off(items.len() / 2));
    let (mut left, mut right) = (sort(items, rank)?.into_iter().peekable(), sort(right, rank)?.into_iter().peekable());
    let mut merged = Vec::with_capacity(length);
    while let (Some(&a), Some(&b)) = (left.peek(), right.peek()) {
        merged.extend(if rank(a, b)?.is_le() { left.next() } else { right.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}
