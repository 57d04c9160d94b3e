//! The machine's loop: what each op does.

use std::rc::Rc;

use super::arguments::Fit;
use super::fiber::Handler;
use super::{Fiber, Outcome, Ruby, Signal};
use crate::code::{Capture, Op, Operator};
use crate::values::{Cell, Goal, Jump, Proc, Range, Routine, Scope, Tracking, Value};

impl Ruby<'_> {
    #[inline]
    pub(super) fn run(&mut self, fiber: &mut Fiber, answer: Value) -> Outcome {
        let started = match fiber.first_call.take() {
            Some(name) => self.dispatch(fiber, 0, &name, None, false),
            None if fiber.long_call.is_some() => self.resume_long_call(fiber),
            None if std::mem::take(&mut fiber.is_between_ops) => Ok(()),
            None => {
                fiber.stack.push(answer);
                Ok(())
            }
        };
        match started.and_then(|()| self.steps(fiber)) {
            Err(Signal::Park) => Err(Signal::Park),
            stopped => self.run_on(fiber, stopped),
        }
    }

    #[cold]
    pub(super) fn resume_long_call(&mut self, fiber: &mut Fiber) -> Outcome<()> {
        fiber.long_call.take().map_or(Ok(()), |call| self.go_on_aside(fiber, *call))
    }

    /// Takes each exception and jump to its handler, and goes on from there.
    #[inline(never)]
    fn run_on(&mut self, fiber: &mut Fiber, mut stopped: Outcome<()>) -> Outcome {
        loop {
            match stopped {
                Ok(()) => return Ok(fiber.pop()),
                Err(signal @ (Signal::Park | Signal::Yield(_) | Signal::Halt)) => return Err(signal),
                Err(signal) => self.unwind(fiber, signal)?,
            }
            stopped = self.steps(fiber);
        }
    }

    /// Runs until no frame is left, or there is a signal.
    #[inline(never)]
    fn steps(&mut self, fiber: &mut Fiber) -> Outcome<()> {
        while let Some(frame) = fiber.frames.last() {
            let (proc, base, mut next, depth) = (frame.proc.clone(), frame.base, frame.next_op, fiber.frames.len());
            let (code, ops) = (&*proc.code, &proc.code.ops[..]);
            loop {
                let op = &ops[next];
                next += 1;
                match *op {
                    Op::Nil => fiber.stack.push(Value::Nil),
                    Op::Literal(index) => fiber.stack.push(code.literals[index as usize].clone()),
                    Op::Pop => fiber.pop().discard(),
                    Op::Duplicate => fiber.stack.push(fiber.top().clone()),
                    Op::Slot(slot) => fiber.stack.push(fiber.stack[base + slot as usize].clone()),
                    Op::SetSlot(slot) => {
                        let value = fiber.pop();
                        std::mem::replace(&mut fiber.stack[base + slot as usize], value).discard();
                    }
                    Op::Shared(slot) => fiber.stack.push(cell(fiber, base, slot).get()),
                    Op::SetShared(slot) => {
                        let value = fiber.pop();
                        cell(fiber, base, slot).set(value);
                    }
                    Op::Captured(index) => fiber.stack.push(proc.captures[index as usize].get()),
                    Op::SetCaptured(index) => proc.captures[index as usize].set(fiber.pop()),
                    Op::IncreaseSlot { slot, by, keeps_sum } => match fiber.stack[base + slot as usize].increase(by) {
                        Some(sum) => next += pass_increase(fiber, sum, keeps_sum),
                        None => fiber.stack.push(fiber.stack[base + slot as usize].clone()),
                    },
                    Op::IncreaseCaptured { index, by, keeps_sum } => match proc.captures[index as usize].increase(by) {
                        Some(sum) => next += pass_increase(fiber, sum, keeps_sum),
                        None => fiber.stack.push(proc.captures[index as usize].get()),
                    },
                    Op::Jump(to) => next = to as usize,
                    Op::JumpUnless(to) => next = if fiber.pop_truth() { next } else { to as usize },
                    Op::JumpIfNil(to) => next = if fiber.top().is_nil() { to as usize } else { next },
                    // Only this and the next one jump back, so only they can make an endless loop.
                    Op::JumpIf(to) => {
                        self.count_step(fiber, next)?;
                        next = if fiber.pop_truth() { to as usize } else { next };
                    }
                    Op::JumpIfLess { left, right, to } => {
                        self.count_step(fiber, next)?;
                        match (&fiber.stack[base + left as usize], &fiber.stack[base + right as usize]) {
                            (Value::Integer(a), Value::Integer(b)) => next = if a < b { to as usize } else { next + 3 },
                            (other, _) => fiber.stack.push(other.clone()),
                        }
                    }
                    Op::Not => {
                        let is_truthy = fiber.pop_truth();
                        fiber.stack.push((!is_truthy).into());
                    }
                    Op::Operate(operator, _) if operate(operator, &mut fiber.stack) => {}
                    Op::Call(site) | Op::Operate(_, site) => {
                        fiber.frames[depth - 1].next_op = next;
                        self.count_step(fiber, next)?;
                        self.call_site(fiber, &code.sites[site as usize])?;
                        if fiber.frames.len() != depth {
                            break;
                        }
                    }
                    // A block can only be reached again through a loop or a call, and those count.
                    Op::Yield(arguments) => {
                        fiber.frames[depth - 1].next_op = next;
                        self.call_block(fiber, arguments)?;
                        break;
                    }
                    Op::Finish => break fiber.finish_frame(base),
                    Op::Return if proc.is_lambda && fiber.handlers.is_empty() => break fiber.finish_frame(base),
                    _ => {
                        fiber.frames[depth - 1].next_op = next;
                        self.count_step(fiber, next)?;
                        self.rare_step(fiber, *op, &proc, base)?;
                        if fiber.frames.len() != depth {
                            break;
                        }
                        next = fiber.frames[depth - 1].next_op;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn rare_step(&mut self, fiber: &mut Fiber, op: Op, proc: &Proc, base: usize) -> Outcome<()> {
        let code = &*proc.code;
        let name = |index: u32| &code.names[index as usize];
        let function = |index: u32| &code.functions[index as usize];
        let value = match op {
            Op::String(index) => {
                let Value::String(text) = &code.literals[index as usize] else { unreachable!("it was compiled so") };
                self.count(text.get().len() / 32);
                text.get().clone().into()
            }
            Op::Named(space, index) => self.world.read(space, name(index), fiber, &proc.scope)?,
            Op::SetNamed(space, index) => return self.world.write(space, name(index), fiber, &proc.scope),
            Op::IsDefined(space, index) => self.world.describe(space, name(index), fiber, &proc.scope).into(),
            Op::Array(count) => {
                self.count(count as usize / 4);
                fiber.pop_several(count as usize).into()
            }
            Op::Hash(count) => return self.pair_up(fiber, 2 * count as usize),
            Op::Range { excludes_last } => {
                let (last, first) = (fiber.pop(), fiber.pop());
                Range::between(first, last, excludes_last)
            }
            Op::Join(count) => return self.join(fiber, count as usize),
            Op::Closure { function: index, is_lambda } => {
                Value::Proc(Rc::new(closure(fiber, function(index), proc.scope.clone(), is_lambda)))
            }
            Op::Define { function: index, name: method, is_singleton } => {
                let owner =
                    if is_singleton { self.world.singleton_class(&fiber.pop())? } else { proc.scope.class.clone() };
                self.world.define_as(&owner, name(method), &closure(fiber, function(index), proc.scope.clone(), true));
                name(method).clone().into()
            }
            Op::OpenClass { name: index, is_module } => {
                let (superclass, scope) = (fiber.pop(), fiber.pop());
                let outer = scope.given().map_or(Ok(&proc.scope.class), Value::class)?;
                Value::Class(self.world.open_class(outer, name(index), &superclass, is_module)?)
            }
            Op::Singleton => Value::Class(self.world.singleton_class(&fiber.pop())?),
            Op::ClassBody(index) => {
                let scope =
                    Scope { class: fiber.top().class()?.clone(), outer: Some(proc.scope.clone()), method: None };
                let body = Rc::new(closure(fiber, function(index), Rc::new(scope), true));
                return self.enter(fiber, fiber.stack.len() - 1, body, None, Fit::Exact, "a class");
            }
            Op::Extend => return self.extend(fiber),
            Op::AppendKeywords => {
                let keywords = fiber.pop();
                return if keywords.hash()?.entries().is_empty() {
                    Ok(())
                } else {
                    fiber.top().array()?.append(&[keywords])
                };
            }
            Op::Merge => return self.hand_on(fiber, 2, "__merged"),
            Op::TakeApart { before, has_rest, after } => return self.take_apart(fiber, before, has_rest, after),
            Op::Unpack(count) => {
                let parts = fiber.pop();
                let parts = parts.array()?;
                fiber.stack.extend((0..count).rev().map(|index| parts.at(index.into())));
                return Ok(());
            }
            _ => return control(fiber, op, proc, base),
        };
        fiber.stack.push(value);
        Ok(())
    }
}

/// Gives the number of ops that the short cut has done the work of.
#[inline]
fn pass_increase(fiber: &mut Fiber, sum: i64, keeps_sum: bool) -> usize {
    if keeps_sum {
        fiber.stack.push(Value::Integer(sum));
    }
    3 + usize::from(keeps_sum)
}

fn control(fiber: &mut Fiber, op: Op, proc: &Proc, base: usize) -> Outcome<()> {
    let (id, home) = (fiber.frame().id, fiber.frame().home());
    let jump = |fiber: &mut Fiber, frame, goal| Err(Signal::Jump(Box::new(Jump { frame, goal, value: fiber.pop() })));
    match op {
        Op::Share(slot) => {
            let slot = &mut fiber.stack[base + slot as usize];
            *slot = Value::Cell(Cell::new(std::mem::take(slot)));
        }
        Op::JumpIfGiven { slot, to } => {
            let is_unset = match &fiber.stack[base + slot as usize] {
                Value::Cell(cell) => matches!(cell.get(), Value::Unset),
                other => matches!(other, Value::Unset),
            };
            if !is_unset && let Some(frame) = fiber.frames.last_mut() {
                frame.next_op = to as usize;
            }
        }
        Op::Mark(slot) => fiber.stack[base + slot as usize] = fiber.stack.len().into(),
        Op::Leave { mark, handlers, to } => {
            let height = fiber.stack[base + mark as usize].integer()? as usize;
            return jump(fiber, id, Goal::Op { to, handlers: handlers.into(), height });
        }
        Op::Return => return jump(fiber, home, Goal::Finish),
        Op::Break if !proc.is_lambda => return jump(fiber, proc.maker, Goal::EndCall),
        Op::Break | Op::Next => return jump(fiber, id, Goal::Finish),
        Op::OpenHandler { to, ensures } => {
            fiber.handlers.push(Handler { frame: id, height: fiber.stack.len(), to, ensures })
        }
        Op::CloseHandler => drop(fiber.handlers.pop()),
        _ => {
            if let Value::Object(caught) = fiber.pop() {
                return Err(caught.held::<Signal>().cloned().unwrap_or(Signal::Raise(caught)));
            }
        }
    }
    Ok(())
}

#[inline]
fn cell(fiber: &Fiber, base: usize, slot: u32) -> &Rc<Cell> {
    let Value::Cell(cell) = &fiber.stack[base + slot as usize] else { unreachable!("a function starts by sharing") };
    cell
}

fn closure(fiber: &Fiber, code: &Rc<Routine>, scope: Rc<Scope>, is_lambda: bool) -> Proc {
    let frame = fiber.frame();
    frame.proc.tracking.touch();
    let captures = code.captures.iter().map(|capture| match *capture {
        Capture::Slot(slot) => cell(fiber, frame.base, slot).clone(),
        Capture::Captured(index) => frame.proc.captures[index as usize].clone(),
    });
    let this = fiber.stack[frame.base].clone();
    Proc {
        code: code.clone(),
        captures: captures.collect(),
        this,
        scope,
        is_lambda,
        home: frame.home(),
        maker: frame.id,
        tracking: Tracking::default(),
    }
}

/// Applies an operator to the top two values, if they are of the commonest kinds.
#[inline]
fn operate(operator: Operator, stack: &mut Vec<Value>) -> bool {
    let [.., left, right] = &mut stack[..] else { return false };
    let result = match (&*left, &*right) {
        (Value::Integer(a), Value::Integer(b)) => match operator {
            Operator::Add => a.checked_add(*b).map(Value::Integer),
            Operator::Subtract => a.checked_sub(*b).map(Value::Integer),
            Operator::Multiply => a.checked_mul(*b).map(Value::Integer),
            _ => compare(operator, a, b),
        },
        (Value::Float(a), Value::Float(b)) => match operator {
            Operator::Add => Some((a.get() + b.get()).into()),
            Operator::Subtract => Some((a.get() - b.get()).into()),
            Operator::Multiply => Some((a.get() * b.get()).into()),
            _ => compare(operator, a.get(), b.get()),
        },
        (Value::Array(array), Value::Integer(index))
            if matches!(operator, Operator::Index) && array.class.is_none() =>
        {
            Some(array.at(*index))
        }
        _ => None,
    };
    let Some(result) = result else { return false };
    std::mem::replace(left, result).discard();
    stack.pop().unwrap_or_default().discard();
    true
}

#[inline]
fn compare<T: PartialOrd>(operator: Operator, a: T, b: T) -> Option<Value> {
    Some(Value::from(match operator {
        Operator::Less => a < b,
        Operator::LessOrEqual => a <= b,
        Operator::Greater => a > b,
        Operator::GreaterOrEqual => a >= b,
        Operator::Equal => a == b,
        _ => return None,
    }))
}
