//! Finds the method that a call means, and enters it.

use std::rc::Rc;

use super::arguments::{Fit, bind};
use super::fiber::Frame;
use super::{Arguments, Fault, Fiber, Outcome, Ruby, Signal};
use crate::ruby::code::{Site, SiteKind};
use crate::ruby::core::left_out;
use crate::ruby::values::{Method, Native, Proc, Scope, Symbol, Value};
use crate::text::did_you_mean;

/// About what Ruby itself allows.
const MOST_FRAMES: usize = 10_000;

type Block = Option<Rc<Proc>>;

impl Ruby<'_> {
    /// Replaces the call's parts on the stack by its result, or by a new frame.
    #[inline]
    pub(super) fn call_site(&mut self, fiber: &mut Fiber, site: &Site) -> Outcome<()> {
        let block = match site.has_block.then(|| fiber.pop()) {
            None | Some(Value::Nil) => None,
            Some(Value::Proc(block)) => Some(block),
            Some(other) => return Err(other.is_not("a block")),
        };
        let count = match site.arguments {
            Some(count) => count as usize,
            None => spread(fiber)?,
        };
        let base = fiber.stack.len() - count - 1;
        match site.kind {
            SiteKind::Method => self.dispatch(fiber, base, &site.name, block, false),
            SiteKind::Function => self.dispatch(fiber, base, &site.name, block, true),
            SiteKind::Super => self.call_super(fiber, base, block),
            SiteKind::Yield => match std::mem::take(&mut fiber.stack[base]) {
                Value::Proc(proc) => {
                    fiber.stack[base] = proc.this.clone();
                    let fit = if proc.is_lambda { Fit::Yielded } else { Fit::Loose };
                    self.enter(fiber, base, proc, None, fit, "the block")
                }
                _ => Err(Fault::new("LocalJumpError", "this needs a block: do … end").into()),
            },
        }
    }

    #[inline]
    pub(super) fn dispatch(
        &mut self,
        fiber: &mut Fiber,
        base: usize,
        name: &Symbol,
        block: Block,
        is_function: bool,
    ) -> Outcome<()> {
        match self.world.method_of(&fiber.stack[base], name) {
            Some(method) => self.invoke(fiber, base, name, method, block),
            None => self.missing(fiber, base, name, block, is_function),
        }
    }

    /// The top level's functions can be called from any method. Failing that, `method_missing` may answer.
    fn missing(
        &mut self,
        fiber: &mut Fiber,
        base: usize,
        name: &Symbol,
        block: Block,
        is_function: bool,
    ) -> Outcome<()> {
        let world = self.world;
        if is_function && let Some(method) = world.method_of(&world.main, name) {
            fiber.stack[base] = world.main.clone();
            return self.invoke(fiber, base, name, method, block);
        }
        let Some(method) = world.method_of(&fiber.stack[base], &Symbol::new("method_missing")) else {
            return Err(self.no_method(fiber, base, name, is_function));
        };
        fiber.stack.insert(base + 1, name.clone().into());
        self.invoke(fiber, base, name, method, block)
    }

    #[cold]
    fn no_method(&self, fiber: &Fiber, base: usize, name: &Symbol, is_function: bool) -> Signal {
        let receiver = &fiber.stack[base];
        let may_be_variable = is_function && fiber.stack.len() == base + 1;
        let variables = fiber.frames.last().filter(|_| may_be_variable).map_or(&[][..], |it| &it.proc.code.variables);
        let methods =
            self.world.dispatch_class(receiver).ancestors(true).into_iter().flat_map(|class| class.method_names());
        let help = match variables.contains(name) {
            true => Some(format!("The {name} elsewhere cannot be seen from here. Set it earlier, outside any block.")),
            false => did_you_mean(name, methods.filter(|name| !name.starts_with("__")).chain(variables.to_vec())),
        };
        let fault = match is_function {
            true if name.starts_with("mc_") => return left_out::minecraft(name).into(),
            true => Fault::new("NoMethodError", format!("there is no function or variable called {name}")),
            false => Fault::new("NoMethodError", format!("{} has no method {name}", receiver.brief())),
        };
        fault.maybe_help(help).blame(&**name).into()
    }

    fn call_super(&mut self, fiber: &mut Fiber, base: usize, block: Block) -> Outcome<()> {
        let scope = fiber.frame().proc.scope.clone();
        let name = scope.method.as_ref().ok_or_else(|| Fault::new("RuntimeError", "super belongs in a method"))?;
        let ancestors = self.world.dispatch_class(&fiber.stack[base]).ancestors(true);
        let mut above = ancestors.iter().skip_while(|class| class.id != scope.class.id).skip(1);
        match above.find_map(|class| class.own_method(name)) {
            Some(method) => self.invoke(fiber, base, name, method, block),
            None => Err(Fault::new("NoMethodError", format!("no superclass has a method {name}")).into()),
        }
    }

    fn invoke(&mut self, fiber: &mut Fiber, base: usize, name: &Symbol, method: Method, block: Block) -> Outcome<()> {
        let (this, values) = (&fiber.stack[base], &fiber.stack[base + 1..]);
        let arguments = Arguments { this, values, block: block.as_ref(), frames: &fiber.frames };
        let outcome = match method {
            Method::Host(function) => self.host.call(function, arguments),
            Method::Native(Native(_, fewest, most, body)) => {
                match arguments.check_count(name, *fewest, *most).and_then(|()| body(self, arguments)) {
                    Err(Signal::HandOver(other)) => return self.dispatch(fiber, base, &other, block, false),
                    outcome => outcome,
                }
            }
            Method::Ruby(proc) => return self.enter(fiber, base, proc, block, Fit::Exact, name),
            Method::Call => {
                let proc = this.proc()?.clone();
                fiber.stack[base] = proc.this.clone();
                let fit = if proc.is_lambda { Fit::Exact } else { Fit::Loose };
                return self.enter(fiber, base, proc, block, fit, "the lambda");
            }
            Method::Send => return self.forward(fiber, base, block),
            Method::CallWithSelf => {
                let mut proc = Proc::clone(arguments.needed_block()?);
                if let Value::Class(class) = this {
                    proc.scope = Rc::new(Scope { class: class.clone(), outer: Some(proc.scope.clone()), method: None });
                }
                return self.enter(fiber, base, Rc::new(proc), None, Fit::Loose, name);
            }
        };
        fiber.stack.truncate(base);
        fiber.stack.push(outcome?);
        Ok(())
    }

    /// `send`. It passes over any `send :send`, which would otherwise recurse here.
    #[cold]
    fn forward(&mut self, fiber: &mut Fiber, base: usize, block: Block) -> Outcome<()> {
        for at in base + 1..fiber.stack.len() {
            let name = fiber.stack[at].name()?;
            if !matches!(self.world.method_of(&fiber.stack[base], &name), Some(Method::Send)) {
                fiber.stack.drain(base + 1..=at);
                return self.dispatch(fiber, base, &name, block, true);
            }
        }
        Err(Fault::argument("send needs the name of a method").into())
    }

    #[inline]
    pub(super) fn enter(
        &mut self,
        fiber: &mut Fiber,
        base: usize,
        proc: Rc<Proc>,
        block: Block,
        fit: Fit,
        name: &str,
    ) -> Outcome<()> {
        if fiber.frames.len() >= MOST_FRAMES {
            return Err(Fault::too_deep().into());
        }
        let (shape, given) = (&proc.code.shape, fiber.stack.len() - base - 1);
        if shape.is_plain && fit == Fit::Loose && shape.required < 2 {
            fiber.stack.truncate(base + 1 + shape.required);
        } else if !shape.is_plain || given != shape.required {
            bind(&mut fiber.stack, base + 1, shape, fit, name)?;
        }
        fiber.stack.resize_with(base + proc.code.slots, Value::default);
        if let (Some(slot), Some(block)) = (shape.block_slot, block) {
            fiber.stack[base + slot as usize] = Value::Proc(block);
        }
        fiber.frames.push(Frame { proc, next_op: 0, base, id: self.world.new_frame_id() });
        Ok(())
    }
}

/// Replaces the array on top of the stack by its items, and counts them.
fn spread(fiber: &mut Fiber) -> Outcome<usize> {
    let gathered = fiber.pop();
    let items = gathered.array()?.items();
    fiber.stack.extend_from_slice(&items);
    Ok(items.len())
}
