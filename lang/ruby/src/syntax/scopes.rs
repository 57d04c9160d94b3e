//! The state of one lowering: which variables are in scope, and the small trees that it builds over and over.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Lowered, text};
use crate::ir::{Call, Declaration, Function, Kind, Name, Node, Parameters, Program, Slot, Span, Target, Variable};
use dacapo_core::text::{Diagnostic, Source};

pub(super) struct Lowering<'a> {
    pub source: &'a Arc<Source>,
    pub depth: usize,
    variables: Vec<Declaration>,
    scopes: Vec<Scope>,
}

#[derive(Default)]
pub(super) struct Scope {
    by_name: HashMap<Name, Variable>,
    locals: Vec<Variable>,
    /// A block sees the variables around it; a method or a class does not.
    is_block: bool,
    pub block: Option<Variable>,
    /// What a bare `super` passes on.
    pub forwarded: Vec<(Passing, Variable)>,
}

#[derive(Clone, Copy)]
pub(super) enum Passing {
    Plain,
    Splat,
    Keyword,
    KeywordSplat,
}

impl<'a> Lowering<'a> {
    pub fn new(source: &'a Arc<Source>) -> Self {
        Self { source, depth: 0, variables: Vec::new(), scopes: Vec::new() }
    }

    pub fn program(mut self, root: &ruby_prism::Node, known: &[Name]) -> Lowered<Program> {
        let root = root.as_program_node().ok_or_else(|| Diagnostic::error("this is no program"))?;
        self.open(false, known.iter().cloned().chain(root.locals().iter().map(|name| text(name.as_slice()))));
        let body = self.node(&root.statements().as_node())?;
        let main = self.close(body.span, Parameters::default(), body);
        Ok(Program { source: self.source.clone(), main, variables: self.variables })
    }

    pub fn open(&mut self, is_block: bool, names: impl Iterator<Item = Name>) {
        self.scopes.push(Scope { is_block, ..Scope::default() });
        for name in names {
            self.own(name);
        }
    }

    pub fn close(&mut self, span: Span, mut parameters: Parameters, body: Node) -> Function {
        let scope = self.scopes.pop().unwrap_or_default();
        parameters.block = parameters.block.or(scope.block);
        Function { span, parameters, locals: scope.locals, body }
    }

    pub fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("the top level is open until the end")
    }

    /// The innermost function's variable of that name.
    pub fn own(&mut self, name: Name) -> Variable {
        if let Some(&variable) = self.scope().by_name.get(&name) {
            return variable;
        }
        let variable = self.declare(self.scopes.len() - 1, name.clone());
        self.scope().by_name.insert(name, variable);
        variable
    }

    pub fn temporary(&mut self) -> Variable {
        self.declare(self.scopes.len() - 1, "".into())
    }

    fn declare(&mut self, level: usize, name: Name) -> Variable {
        let variable = Variable(self.variables.len() as u32);
        self.variables.push(Declaration { name, is_captured: false });
        self.scopes[level].locals.push(variable);
        variable
    }

    pub fn variable(&mut self, name: &[u8]) -> Variable {
        let name = text(name);
        let mut levels = (self.method_level()..self.scopes.len()).rev();
        match levels.find_map(|level| Some((level, *self.scopes[level].by_name.get(&name)?))) {
            Some((level, variable)) => self.used_from_here(level, variable),
            None => self.own(name),
        }
    }

    pub fn name_of(&self, variable: Variable) -> Name {
        self.variables[variable.0 as usize].name.clone()
    }

    /// The variable that holds the block of the enclosing method.
    pub fn method_block(&mut self) -> Variable {
        let level = self.method_level();
        let variable = self.scopes[level].block.unwrap_or_else(|| self.declare(level, "".into()));
        self.scopes[level].block = Some(variable);
        self.used_from_here(level, variable)
    }

    pub fn method_parameters(&mut self) -> Vec<(Passing, Variable)> {
        let level = self.method_level();
        let forwarded = self.scopes[level].forwarded.clone();
        forwarded.into_iter().map(|(passing, variable)| (passing, self.used_from_here(level, variable))).collect()
    }

    fn method_level(&self) -> usize {
        self.scopes.iter().rposition(|scope| !scope.is_block).unwrap_or(0)
    }

    fn used_from_here(&mut self, level: usize, variable: Variable) -> Variable {
        self.variables[variable.0 as usize].is_captured |= level + 1 < self.scopes.len();
        variable
    }

    /// Adds a statement to `steps` that works `value` out, so that it can be read more than once.
    pub fn keep(&mut self, value: Node, steps: &mut Vec<Node>) -> Variable {
        let variable = self.temporary();
        steps.push(value.span.assign(Target::Slot(Slot::Local(variable)), value));
        variable
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&span.place(self.source))
    }

    pub fn left_out(&self, span: Span, what: &str) -> Diagnostic {
        self.error(span, format!("dacapo's Ruby leaves out {what}"))
    }
}

/// Nodes at this place.
impl Span {
    pub(super) fn node(self, kind: Kind) -> Node {
        Node { span: self, kind }
    }

    pub(super) fn local(self, variable: Variable) -> Node {
        self.node(Kind::Read(Slot::Local(variable)))
    }

    pub(super) fn constant(self, name: &str) -> Node {
        self.node(Kind::Read(Slot::Constant(None, name.into())))
    }

    pub(super) fn assign(self, target: Target, value: Node) -> Node {
        self.node(Kind::Assign(Box::new(target), Box::new(value)))
    }

    pub(super) fn branch(self, condition: Node, then: Node, otherwise: Node) -> Node {
        self.node(Kind::If { condition: condition.into(), then: then.into(), otherwise: otherwise.into() })
    }

    pub(super) fn message(self, receiver: Option<Node>, name: &str, arguments: Vec<Node>) -> Call {
        Call { receiver, name: name.into(), name_span: self, arguments, block: None, skips_nil: false }
    }

    pub(super) fn call(self, call: Call) -> Node {
        self.node(Kind::Call(Box::new(call)))
    }

    pub(super) fn send(self, receiver: Node, name: &str, arguments: Vec<Node>) -> Node {
        self.call(self.message(Some(receiver), name, arguments))
    }

    /// Joins `nodes` with `And` or `Or`, as a balanced tree, so that a long list is not a deep one.
    pub(super) fn join(self, mut nodes: Vec<Node>, operator: fn(Box<Node>, Box<Node>) -> Kind) -> Node {
        if nodes.len() < 2 {
            return nodes.pop().unwrap_or(self.node(Kind::Bool(true)));
        }
        let right = nodes.split_off(nodes.len() / 2);
        self.node(operator(self.join(nodes, operator).into(), self.join(right, operator).into()))
    }
}
