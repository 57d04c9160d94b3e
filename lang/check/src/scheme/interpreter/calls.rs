//! Makes closures, and follows calls into them.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::beats::taken_as;
use super::{Flow, Interpreter};
use crate::finding::wrong_arity;
use crate::scheme::tasks::Effect;
use crate::scheme::value::{Closure, Value};
use crate::{Code, Finding, Interval};
use dacapo_core::Place;
use dacapo_scheme::ir::{Expr, Lambda, Var};
use dacapo_scheme::outline::arity;

/// How often a procedure is followed into itself, while its tests are decided.
const DEEPEST_RECURSION: usize = 32;

impl<'p> Interpreter<'p> {
    pub fn closure(
        &mut self,
        lambda: &'p Lambda,
        group: &'p [(Var, Lambda)],
        name: Option<Arc<str>>,
    ) -> Rc<Closure<'p>> {
        let key = group.first().map_or(lambda, |(_, first)| first);
        let free = self.free_variables.entry(key).or_insert_with(|| free_variables(lambda, group)).clone();
        self.fuel = self.fuel.saturating_sub(free.len());
        let frame = self.frames.last();
        let captured = free.iter().filter_map(|var| Some((*var, frame?.variables.get(var)?.clone()))).collect();
        Rc::new(Closure { lambda, group, captured, form: frame.map_or(0, |frame| frame.form), name, is_global: false })
    }

    pub fn call(&mut self, callee: &Value<'p>, arguments: Vec<Value<'p>>, place: &Place) -> Flow<'p> {
        if let Some(misfit) = misfit(callee, arguments.len(), place) {
            self.fault(misfit);
            return Some(self.unknown());
        }
        match callee {
            Value::Closure(closure) => self.enter(closure, arguments, place),
            Value::BuiltIn(name) => self.built_in(name, arguments, place),
            Value::Metronome(number) => Some(self.ask_metronome(*number, &arguments)),
            _ => {
                self.unfollowed_calls += 1;
                self.call_somehow(&arguments);
                if self.may_jump() { self.unfollowed() } else { Some(self.unknown()) }
            }
        }
    }

    fn may_jump(&self) -> bool {
        self.survey.has_unseen_code || self.survey.reads_any(&["call/cc", "call-with-current-continuation"])
    }

    /// For procedures that are handed to code that is not followed.
    pub fn call_somehow(&mut self, values: &[Value<'p>]) {
        for value in values {
            if let Value::Closure(closure) = value
                && self.calls_of(closure).next().is_none()
            {
                let arguments = Vec::from_iter(closure.lambda.parameters.iter().map(|_| self.unknown()));
                self.many(|this| this.invoke(closure, arguments));
            }
        }
    }

    /// Follows `work` once, for any number of times.
    pub fn many(&mut self, work: impl FnOnce(&mut Self) -> Flow<'p>) {
        let (before, outer) = (self.now.clone(), self.conditions);
        self.conditions.open += 1;
        let (mut effects, flow) = self.record(work);
        effects.extend(flow.is_none().then_some(Effect::MayHalt));
        self.effects.extend((!effects.is_empty()).then_some(Effect::Many(effects)));
        self.conditions = outer;
        if self.now != before {
            self.now = before.plus(&self.unknowns.symbol(Interval::FROM_ZERO), 1.0);
        }
    }

    /// The frames of a procedure, the innermost first.
    fn calls_of(&self, closure: &Closure<'p>) -> impl Iterator<Item = &super::Frame<'p>> {
        self.frames
            .iter()
            .rev()
            .filter(|frame| frame.closure.as_ref().is_some_and(|it| std::ptr::eq(it.lambda, closure.lambda)))
    }

    fn enter(&mut self, closure: &Rc<Closure<'p>>, arguments: Vec<Value<'p>>, place: &Place) -> Flow<'p> {
        self.fuel = self.fuel.saturating_sub(self.frames.len() / 8);
        let Some(latest) = self.calls_of(closure).next() else { return self.invoke(closure, arguments) };
        let (has_waited, conditions, depth) =
            (latest.now != self.now, latest.conditions, self.calls_of(closure).count());
        let is_open = conditions.open < self.conditions.open;
        let is_timeless =
            !has_waited && !is_open && latest.unfollowed_calls == self.unfollowed_calls && !self.may_jump();
        let is_unconditional = conditions == self.conditions;
        if is_timeless && (is_same_call(latest, closure, &arguments) || is_unconditional && latest.stands_for_all) {
            self.fault(endless(closure, place));
            return None;
        }
        if has_waited && (is_open || conditions == self.conditions) {
            // A procedure that waits and then calls itself is a temporal recursion too.
            self.schedule(self.now.clone(), None, Value::Closure(closure.clone()), arguments, place);
            return None;
        }
        if !is_open && depth < DEEPEST_RECURSION {
            return self.invoke(closure, arguments);
        }
        // One call with arguments that are not known stands for all that are left.
        if !self.calls_of(closure).any(|frame| frame.stands_for_all) {
            let unknown = Vec::from_iter(
                arguments
                    .iter()
                    .map(|it| if it.number().is_some() { self.unknown() } else { it.reordered(&mut self.unknowns) }),
            );
            if is_timeless && is_unconditional {
                return self.invoke_for(closure, unknown, true).and(None);
            }
            self.many(|this| this.invoke_for(closure, unknown, true));
        }
        if has_waited {
            self.now = self.now.plus(&self.unknowns.symbol(Interval::FROM_ZERO), 1.0);
        }
        if conditions == self.conditions { None } else { Some(self.unknown()) }
    }

    pub fn invoke(&mut self, closure: &Rc<Closure<'p>>, arguments: Vec<Value<'p>>) -> Flow<'p> {
        self.invoke_for(closure, arguments, false)
    }

    fn invoke_for(
        &mut self,
        closure: &Rc<Closure<'p>>,
        mut arguments: Vec<Value<'p>>,
        stands_for_all: bool,
    ) -> Flow<'p> {
        let (lambda, mut frame) = (closure.lambda, self.frame(Some(closure.clone()), closure.form));
        self.called.insert(lambda);
        self.fuel = self.fuel.saturating_sub((1 + closure.captured.len()) * (1 + closure.group.len()));
        frame.variables.extend(closure.captured.iter().cloned());
        for (var, member) in closure.group {
            let name = Some(self.outline.forms[closure.form].variables[var.0].name.clone());
            let sibling = || Rc::new(Closure { lambda: member, name, is_global: false, ..Closure::clone(closure) });
            frame
                .variables
                .insert(*var, Value::Closure(if std::ptr::eq(member, lambda) { closure.clone() } else { sibling() }));
        }
        let rest = arguments.split_off(lambda.parameters.len().min(arguments.len()));
        let variables = &self.outline.forms[closure.form].variables;
        let taken =
            lambda.parameters.iter().zip(arguments).map(|(var, it)| (*var, taken_as(&variables[var.0].name, it)));
        frame.variables.extend(taken);
        frame.variables.extend(lambda.rest.map(|var| (var, Value::list(rest, &mut self.unknowns))));
        frame.stands_for_all = stands_for_all;
        self.frames.push(frame);
        let flow = self.eval(&lambda.body);
        self.frames.pop();
        flow
    }
}

