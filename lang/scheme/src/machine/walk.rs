//! Runs a scheduled procedure that calls nothing but built-ins in Rust, without entering Steel.
//!
//! Entering Steel costs more than such a procedure does. It cannot loop, wait or make a closure, so its tree is simply
//! walked. It gives the values and the errors that Steel would.

use crate::data::Val;
use crate::explain;
use crate::ir::GlobalId;
use crate::ir::leaf::{Call, Leaf, Node};
use crate::state::{Fault, State};
use dacapo_core::Place;

pub(crate) struct Walk<'a> {
    pub state: &'a State,
    pub stack: &'a mut Vec<Val>,
    /// Globals whose slots in Steel have yet to be given their new values.
    pub assigned: &'a mut Vec<GlobalId>,
}

type Walked = Result<(), Box<Fault>>;

impl Walk<'_> {
    /// Nobody waits for the value of a scheduled call, so it is dropped.
    #[inline]
    pub fn run(&mut self, leaf: &Leaf, arguments: &[Val]) -> Walked {
        arguments.iter().for_each(|argument| push_copy(self.stack, argument));
        let walked = self.push(&leaf.body, leaf.unit.get());
        self.keep(0);
        walked
    }

    /// Takes the commonest nodes without a call.
    #[inline(always)]
    fn push(&mut self, node: &Node, unit: usize) -> Walked {
        let integer = match node {
            Node::Sum(call) => {
                self.integer(&call.args[0]).zip(self.integer(&call.args[1])).and_then(|(a, b)| a.checked_add(b))
            }
            _ => self.integer(node),
        };
        match integer {
            Some(integer) => self.stack.push(Val::IntV(integer)),
            None => self.push_other(node, unit)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn integer(&self, node: &Node) -> Option<isize> {
        let value = match node {
            Node::Constant(value) => value,
            Node::Local(slot) => &self.stack[*slot],
            _ => return None,
        };
        if let Val::IntV(integer) = value { Some(*integer) } else { None }
    }

    fn push_other(&mut self, mut node: &Node, unit: usize) -> Walked {
        let base = self.stack.len();
        while let Node::If(parts) = node {
            node = &parts[if self.holds(&parts[0], unit)? { 1 } else { 2 }];
        }
        match node {
            Node::Constant(value) => self.stack.push(value.clone()),
            Node::Local(slot) => self.stack.push(self.stack[*slot].clone()),
            Node::Global(id, place) => match &self.state.globals.borrow()[*id].value {
                Some(value) => push_copy(self.stack, value),
                None => return Err(self.undefined(*id, place)),
            },
            Node::SetLocal(slot, value) => {
                self.push(value, unit)?;
                self.stack[*slot] = std::mem::replace(&mut self.stack[base], Val::Void);
            }
            Node::SetGlobal(id, value, place) => {
                self.push(value, unit)?;
                let value = std::mem::replace(&mut self.stack[base], Val::Void);
                if !self.state.globals.borrow_mut().assign(*id, &value) {
                    return Err(self.undefined(*id, place));
                }
                self.assigned.push(*id);
            }
            Node::If(_) => unreachable!("a branch has been chosen"),
            Node::Last(nodes) => {
                nodes.iter().try_for_each(|node| self.push(node, unit))?;
                self.stack.swap(base, base + nodes.len() - 1);
                self.keep(base + 1);
            }
            Node::Sum(call) | Node::Call(call) => {
                let value = self.call(call, unit)?;
                self.stack.push(value);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn holds(&mut self, test: &Node, unit: usize) -> Result<bool, Box<Fault>> {
        if let Node::Call(call) = test {
            return Ok(self.call(call, unit)?.is_truthy());
        }
        let base = self.stack.len();
        self.push(test, unit)?;
        let holds = self.stack[base].is_truthy();
        self.keep(base);
        Ok(holds)
    }

    #[inline(always)]
    fn call(&mut self, call: &Call, unit: usize) -> Result<Val, Box<Fault>> {
        let base = self.stack.len();
        for argument in &call.args {
            self.push(argument, unit)?;
        }
        if let Some(site) = call.site {
            self.state.caller.set(Some((unit, site)));
        }
        let result = (call.native)(&self.stack[base..]);
        self.keep(base);
        result.map_err(|error| explain::fault(self.state, &error, Some(call.place.clone())).into())
    }

    /// Shortens the stack. Dropping a value is a call, which the plainest do not need.
    #[inline(always)]
    fn keep(&mut self, count: usize) {
        while self.stack.len() > count {
            match self.stack.last() {
                Some(Val::IntV(_) | Val::NumV(_) | Val::BoolV(_) | Val::Void) => std::mem::forget(self.stack.pop()),
                _ => self.stack.truncate(self.stack.len() - 1),
            }
        }
    }

    #[cold]
    fn undefined(&self, id: GlobalId, place: &Place) -> Box<Fault> {
        let place = Some(place.clone()).filter(|it| !it.source().is_built_in()).or(self.state.callers_place());
        let error = explain::undefined(self.state, id);
        Box::new(place.iter().fold(error, dacapo_core::Diagnostic::at).into())
    }
}

#[inline(always)]
fn push_copy(stack: &mut Vec<Val>, value: &Val) {
    match value {
        Val::IntV(integer) => stack.push(Val::IntV(*integer)),
        other => stack.push(other.clone()),
    }
}
