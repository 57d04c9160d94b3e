//! Runs a built-in on a stack of its own, so that its thread can be parked in the middle of it.
//!
//! The host is only lent for one turn. So what runs on the side stack asks for it by stepping back to the thread's own.

use std::cell::RefCell;
use std::rc::Rc;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::arguments::OwnedArguments;
use super::pace::Footing;
use super::{Arguments, Fiber, Host, Ruby, World};
use crate::values::{Fault, Outcome, Proc, Signal, Value};

/// Enough for the deepest nesting of Ruby and Rust, with the deepest list at each level. Only what is used takes memory.
const STACK_SIZE: usize = 64 << 20;
const SPARE_STACKS: usize = 8;

thread_local! {
    static SPARE: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

/// What is left to do of a built-in.
pub(super) type Rest = Box<dyn FnOnce(&mut Ruby) -> Outcome>;

pub(super) struct LongCall {
    coroutine: Coroutine<Outcome, Request, Outcome, DefaultStack>,
    /// Where the call's receiver lies on the thread's stack.
    base: usize,
    block: Option<Rc<Proc>>,
    /// How deeply Rust and Ruby have called each other in it.
    nesting: usize,
}

enum Request {
    CheckIn,
    Call(usize, Box<OwnedArguments>),
}

struct Relay<'a>(&'a Yielder<Outcome, Request>);

impl Host for Relay<'_> {
    fn call(&mut self, function: usize, arguments: Arguments) -> Outcome {
        self.0.suspend(Request::Call(function, arguments.owned().into()))
    }

    fn check_in(&mut self) -> Outcome<()> {
        self.0.suspend(Request::CheckIn).map(drop)
    }
}

impl World {
    /// For a function of the host's to return, if it has long work left that does not need the host. The call's result
    /// is that of `rest`, which can be paused wherever it [spends](Ruby::spend).
    pub fn finish_with(&self, rest: impl FnOnce(&mut Ruby) -> Outcome + 'static) -> Outcome {
        self.rest.set(Some(Box::new(rest)));
        Err(Signal::TooLong)
    }
}

impl Ruby<'_> {
    /// Ends the call at `base` with the result of `rest`.
    pub(super) fn run_aside(
        &mut self,
        fiber: &mut Fiber,
        base: usize,
        block: Option<Rc<Proc>>,
        rest: Rest,
    ) -> Outcome<()> {
        if self.footing != Footing::Thread {
            let outcome = rest(self);
            return self.end_call(fiber, base, block, outcome);
        }
        let stack = SPARE.with_borrow_mut(Vec::pop).or_else(|| DefaultStack::new(STACK_SIZE).ok());
        let (stack, world) = stack.zip(self.world.this.upgrade()).ok_or_else(Fault::too_deep)?;
        let coroutine = Coroutine::with_stack(stack, move |yielder, _| {
            rest(&mut Ruby { world: &world, host: &mut Relay(yielder), footing: Footing::Aside, allowance: 0 })
        });
        self.go_on_aside(fiber, LongCall { coroutine, base, block, nesting: 0 })
    }

    pub(super) fn go_on_aside(&mut self, fiber: &mut Fiber, mut call: LongCall) -> Outcome<()> {
        let mut answer = Ok(Value::Nil);
        let outcome = loop {
            self.world.nesting.set(call.nesting);
            let step = call.coroutine.resume(answer);
            call.nesting = self.world.nesting.get();
            answer = match step {
                CoroutineResult::Return(outcome) => break outcome,
                CoroutineResult::Yield(Request::Call(function, arguments)) => {
                    self.host.call(function, arguments.borrowed())
                }
                CoroutineResult::Yield(Request::CheckIn) => {
                    self.world.nesting.set(0);
                    let verdict = self.check_in();
                    if let Err(Signal::Park) = verdict {
                        fiber.long_call = Some(call.into());
                        return verdict;
                    }
                    verdict.map(Value::from)
                }
            };
        };
        let LongCall { coroutine, base, block, .. } = call;
        SPARE.with_borrow_mut(|spare| spare.extend((spare.len() < SPARE_STACKS).then(|| coroutine.into_stack())));
        self.end_call(fiber, base, block, outcome)
    }
}
