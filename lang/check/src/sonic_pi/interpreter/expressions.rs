//! Works out any node: literals, variables and assignments here, the rest by way of the neighbouring files.

use num_traits::ToPrimitive;

use super::number::{Class, Number};
use super::store::Cell;
use super::value::{Closure, Value};
use super::{Flow, Interpreter};
use crate::sonic_pi::plan::{Label, Step, identity};
use dacapo_ruby::ir::{Function, Kind, Node, Slot, Target, Variable};

/// How deeply expressions and calls are followed.
const DEEPEST: usize = 1500;

impl<'p> Interpreter<'p> {
    pub fn eval(&mut self, node: &'p Node) -> Flow<'p> {
        self.spent += 1;
        if self.is_spent() || self.depth > DEEPEST {
            return self.opaque(node.span);
        }
        self.depth += 1;
        let flow = self.node(node);
        self.depth -= 1;
        flow
    }

    /// As [`eval`](Self::eval), for a node that may be a statement.
    pub fn statement(&mut self, node: &'p Node) -> Flow<'p> {
        let Some(&index) = self.survey.statement_of.get(&identity(node)) else { return self.eval(node) };
        let (steps, flow) = self.record(|this| this.eval(node));
        self.steps.push(Step::Statement(index, steps));
        flow
    }

    fn node(&mut self, node: &'p Node) -> Flow<'p> {
        Some(match &node.kind {
            Kind::Nil => Value::Nil,
            Kind::Bool(value) => Value::Bool(*value),
            Kind::Integer(value) => Value::Number(Number::whole(*value as f64)),
            Kind::Float(value) => Value::float(*value),
            Kind::Rational(value) => value.to_f64().map_or(Value::Unknown, Value::float),
            Kind::Symbol(name) => Value::Symbol(name.clone()),
            Kind::String(text) => Value::Text(text.clone()),
            Kind::BigInteger(_) | Kind::This | Kind::Defined(_) | Kind::Splat(_) => Value::Unknown,
            Kind::Interpolation(parts) => self.interpolation(parts)?,
            Kind::Array(nodes) => self.values(nodes)?.map_or(Value::Unknown, |items| Value::list(items, false)),
            Kind::Hash(entries) => self.hash(entries)?,
            Kind::Range { first, last, excludes_last } => match (self.eval(first)?, self.eval(last)?) {
                (Value::Number(first), Value::Number(last)) if [first.class, last.class] == [Class::Whole; 2] => {
                    Value::Range((first, last.plus(Number::whole(f64::from(!excludes_last)))).into())
                }
                _ => Value::Unknown,
            },
            Kind::Read(slot) => self.read(slot),
            Kind::Assign(target, value) => {
                let value = self.eval(value)?;
                self.assign(target, value.clone())?;
                match &**target {
                    Target::Slot(Slot::Local(variable)) if self.survey.mutated.contains(variable) => Value::Unknown,
                    _ => value,
                }
            }
            Kind::Sequence(nodes) => {
                let mut value = Value::Nil;
                for node in nodes {
                    value = self.statement(node)?;
                    if self.is_spent() {
                        return self.opaque(node.span);
                    }
                }
                value
            }
            Kind::If { condition, then, otherwise } => {
                let truth = self.eval(condition)?.is_truthy();
                self.either(truth, |this, holds| this.statement(if holds { then } else { otherwise }))?
            }
            Kind::And(left, right) | Kind::Or(left, right) => {
                let (left, goes_on_if) = (self.eval(left)?, matches!(node.kind, Kind::And(..)));
                let stops = |value: &&Value| value.is_truthy() != Some(goes_on_if);
                let kept = Value::any_of(left.alternatives().iter().filter(stops).cloned());
                self.either(left.is_truthy(), |this, holds| match holds == goes_on_if {
                    true => this.eval(right),
                    false => Some(kept.clone()),
                })?
            }
            Kind::While { condition, body, runs_once_first } => {
                self.while_loop(condition, body, *runs_once_first, node.span)?
            }
            Kind::Call(call) => self.call(call, node.span)?,
            Kind::Yield { block, arguments } => {
                let (block, arguments) = (self.read_local(*block), self.values(arguments)?);
                self.call_value(&block, arguments.as_deref(), node.span)?
            }
            Kind::Lambda(function) => Value::Closure(self.closure(function, true)),
            Kind::Def { owner: None, name, function } => self.define(name, self.closure(function, true)),
            Kind::Def { .. } | Kind::Class(_) => Value::Unknown,
            Kind::Try(attempt) => self.attempt(attempt)?,
            Kind::Return(value) => return self.jump(self.frames[self.frame].returns, value),
            Kind::Break(value) => return self.jump(Label::Break(self.enclosing), value),
            Kind::Next(value) => return self.jump(Label::Next(self.enclosing), value),
            Kind::Super(_) | Kind::Retry => self.opaque(node.span)?,
        })
    }

    pub fn closure(&self, function: &'p Function, is_lambda: bool) -> Closure<'p> {
        Closure { function, frame: self.frame, is_lambda }
    }

    /// The inner option is None if a splat makes their number unknown.
    pub fn values(&mut self, nodes: &'p [Node]) -> Option<Option<Vec<Value<'p>>>> {
        let (mut values, mut are_counted) = (Vec::with_capacity(nodes.len()), true);
        for node in nodes {
            match &node.kind {
                Kind::Splat(list) => match self.eval(list)?.items() {
                    Some(items) => values.extend(items),
                    None => are_counted = false,
                },
                // `**options` is no argument at all if they are empty.
                Kind::Hash(entries) if !entries.is_empty() && entries.iter().all(|(key, _)| key.is_none()) => {
                    self.eval(node)?;
                    are_counted = false;
                }
                _ => values.push(self.eval(node)?),
            }
        }
        self.spent += values.len() / 4;
        Some(are_counted.then_some(values))
    }

    fn interpolation(&mut self, parts: &'p [Node]) -> Flow<'p> {
        let mut text = Value::Text("".into());
        for part in parts {
            let part = self.eval(part)?;
            let pairs = text.alternatives().iter().flat_map(|a| part.alternatives().iter().map(move |b| (a, b)));
            let joined = |(a, b): (&Value, &Value)| Some(Value::text(a.shown()? + &b.shown()?));
            text = Value::any_of(pairs.map(|pair| joined(pair).unwrap_or_default()));
        }
        Some(text)
    }

    fn hash(&mut self, entries: &'p [(Option<Node>, Node)]) -> Flow<'p> {
        let mut items = Vec::with_capacity(2 * entries.len());
        for (key, value) in entries {
            items.push(key.as_ref().map_or(Some(Value::Unknown), |key| self.eval(key))?);
            items.push(self.eval(value)?);
        }
        Some(Value::hash(items))
    }

    fn read(&mut self, slot: &'p Slot) -> Value<'p> {
        match slot {
            Slot::Local(variable) => self.read_local(*variable),
            Slot::Constant(Some(_), name) if &**name == "PI" => Value::float(std::f64::consts::PI),
            Slot::Instance(name) | Slot::Global(name) | Slot::Constant(None, name)
                if !self.background.is_present() && !self.survey.assigned_unseen.contains(name) =>
            {
                let value = self.read_shared(Cell::Global(name.clone()));
                self.unless_mutable(value)
            }
            _ => Value::Unknown,
        }
    }

    fn cell_of(&self, variable: Variable) -> Option<Cell> {
        let owner = self.survey.owners[variable.0 as usize];
        let mut frames = std::iter::successors(Some(self.frame), |&frame| self.frames[frame].outer);
        frames.find(|&frame| identity(self.frames[frame].function) == owner).map(|frame| Cell::Local(frame, variable))
    }

    fn read_local(&mut self, variable: Variable) -> Value<'p> {
        let value = match self.cell_of(variable).filter(|_| !self.survey.mutated.contains(&variable)) {
            Some(cell) if self.program.declaration(variable).is_captured => self.read_shared(cell),
            Some(cell) => self.store.get(&cell),
            None => Value::Unknown,
        };
        self.unless_mutable(value)
    }

    /// Changes in place are not followed, so nothing is known of a value that one of them might have reached.
    fn unless_mutable(&self, value: Value<'p>) -> Value<'p> {
        fn is_mutable(value: &Value) -> bool {
            value.alternatives().iter().any(|value| match value {
                Value::List(list) => !list.is_ring || list.items.iter().any(is_mutable),
                value => matches!(value, Value::Hash(_) | Value::Text(_)),
            })
        }
        if self.survey.mutates_anything && is_mutable(&value) { Value::Unknown } else { value }
    }

    pub fn write_local(&mut self, variable: Variable, value: Value<'p>) {
        match self.cell_of(variable) {
            Some(cell) if self.program.declaration(variable).is_captured => self.write_shared(cell, value),
            Some(cell) => self.store.set(cell, value),
            None => {}
        }
    }

    pub fn assign(&mut self, target: &'p Target, value: Value<'p>) -> Option<()> {
        match target {
            Target::Slot(Slot::Local(variable)) => self.write_local(*variable, value),
            Target::Slot(Slot::Instance(name) | Slot::Global(name) | Slot::Constant(None, name)) => {
                self.write_shared(Cell::Global(name.clone()), value);
            }
            Target::Slot(_) => {}
            Target::Setter(call) => drop(self.call(call, call.name_span)?),
            Target::Several { before, rest, after } => {
                let items = match &value {
                    Value::List(list) if !list.is_ring => Some(&list.items),
                    _ => None,
                };
                for (index, target) in before.iter().enumerate() {
                    self.assign(
                        target,
                        items.map_or(Value::Unknown, |it| it.get(index).cloned().unwrap_or(Value::Nil)),
                    )?;
                }
                for target in rest.as_deref().into_iter().chain(after) {
                    self.assign(target, Value::Unknown)?;
                }
            }
        }
        Some(())
    }
}
