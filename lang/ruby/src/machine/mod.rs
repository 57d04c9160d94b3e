//! Runs compiled Ruby.
//!
//! All of a thread's state is in its [`Fiber`], and none on Rust's stack: methods that call blocks are written in Ruby.
//! So a thread can be parked anywhere, and costs only the frames that it has open. The exception is Ruby that Rust
//! calls, such as a `to_s` or the block of a `sort`, which runs to its end: see [`Ruby::call`].

mod arguments;
mod calls;
mod fiber;
mod left_out;
mod loading;
mod names;
mod steps;
mod unwinding;
mod world;

use std::rc::Rc;

pub use arguments::Arguments;
pub use fiber::Fiber;
pub use loading::{Compiled, Script};
pub use world::World;

use super::values::{Fault, Outcome, Proc, Signal, Symbol, Value, cycles};

/// How deeply Rust and Ruby may call each other.
const DEEPEST_NESTING: usize = 40;

/// What gives a program its functions and its time.
pub trait Host {
    /// Runs the function that was defined as `BuiltIn::Host(function)`.
    fn call(&mut self, function: usize, arguments: Arguments) -> Outcome;

    /// Asked every few calls and passes of a loop. [`Signal::Halt`] ends the thread; [`Signal::Park`] parks it, if
    /// it can be just then.
    fn check_in(&mut self) -> Outcome<()>;
}

/// A method written in Rust: its names, the fewest and the most arguments that it takes, and its body.
#[derive(Clone, Copy)]
pub struct Native(pub &'static str, pub usize, pub usize, pub fn(&mut Ruby, Arguments) -> Outcome);

/// The right to run Ruby.
pub struct Ruby<'a> {
    pub world: &'a World,
    pub host: &'a mut dyn Host,
}

impl Ruby<'_> {
    /// Runs a thread until it ends or a signal leaves it. After [`Signal::Park`] it can go on, and `answer` is then
    /// the result of the call that parked it.
    #[inline]
    pub fn resume(&mut self, fiber: &mut Fiber, answer: Value) -> Outcome {
        let outcome = self.run(fiber, answer);
        self.collect_cycles();
        outcome
    }

    /// Runs a block to its end. The thread cannot be parked meanwhile.
    pub fn call(&mut self, proc: &Rc<Proc>, arguments: &[Value]) -> Outcome {
        self.send(&Value::Proc(proc.clone()), "call", arguments)
    }

    /// Runs a method to its end. The thread cannot be parked meanwhile.
    pub fn send(&mut self, receiver: &Value, name: &str, arguments: &[Value]) -> Outcome {
        self.nested(&mut Fiber::sending(receiver, Symbol::new(name), arguments), Value::Nil)
    }

    pub(crate) fn nested(&mut self, fiber: &mut Fiber, answer: Value) -> Outcome {
        let depth = self.world.nesting.get();
        if depth >= DEEPEST_NESTING {
            return Err(Fault::too_deep().into());
        }
        self.world.nesting.set(depth + 1);
        let outcome = self.run(fiber, answer);
        self.world.nesting.set(depth);
        outcome
    }

    /// Counts a step of work where the thread cannot be parked, such as in a loop of Rust's.
    #[inline]
    pub fn tick(&mut self) -> Outcome<()> {
        if self.is_time_to_check_in() && matches!(self.host.check_in(), Err(Signal::Halt)) {
            return Err(Signal::Halt);
        }
        Ok(())
    }

    #[inline]
    fn is_time_to_check_in(&self) -> bool {
        self.world.ticks.update(|ticks| ticks.wrapping_add(1));
        self.world.ticks.get().is_multiple_of(32)
    }

    /// Counts a step of work, at the op before `next`. If the thread is parked, it goes on with that op.
    #[inline(always)]
    fn count_step(&mut self, fiber: &mut Fiber, next: usize) -> Outcome<()> {
        if self.is_time_to_check_in() { self.check_in_at(fiber, next) } else { Ok(()) }
    }

    #[cold]
    fn check_in_at(&mut self, fiber: &mut Fiber, next: usize) -> Outcome<()> {
        let Some(frame) = fiber.frames.last_mut() else { return Ok(()) };
        frame.next_op = next;
        match self.host.check_in() {
            Err(Signal::Park) if self.world.can_park() => {
                frame.next_op = next - 1;
                fiber.is_between_ops = true;
                Err(Signal::Park)
            }
            Err(Signal::Park) => Ok(()),
            verdict => verdict,
        }
    }

    #[inline]
    fn collect_cycles(&self) {
        if self.world.can_park() {
            cycles::collect_if_due();
        }
    }
}
