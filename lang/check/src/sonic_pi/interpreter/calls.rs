//! Calls: finds what a name stands for, and follows the program's own functions and blocks.

use super::store::Cell;
use super::value::{Closure, Value};
use super::{Flow, Frame, Interpreter};
use crate::Interval;
use crate::sonic_pi::names;
use crate::sonic_pi::plan::{Cause, Label, Step, identity};
use crate::sonic_pi::survey::runs_unseen_code;
use dacapo_core::NotationId;
use dacapo_ruby::ir::{Block, Call, Kind, Name, Node, Parameters, Slot, Span};

/// How often a function is followed into itself.
const DEEPEST_RECURSION: usize = 64;

/// A call whose arguments have been worked out.
pub(super) struct Request<'p> {
    pub name: &'p str,
    pub span: Span,
    pub arguments: Vec<Value<'p>>,
    /// False if a splat hides how many arguments there are.
    pub is_counted: bool,
    pub block: Option<Value<'p>>,
}

impl<'p> Request<'p> {
    /// The argument at `index`, if there is one and it is not the options.
    pub fn given(&self, index: usize) -> Option<Value<'p>> {
        let argument = self.arguments.get(index).filter(|argument| !matches!(argument, Value::Hash(_)));
        argument.cloned().or((!self.is_counted).then_some(Value::Unknown))
    }

    pub fn argument(&self, index: usize) -> Value<'p> {
        self.arguments.get(index).cloned().unwrap_or_default()
    }

    /// An option, or nil. Options follow the first `positional` arguments.
    pub fn option(&self, positional: usize, name: &str) -> Value<'p> {
        match self.arguments.get(positional..).and_then(<[_]>::last) {
            Some(options @ (Value::Hash(_) | Value::Unknown | Value::Either(_))) => {
                options.at(&Value::Symbol(name.into()))
            }
            _ if self.is_counted => Value::Nil,
            _ => Value::Unknown,
        }
    }

    pub fn option_or(&self, positional: usize, name: &str, default: Value<'p>) -> Value<'p> {
        let option = self.option(positional, name);
        Value::any_of(
            option.alternatives().iter().map(|it| if *it == Value::Nil { default.clone() } else { it.clone() }),
        )
    }

    pub fn block_arity(&self) -> Option<usize> {
        let Some(Value::Closure(closure)) = &self.block else { return None };
        let parameters = &closure.function.parameters;
        (parameters.optional.is_empty() && parameters.rest.is_none()).then_some(parameters.required.len())
    }
}

