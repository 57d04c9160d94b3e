//! Finds the procedures that can run as a [`Leaf`], and gives their variables places in its stack.

use std::collections::HashMap;

use super::{Lowering, Site};
use crate::data::Val;
use crate::globals::GlobalId;
use crate::ir::leaf::{Call, Leaf, Native, Node};
use crate::ir::{Expr, Var};
use dacapo_core::Place;

struct Planting<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    slots: HashMap<Var, usize>,
    natives: Vec<(GlobalId, Native)>,
    assigned: Vec<GlobalId>,
}

impl Lowering<'_> {
    pub(super) fn leaf(&mut self, value: &Expr) -> Option<Leaf> {
        let Expr::Lambda(lambda) = value else { return None };
        let (parameters, unit) = (lambda.rest.is_none().then_some(lambda.parameters.len())?, self.unit.clone());
        let slots = lambda.parameters.iter().copied().zip(0..).collect();
        let mut planting = Planting { lowering: self, slots, natives: Vec::new(), assigned: Vec::new() };
        let body = planting.node(&lambda.body, parameters)?;
        let Planting { natives, assigned, .. } = planting;
        natives.iter().all(|(id, _)| !assigned.contains(id)).then_some(Leaf { parameters, body, natives, unit })
    }
}

impl Planting<'_, '_> {
    /// `height` is that of the stack when the node begins.
    fn node(&mut self, expr: &Expr, height: usize) -> Option<Node> {
        Some(match expr {
            Expr::Constant(value) => Node::Constant(value.clone()),
            Expr::Local(var) => Node::Local(*self.slots.get(var)?),
            Expr::Global(id, place) => Node::Global(*id, place.clone()),
            Expr::SetLocal(var, value) => Node::SetLocal(*self.slots.get(var)?, self.node(value, height)?.into()),
            Expr::SetGlobal(id, value, place) => {
                self.assigned.push(*id);
                Node::SetGlobal(*id, self.node(value, height)?.into(), place.clone())
            }
            Expr::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.node(part, height));
                Node::If([test?, yes?, no?].into())
            }
            Expr::Sequence(steps) => Node::Last(self.row(steps, height)?),
            Expr::Let(bindings, body) => {
                let mut nodes = self.row(bindings.iter().map(|(_, value)| value), height)?;
                self.slots.extend(bindings.iter().map(|(var, _)| *var).zip(height..));
                nodes.push(self.node(body, height + bindings.len())?);
                Node::Last(nodes)
            }
            Expr::Call(parts, place) => self.call(&parts[0], &parts[1..], place, height)?,
            Expr::Define(_) | Expr::Lambda(_) | Expr::Fix(..) => return None,
        })
    }

    /// Nodes whose values stay on the stack, each above the one before.
    fn row<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, height: usize) -> Option<Vec<Node>> {
        exprs.into_iter().zip(height..).map(|(expr, height)| self.node(expr, height)).collect()
    }

    fn call(&mut self, procedure: &Expr, args: &[Expr], place: &Place, height: usize) -> Option<Node> {
        let Expr::Global(id, _) = *procedure else { return None };
        let Some(Val::FuncV(native)) = self.lowering.globals[id].value else { return None };
        if self.natives.iter().all(|(known, _)| *known != id) {
            self.natives.push((id, native));
        }
        let site = (self.lowering.marks_place(procedure, place) && !args.is_empty()).then(|| {
            self.lowering.sites.push(Site { text: 0..0, place: place.clone() });
            self.lowering.sites.len() - 1
        });
        let call = Box::new(Call { native, args: self.row(args, height)?, place: place.clone(), site });
        Some(if self.lowering.is_a_plain_sum(procedure, args) { Node::Sum(call) } else { Node::Call(call) })
    }
}