/// Whether a call would begin just as that of `frame` did, and so come to itself again.
fn is_same_call<'p>(frame: &super::Frame<'p>, closure: &Closure<'p>, arguments: &[Value<'p>]) -> bool {
    let is_same = |var: &Var, value: &Value<'p>| {
        frame.variables.get(var).is_some_and(|known| match known.number().zip(value.number()) {
            Some((known, value)) => known.minus(value).exact() == Some(0.0),
            None => known.is_same(value),
        })
    };
    closure.lambda.rest.is_none()
        && closure.lambda.parameters.iter().zip(arguments).all(|(var, value)| is_same(var, value))
        && closure.captured.iter().all(|(var, value)| is_same(var, value))
}

fn endless(closure: &Closure, place: &Place) -> Finding {
    let name = closure.name.as_deref().unwrap_or("this procedure");
    let message = format!("{name} calls itself again and again without any time passing, until it is stopped");
    let help = "Give it a way to end, or let it sleep for a length above 0, as in (sys:sleep *second*).";
    Code::NoSleep.error_if(true, place, message).help(help.to_owned())
}

/// The error of calling `callee` with so many arguments, if that is one.
pub(super) fn misfit(callee: &Value, given: usize, place: &Place) -> Option<Finding> {
    let (name, (least, most)) = match callee {
        Value::Closure(closure) => {
            let least = closure.lambda.parameters.len();
            (
                closure.name.as_deref().unwrap_or("this procedure"),
                (least, closure.lambda.rest.is_none().then_some(least)),
            )
        }
        Value::BuiltIn(name) => (&**name, arity(name)?),
        _ => return None,
    };
    let finding = (given < least || most.is_some_and(|most| given > most))
        .then(|| Code::Arity.error_if(true, place, wrong_arity(name, least, most, given)))?;
    Some(if let Value::Closure(closure) = callee {
        finding.label(&closure.lambda.place, "defined here")
    } else {
        finding
    })
}

/// All that the bodies read. Those that they bind themselves are not in the frame in which the closure is made.
fn free_variables(lambda: &Lambda, group: &[(Var, Lambda)]) -> Rc<[Var]> {
    let mut read = FxHashSet::default();
    for body in group.iter().map(|(_, member)| &member.body).chain(group.is_empty().then_some(&lambda.body)) {
        body.walk(&mut |expr| read.extend(if let Expr::Local(var) = expr { Some(*var) } else { None }));
    }
    group.iter().for_each(|(var, _)| _ = read.remove(var));
    let mut read = Vec::from_iter(read);
    read.sort_unstable();
    read.into()
}