impl<'p> Interpreter<'p> {
    pub fn call(&mut self, call: &'p Call, span: Span) -> Flow<'p> {
        let is_get = |node: &Node| matches!(&node.kind, Kind::Call(it) if &*it.name == "get" && it.receiver.is_none() && it.arguments.is_empty());
        let is_lookup = &*call.name == "[]" && call.receiver.as_ref().is_some_and(is_get);
        let receiver =
            match call.receiver.as_ref().filter(|receiver| !is_lookup && !matches!(receiver.kind, Kind::This)) {
                Some(receiver) => Some((receiver, self.eval(receiver)?)),
                None => None,
            };
        let arguments = self.values(&call.arguments)?;
        let block = match &call.block {
            Some(Block::Literal(function)) => Some(Value::Closure(self.closure(function, false))),
            Some(Block::Passed(node)) => Some(self.eval(node)?).filter(|block| *block != Value::Nil),
            None => None,
        };
        let (is_counted, arguments) = (arguments.is_some(), arguments.unwrap_or_default());
        let request = Request { name: if is_lookup { "get" } else { &call.name }, span, arguments, is_counted, block };
        let send = |this: &mut Self| match &receiver {
            _ if runs_unseen_code(request.name) && request.name != "require" => this.opaque(span),
            Some((node, _)) if is_machinery(&node.kind) => this.opaque(span),
            Some((_, Value::Nil)) if call.skips_nil => Some(Value::Nil),
            Some((_, receiver)) => this.method(receiver, &request),
            None if is_lookup => this.thread_function(&request)?,
            None => this.function(call, &request),
        };
        match &call.block {
            Some(Block::Literal(function)) => self.scope(Label::Break(function.span), send),
            _ => send(self),
        }
    }

    pub fn define(&mut self, name: &Name, closure: Closure<'p>) -> Value<'p> {
        self.store.set(Cell::Function(name.clone()), Value::Closure(closure));
        self.defined.push((closure, self.store.get(&Cell::Beat)));
        self.steps.push(Step::Define(name.clone()));
        Value::Unknown
    }

    fn function(&mut self, call: &'p Call, request: &Request<'p>) -> Flow<'p> {
        let (name, span) = (&call.name, call.name_span);
        let written = self.survey.definitions.get(name).map_or(&[][..], Vec::as_slice);
        let defined = self.store.get(&Cell::Function(name.clone()));
        if written.is_empty() && !names::is_fixed(name) && self.background.names(NotationId::SonicPi, name) {
            return self.opaque(span);
        }
        if written.is_empty() && defined == Value::Nil || names::is_fixed(name) {
            return self.built_in(request).unwrap_or_else(|| self.foreign(name, span, request));
        }
        if written.iter().any(|definition| definition.is_constant) {
            return Some(Value::Unknown);
        }
        let is_in_order = self.thread.number == 0 && written.iter().all(|definition| definition.is_top_level);
        if defined == Value::Nil && !self.background.defines(NotationId::SonicPi, name) && !self.survey.defines_unseen {
            if names::is_built_in(name) {
                return self.opaque(span);
            } else if is_in_order {
                self.fault(span, Cause::NotYetDefined(name.clone()));
            } else if !self.thread.is_guarded {
                self.steps.push(Step::Use(name.clone(), span));
            }
        }
        let mut candidates: Vec<_> = defined.alternatives().iter().filter(|it| **it != Value::Nil).cloned().collect();
        if candidates.is_empty() || written.len() > 1 && !is_in_order {
            let closure = |function| Value::Closure(Closure { function, frame: 0, is_lambda: true });
            candidates = written.iter().map(|definition| closure(definition.function)).collect();
        }
        self.branch(&candidates, |this, candidate| {
            let Value::Closure(closure) = candidate else { return this.opaque(span) };
            let parameters = &closure.function.parameters;
            let (least, given) = (parameters.required.len() + parameters.trailing.len(), request.arguments.len());
            let most =
                (parameters.rest.is_none() && !has_keywords(parameters)).then_some(least + parameters.optional.len());
            let fits = given >= least && most.is_none_or(|most| given <= most);
            if request.is_counted && !fits {
                this.fault(request.span, Cause::Arity { name: name.clone(), least, most, given });
            }
            let arguments = (request.is_counted && fits).then_some(&request.arguments[..]);
            this.call_function(*closure, arguments, request.block.clone(), span)
        })
    }

    /// A call of a function that is not the program's own, and that has no part in time as far as is known.
    fn foreign(&mut self, name: &Name, span: Span, request: &Request<'p>) -> Flow<'p> {
        if names::is_built_in(name) {
            return self.run_somehow(request);
        }
        if self.background.defines(NotationId::SonicPi, name) || self.survey.may_answer(name) {
            return self.opaque(span);
        }
        self.fault(span, Cause::NoSuchFunction(name.clone()));
        request.block.as_ref().map_or(Some(Value::Unknown), |_| self.run_block(request, None))
    }

    /// For a call that may run its block any number of times, with any arguments.
    pub fn run_somehow(&mut self, request: &Request<'p>) -> Flow<'p> {
        if request.block.is_some() {
            self.counted(request.span, Interval::FROM_ZERO, false, &mut |this, _| this.run_block(request, None))?;
        }
        Some(Value::Unknown)
    }

    /// `arguments` is None if they are not known.
    pub fn run_block(&mut self, request: &Request<'p>, arguments: Option<&[Value<'p>]>) -> Flow<'p> {
        match &request.block {
            Some(block) => self.call_value(block, arguments, request.span),
            None => self.stop(),
        }
    }

    pub fn call_value(&mut self, callee: &Value<'p>, arguments: Option<&[Value<'p>]>, span: Span) -> Flow<'p> {
        self.branch(callee.alternatives(), |this, callee| match (callee, arguments) {
            (Value::Closure(closure), _) if closure.is_lambda => this.call_function(*closure, arguments, None, span),
            (Value::Closure(closure), _) => this.invoke(*closure, arguments, None, span),
            (Value::Symbol(name), _) if !this.survey.methods.contains(name) && &**name != "call" => {
                this.thread.has_lost_ticks |= &**name == "tick";
                let [receiver, rest @ ..] = arguments.unwrap_or_default() else { return Some(Value::Unknown) };
                Some(this.plain_method(receiver, name, rest))
            }
            (Value::Nil, _) => this.stop(),
            _ => this.opaque(span),
        })
    }

    pub fn call_function(
        &mut self,
        closure: Closure<'p>,
        arguments: Option<&[Value<'p>]>,
        block: Option<Value<'p>>,
        span: Span,
    ) -> Flow<'p> {
        self.called.insert(identity(closure.function));
        let (steps, flow) = self.record(|this| this.invoke(closure, arguments, block, span));
        self.steps.push(Step::Call(steps));
        flow
    }

    fn invoke(
        &mut self,
        closure: Closure<'p>,
        arguments: Option<&[Value<'p>]>,
        block: Option<Value<'p>>,
        span: Span,
    ) -> Flow<'p> {
        let function = closure.function;
        let mut earlier = self.calls.iter().filter(|(called, _)| *called == identity(function));
        // Nothing would end a recursion that goes on under a condition that is not known.
        let is_undecided = earlier.clone().nth(1).is_some_and(|(_, branches)| *branches < self.branches);
        if is_undecided || earlier.nth(DEEPEST_RECURSION).is_some() {
            return self.opaque(span);
        }
        self.spent += 1 + function.locals.len() + self.calls.len() / 16;
        let own = Label::Next(function.span);
        let returns = if closure.is_lambda { own } else { self.frames[closure.frame].returns };
        self.calls.push((identity(function), self.branches));
        let outer = (self.frame, self.enclosing);
        let flow = self.scope(own, |this| {
            (this.frame, this.enclosing) = (this.frames.len(), function.span);
            this.frames.push(Frame { function, outer: Some(closure.frame), returns });
            function.locals.iter().for_each(|variable| this.store.set(Cell::Local(this.frame, *variable), Value::Nil));
            this.bind(closure, arguments)?;
            function.parameters.block.into_iter().zip(block).for_each(|(name, block)| this.write_local(name, block));
            this.statement(&function.body)
        });
        (self.frame, self.enclosing) = outer;
        self.calls.pop();
        flow
    }

    fn bind(&mut self, closure: Closure<'p>, mut arguments: Option<&[Value<'p>]>) -> Option<()> {
        let parameters = &closure.function.parameters;
        let named = parameters.required.len() + parameters.optional.len();
        let mut keywords = if arguments.is_some() { Value::hash(Vec::new()) } else { Value::Unknown };
        match arguments {
            Some([rest @ .., last @ Value::Hash(_)]) if has_keywords(parameters) => {
                (arguments, keywords) = (Some(rest), last.clone());
            }
            Some([.., Value::Unknown]) if has_keywords(parameters) => (arguments, keywords) = (None, Value::Unknown),
            Some([only]) if !closure.is_lambda && named + usize::from(parameters.rest.is_some()) > 1 => match only {
                Value::List(list) if !list.is_ring => arguments = Some(&list.items),
                Value::Unknown | Value::Either(_) | Value::List(_) => arguments = None,
                _ => {}
            },
            _ => {}
        }
        let arguments = arguments.filter(|_| parameters.trailing.is_empty());
        let given = |index: usize| arguments.map_or(Some(Value::Unknown), |values| values.get(index).cloned());
        for (index, variable) in parameters.required.iter().enumerate() {
            self.write_local(*variable, given(index).unwrap_or(Value::Nil));
        }
        for (index, (variable, default)) in (parameters.required.len()..).zip(&parameters.optional) {
            let value = given(index).or_else(|| self.eval(default))?;
            self.write_local(*variable, value);
        }
        if let Some(variable) = parameters.rest {
            let rest = arguments.map(|values| values.get(named..).unwrap_or_default().to_vec());
            self.write_local(variable, rest.map_or(Value::Unknown, |rest| Value::list(rest, false)));
        }
        for (variable, default) in &parameters.keywords {
            let key = Value::Symbol(self.program.declaration(*variable).name.clone());
            let value = match (&keywords, default) {
                (Value::Hash(hash), Some(default)) if !hash.items.iter().step_by(2).any(|it| *it == key) => {
                    self.eval(default)?
                }
                _ => keywords.at(&key),
            };
            self.write_local(*variable, value);
        }
        parameters.trailing.iter().chain(&parameters.keyword_rest).for_each(|it| self.write_local(*it, Value::Unknown));
        Some(())
    }
}

fn has_keywords(parameters: &Parameters) -> bool {
    !parameters.keywords.is_empty() || parameters.keyword_rest.is_some()
}

/// The classes through which a program can start threads or sleep behind the analysis.
fn is_machinery(receiver: &Kind) -> bool {
    matches!(receiver, Kind::Read(Slot::Constant(_, name)) if matches!(&**name, "Thread" | "Fiber" | "Kernel"))
}
