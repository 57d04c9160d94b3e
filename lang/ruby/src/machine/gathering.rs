//! The ops that make strings, lists and hashes of the values on the stack, or take them apart.
//!
//! Each does the short and plain case itself, and leaves any other to a built-in method, which can be paused.

use std::fmt::Write;

use super::{Fiber, Ruby};
use crate::values::{Entries, Key, Outcome, Symbol, Value, spelling};

/// In values, or for a string in bytes.
const SHORT: usize = 1024;

impl Ruby<'_> {
    pub(super) fn join(&mut self, fiber: &mut Fiber, count: usize) -> Outcome<()> {
        let (start, mut text) = (fiber.stack.len() - count, String::new());
        for index in start..fiber.stack.len() {
            match &fiber.stack[index] {
                _ if text.len() > SHORT => return self.hand_on(fiber, count, "__interpolated"),
                Value::String(part) if part.get().len() <= SHORT => text += &part.get(),
                Value::Symbol(name) => text += name,
                Value::Integer(number) => drop(write!(text, "{number}")),
                Value::Float(number) => text += &spelling::float(number.get()),
                _ => return self.hand_on(fiber, count, "__interpolated"),
            }
        }
        fiber.drop_from(start);
        fiber.stack.push(text.into());
        Ok(())
    }

    pub(super) fn pair_up(&mut self, fiber: &mut Fiber, count: usize) -> Outcome<()> {
        let start = fiber.stack.len() - count;
        let pairs = fiber.stack[start..].chunks_exact(2);
        if count > SHORT || !pairs.clone().all(|pair| Key::is_light(&pair[0])) {
            return self.hand_on(fiber, count, "__paired");
        }
        let entries: Entries = pairs.map(|pair| (Key::stored(&pair[0]), pair[1].clone())).collect();
        self.count(count);
        fiber.stack.truncate(start);
        fiber.stack.push(entries.into());
        Ok(())
    }

    pub(super) fn extend(&mut self, fiber: &mut Fiber) -> Outcome<()> {
        match &fiber.stack[..] {
            [.., Value::Array(list), Value::Array(more)] if list.len() + more.len() <= SHORT => {
                list.append(&more.items())?;
                fiber.pop();
                Ok(())
            }
            _ => self.hand_on(fiber, 2, "__extended"),
        }
    }

    pub(super) fn take_apart(&mut self, fiber: &mut Fiber, before: u32, has_rest: bool, after: u32) -> Outcome<()> {
        if !has_rest && fiber.top().as_array().is_some() {
            return Ok(());
        }
        fiber.stack.extend([Value::Integer(before.into()), has_rest.into(), Value::Integer(after.into())]);
        self.hand_on(fiber, 4, "__taken_apart")
    }

    /// Calls a method of the list of the top `count` values, in their place.
    pub(super) fn hand_on(&mut self, fiber: &mut Fiber, count: usize, method: &str) -> Outcome<()> {
        let values = fiber.pop_several(count);
        fiber.stack.push(values.into());
        self.dispatch(fiber, fiber.stack.len() - 1, &Symbol::new(method), None, false)
    }
}
