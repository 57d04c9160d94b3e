//! Follows numbers through a program's variables and functions, in any order, to where they move a thread's time.

use std::collections::{HashMap, HashSet};

use num_traits::ToPrimitive;

use super::bounds::Bounds;
use dacapo_ruby::ir::{Function, Header, Kind, Node, Program, Slot, Target, Variable};

/// What still grows after so many rounds is taken to grow for ever.
const EXACT_ROUNDS: usize = 4;
const MOST_ROUNDS: usize = 24;

/// Somewhere that a number may rest on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holder<'p> {
    Local(Variable),
    Named(&'p str),
    /// A key of `set` and `get`.
    State(&'p str),
    ResultOf(&'p str),
    /// An argument of a function, by its position. Without one, any of them.
    Argument(&'p str, Option<usize>),
    /// The arguments of any lambda, and of any block of the program's own functions.
    Yielded,
    /// What any of those gives.
    Answered,
}

#[derive(Default)]
pub(super) struct Survey<'p> {
    /// The first round only finds out which there are. One that is missing then is filled by some other text.
    held: HashMap<Holder<'p>, Bounds>,
    /// Those whose lists are changed in place.
    changed: HashSet<Holder<'p>>,
    /// Where `return` and `next` take a value, the innermost last.
    results: Vec<Bounds>,
    round: usize,
    has_grown: bool,
    /// All times that have been slept or shifted by.
    pub shifts: Bounds,
}

pub(super) fn may_go_back(program: &Program) -> bool {
    let mut survey = Survey::default();
    while survey.round < MOST_ROUNDS {
        survey.has_grown = survey.round == 0;
        survey.bounds(&program.main.body);
        if survey.shifts.may_be_negative() || !survey.has_grown {
            return survey.shifts.may_be_negative();
        }
        survey.round += 1;
    }
    survey.shifts != Bounds::NONE
}

impl<'p> Survey<'p> {
    pub fn read(&self, holder: Holder<'p>) -> Bounds {
        self.held.get(&holder).copied().unwrap_or(if self.round == 0 { Bounds::NONE } else { Bounds::ANY })
    }

    pub fn knows(&self, holder: Holder<'p>) -> bool {
        self.held.contains_key(&holder)
    }

    pub fn put(&mut self, holder: Holder<'p>, bounds: Bounds) {
        let held = self.held.entry(holder).or_default();
        if held.or(bounds) != *held {
            *held = if self.round < EXACT_ROUNDS { held.or(bounds) } else { held.or(bounds).loosened() };
            self.has_grown = true;
        }
    }

    /// Adds to the list that `node` is, or is a part of.
    pub fn put_into(&mut self, node: &'p Node, bounds: Bounds) {
        match &node.kind {
            Kind::Read(slot) => {
                self.has_grown |= self.changed.insert(holder(slot));
                self.put(holder(slot), bounds);
            }
            Kind::Call(call) => call.receiver.iter().for_each(|receiver| self.put_into(receiver, bounds)),
            _ => {}
        }
    }

    pub fn all(&mut self, nodes: impl IntoIterator<Item = &'p Node>) -> Bounds {
        Bounds::around(nodes.into_iter().map(|node| self.bounds(node)))
    }

    pub fn bounds(&mut self, node: &'p Node) -> Bounds {
        let mut nothing_but = |nodes: &mut dyn Iterator<Item = &'p Node>| {
            self.all(nodes);
            Bounds::NONE
        };
        match &node.kind {
            Kind::Nil | Kind::Bool(_) | Kind::Symbol(_) | Kind::String(_) | Kind::This | Kind::Retry => Bounds::NONE,
            Kind::Defined(_) => Bounds::NONE,
            Kind::Integer(n) => Bounds::exactly(*n as f64),
            Kind::Float(x) => Bounds::exactly(*x),
            Kind::BigInteger(n) => n.to_f64().map_or(Bounds::ANY, Bounds::exactly),
            Kind::Rational(ratio) => ratio.to_f64().map_or(Bounds::ANY, Bounds::exactly),
            Kind::Interpolation(parts) => nothing_but(&mut parts.iter()),
            Kind::While { condition, body, .. } => nothing_but(&mut [&**condition, body].into_iter()),
            Kind::Array(items) => self.all(items),
            Kind::Hash(entries) => self.all(entries.iter().flat_map(|(key, value)| key.iter().chain([value]))),
            Kind::Range { first, last, .. } if matches!(last.kind, Kind::Nil) => self.bounds(first).loosened(),
            Kind::Range { first: a, last: b, .. } | Kind::And(a, b) | Kind::Or(a, b) => self.all([&**a, b]),
            Kind::Splat(inner) | Kind::Break(inner) => self.bounds(inner),
            Kind::Read(slot) => self.read(holder(slot)),
            Kind::Assign(target, value) => {
                let bounds = self.bounds(value);
                self.assign(target, bounds);
                if let Target::Slot(alias) = &**target
                    && self.changed.contains(&holder(alias))
                    && matches!(value.kind, Kind::Read(_))
                {
                    self.put_into(value, self.read(holder(alias)));
                }
                bounds
            }
            Kind::Sequence(statements) => statements.iter().fold(Bounds::NONE, |_, statement| self.bounds(statement)),
            Kind::If { condition, then, otherwise } => {
                self.bounds(condition);
                self.all([&**then, otherwise])
            }
            Kind::Call(call) => self.call(call),
            Kind::Super(call) => self.call(call).or(Bounds::ANY),
            Kind::Yield { arguments, .. } => {
                let given = self.all(arguments);
                self.call_a_lambda(given)
            }
            Kind::Lambda(function) => self.lambda(function),
            Kind::Def { name, function, .. } => self.define(name, function),
            Kind::Class(class) => {
                if let Header::Class { superclass: Some(node), .. } | Header::Singleton(node) = &class.header {
                    self.bounds(node);
                }
                self.function(&class.body, &|_, _| Bounds::NONE)
            }
            Kind::Try(parts) => {
                self.all(&parts.ensure);
                let rescues = parts.rescues.iter().map(|rescue| &rescue.body);
                self.all(rescues.chain([&parts.body]).chain(&parts.otherwise))
            }
            Kind::Return(value) | Kind::Next(value) => {
                let bounds = self.bounds(value);
                let from = if matches!(node.kind, Kind::Next(_)) { self.results.len().saturating_sub(1) } else { 0 };
                self.results[from..].iter_mut().for_each(|result| *result = result.or(bounds));
                Bounds::NONE
            }
        }
    }

    fn assign(&mut self, target: &'p Target, bounds: Bounds) {
        match target {
            Target::Slot(slot) => self.put(holder(slot), bounds),
            Target::Setter(call) => {
                self.all(call.receiver.iter().chain(&call.arguments));
                call.receiver.iter().for_each(|receiver| self.put_into(receiver, bounds));
            }
            Target::Several { before, rest, after } => {
                before.iter().chain(rest.as_deref()).chain(after).for_each(|target| self.assign(target, bounds));
            }
        }
    }

    /// Gives its result. `argument` is asked for each parameter, with its position if that is fixed.
    pub fn function(&mut self, function: &'p Function, argument: &dyn Fn(&Self, Option<usize>) -> Bounds) -> Bounds {
        let list = &function.parameters;
        let optional = list.optional.iter().map(|(variable, default)| (variable, Some(default)));
        let placed = list.required.iter().map(|variable| (variable, None)).chain(optional).zip((0..).map(Some));
        let keywords = list.keywords.iter().map(|(variable, default)| (variable, default.as_ref()));
        let others = list.rest.iter().chain(&list.trailing).chain(&list.keyword_rest).map(|variable| (variable, None));
        for ((&variable, default), position) in placed.chain(keywords.chain(others).map(|it| (it, None))) {
            let bounds = argument(self, position).or(self.all(default));
            self.put(Holder::Local(variable), bounds);
        }
        self.results.push(Bounds::NONE);
        let last = self.bounds(&function.body);
        last.or(self.results.pop().unwrap_or_default())
    }

    pub fn define(&mut self, name: &'p str, function: &'p Function) -> Bounds {
        let result = self.function(function, &|survey, position| {
            let is_called = survey.knows(Holder::Argument(name, None));
            match Holder::Argument(name, position) {
                argument if is_called && !survey.knows(argument) => Bounds::NONE,
                argument => survey.read(argument),
            }
        });
        self.put(Holder::ResultOf(name), result);
        Bounds::NONE
    }

    /// As an option, a lambda stands for what it gives.
    pub fn lambda(&mut self, function: &'p Function) -> Bounds {
        let result = self.function(function, &|survey, _| survey.read(Holder::Yielded));
        self.put(Holder::Answered, result);
        result
    }

    pub fn call_a_lambda(&mut self, arguments: Bounds) -> Bounds {
        self.put(Holder::Yielded, arguments);
        self.read(Holder::Answered)
    }
}

fn holder(slot: &Slot) -> Holder<'_> {
    match slot {
        Slot::Local(variable) => Holder::Local(*variable),
        Slot::Instance(name) | Slot::ClassVariable(name) | Slot::Global(name) | Slot::Constant(_, name) => {
            Holder::Named(name)
        }
    }
}
