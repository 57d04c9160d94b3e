//! Runs compiled Ruby.
//!
//! All of a thread's state is in its [`Fiber`], and none on Rust's stack: methods that call blocks are written in Ruby.
//! So a thread can be parked anywhere, and costs only the frames that it has open. The exception is Ruby that Rust
//! calls, such as a `to_s` or the block of a `sort`, which runs to its end: see [`Ruby::call`].

mod arguments;
mod calls;
mod fiber;
mod names;
mod signal;
mod steps;
mod unwinding;
mod world;

use std::rc::Rc;

pub(crate) use arguments::Arguments;
pub(crate) use fiber::Fiber;
pub(crate) use signal::{Fault, Outcome, Signal};
pub(crate) use world::World;

use super::values::{Proc, Symbol, Value, cycles};

/// How deeply Rust and Ruby may call each other.
const DEEPEST_NESTING: usize = 40;

/// What gives a program its functions and its time.
pub(crate) trait Host {
    /// Runs the function that was defined as `Method::Host(function)`.
    fn call(&mut self, function: usize, arguments: Arguments) -> Outcome;

    /// Asked every few calls and passes of a loop. True ends the thread with [`Signal::Halt`].
    fn must_halt(&mut self) -> bool;
}

/// The right to run Ruby.
pub(crate) struct Ruby<'a> {
    pub world: &'a World,
    pub host: &'a mut dyn Host,
}

impl Ruby<'_> {
    /// Runs a thread until it ends or a signal leaves it. After [`Signal::Park`] it can go on, and `answer` is then
    /// the result of the call that parked it.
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

    pub(in crate::ruby) fn nested(&mut self, fiber: &mut Fiber, answer: Value) -> Outcome {
        let depth = self.world.nesting.get();
        if depth >= DEEPEST_NESTING {
            return Err(Fault::too_deep().into());
        }
        self.world.nesting.set(depth + 1);
        let outcome = self.run(fiber, answer);
        self.world.nesting.set(depth);
        outcome
    }

    /// Counts a step of work, in the machine or in a loop of Rust's that a program can make long.
    #[inline]
    pub fn tick(&mut self) -> Outcome<()> {
        let ticks = self.world.ticks.get().wrapping_add(1);
        self.world.ticks.set(ticks);
        if ticks.is_multiple_of(32) && self.host.must_halt() { Err(Signal::Halt) } else { Ok(()) }
    }

    fn collect_cycles(&self) {
        if self.world.can_park() {
            cycles::collect_if_due();
        }
    }
}
