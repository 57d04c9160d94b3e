//! Starting and ending threads, live loops and runs, and defining functions.

use std::rc::{Rc, Weak};

use super::natives;
use crate::INHERITED_VARIABLES;
use crate::live_loop::{Body, LiveLoop};
use crate::thread::{Life, Thread};
use crate::turn::Turn;
use dacapo_core::{Diagnostic, NotationId, Origin, Source};
use dacapo_ruby::{Arguments, Fault, Fiber, Object, Outcome, Proc, Script, Symbol, Value};

natives! {
    /// Ends the thread or the live loop that calls it. Its sounds ring out.
    ///
    ///     live_loop(:thrice) { stop if tick == 3; play 60; sleep 1 }
    "stop" => |_, _| Err(Fault::new("SonicPi::Stop", "the thread was stopped").into()),

    /// Makes the block a function that every thread can call. Defining it again takes effect at the next call.
    ///
    ///     define(:fifth) { |root| play root; play root + 7 }
    ///     fifth 50
    "define(name, &block)" => define,

    /// Starts a string as a run of its own, with fresh settings.
    ///
    ///     run_code "play 60; sleep 1; play 67"
    "run_code(code)" => |pi, a| {
        let code = pi.ruby().string_of(&a[0])?;
        start_run(pi, &Source::new("run_code", code))
    },

    "__run_file(path)" => |pi, a| {
        let source = read(pi, &a[0])?;
        start_run(pi, &source)
    },
    "__load_file(path)" => |pi, a| {
        let source = read(pi, &a[0])?;
        pi.shared.load(pi.world, &Script::new(&source, &[]), pi.context.rate()).map(Value::Proc).map_err(|error| fault("SyntaxError", &error))
    },
    "__is_defined?(name)" => |pi, a| Ok(pi.world.classes.top_level.own_method(&a[0].name()?).is_some().into()),
    // The thread runs the block, and is known by the place of the user's own.
    "__spawn(users_block, name, seed, &block)" => |pi, a| {
        let name = a[1].given().map(|name| pi.ruby().string_of(name)).transpose()?;
        let thread = pi.spawn(Fiber::calling(a.needed_block()?, &[]), a[0].proc()?, name.as_deref(), a[2].as_f64());
        let handle = Object::holding(&pi.shared.classes.thread, thread).into();
        pi.let_children_start(handle)
    },
    // The block runs before the first pass, and gives that its argument.
    "__live_loop(name, body, cues_itself, is_supervised, &block)" => live_loop,
    "__body_of_pass" => |pi, _| Ok(pi.body_of_pass().map(Value::Proc).into()),
    "__end_thread(thread)" => |_, a| Ok(life(&a[0]).map(|life| life.ends_at.set(f64::NEG_INFINITY)).into()),
    "__is_alive?(thread)" => |_, a| Ok(life(&a[0]).is_some_and(|life| life.ends_at.get() > 0.0).into()),
    "__steps(count)" => |pi, a| pi.take_steps(a[0].count()? as u32, Value::Nil),
}

fn life(thread: &Value) -> Option<Rc<Life>> {
    thread.held::<Weak<Life>>()?.upgrade()
}

impl Turn<'_> {
    pub(super) fn spawn(&mut self, fiber: Fiber, block: &Proc, name: Option<&str>, seed: Option<f64>) -> Weak<Life> {
        let label = name.map_or_else(|| format!("thread-{}", block.place().line()), str::to_owned);
        let Some(thread) = self.child(fiber, name.map(Symbol::new), &label, seed) else { return Weak::new() };
        let life = Rc::downgrade(&thread.state.life);
        self.start(thread, block);
        life
    }

    /// A new thread runs up to its first step before its parent goes on.
    pub(super) fn let_children_start(&mut self, answer: Value) -> Outcome {
        self.thread.half_steps |= 1;
        self.step_aside(answer)
    }
}

fn live_loop(pi: &mut Turn, a: Arguments) -> Outcome {
    let (name, run) = (a[0].name()?, pi.thread.run.number);
    let key = Symbol::new(&format!("live_loop_{name}"));
    let origin = Origin::new(NotationId::SonicPi, a[1].proc()?.place());
    let mut body = Body {
        block: a[1].proc()?.clone(),
        cues_itself: a[2].is_truthy(),
        is_supervised: a[3].is_truthy(),
        run,
        effect: pi.thread.own.effect.clone(),
    };
    if let Some(thread) = pi.child(Fiber::calling(a.needed_block()?, &[]), Some(key.clone()), &name, None) {
        let latest = pi.context.start_version(thread.state.recursion, origin, body);
        thread.state.life.live_loop.replace(Some(LiveLoop { name, latest, backoff: Default::default() }));
        pi.start(thread, a[1].proc()?);
    } else if let Some(life) = pi.shared.living(&key)
        && let Some(running) = life.live_loop.borrow_mut().as_mut()
    {
        // Only an edit moves a loop, and not a program that comes by it again inside another effect.
        if Body::of(&running.latest).run == run {
            body.effect = Body::of(&running.latest).effect.clone();
        }
        running.latest = pi.context.replace_version(&running.latest, origin, body);
    }
    let life = pi.shared.living(&key).map_or_else(Weak::new, |life| Rc::downgrade(&life));
    Ok(Object::holding(&pi.shared.classes.thread, life).into())
}

fn define(pi: &mut Turn, a: Arguments) -> Outcome {
    let (name, classes) = (a[0].name()?, &pi.world.classes);
    if classes.functions.own_method(&name).is_some() {
        let fault = Fault::argument(format!("{name} is one of Sonic Pi's own functions")).blame(a[0].brief());
        return Err(fault.help(format!("Call yours :my_{name}, for example.")).into());
    }
    pi.world.define_as(&classes.top_level, &name, a.needed_block()?);
    Ok(name.into())
}

fn read(pi: &mut Turn, path: &Value) -> Outcome<std::sync::Arc<Source>> {
    let path = pi.ruby().string_of(path)?;
    Source::read(&pi.locate(&path)).map_err(|error| fault("IOError", &error))
}

fn fault(class: &'static str, error: &Diagnostic) -> dacapo_ruby::Signal {
    Fault::new(class, error.message()).at(error.place().cloned()).into()
}

/// A fault in the text is told, and does not end the thread that asked for it.
fn start_run(pi: &mut Turn, source: &std::sync::Arc<Source>) -> Outcome {
    match pi.shared.load(pi.world, &Script::new(source, INHERITED_VARIABLES), pi.context.rate()) {
        Ok(top_level) => {
            let run = pi.shared.new_run(pi.thread.own.time, pi.thread.run.file.clone());
            let recursion = pi.context.scheduler.recursion(source.name());
            let mut thread = Thread::first(Fiber::calling(&top_level, &[]), run, recursion, pi.context.seed);
            (thread.state.half_steps, thread.state.is_kept) = (pi.thread.half_steps & !1, pi.thread.is_kept);
            pi.start(thread, &top_level);
        }
        Err(error) => pi.report(error),
    }
    Ok(Value::Nil)
}
