//! Follows a Scheme program without running it: the top level once, and then each task until nothing new is learnt.

mod beats;
mod built_ins;
mod calls;
mod patterns;
mod scheduling;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::patterns::Pattern;
use super::linear::{Linear, Unknowns};
use super::survey::Survey;
use super::tasks::{Effect, Task};
use super::value::{Closure, Value};
use crate::{Checker, Code, Finding, Interval};
use dacapo_core::{NotationId, Place};
use dacapo_scheme::ir::{Expr, Lambda, Var};
use dacapo_scheme::is_built_in;
use dacapo_scheme::outline::{GlobalId, Literal, Outline, Val, literal};

/// The steps that a reading may take: this many, and so many more for each byte.
const FUEL: usize = 500_000;
const FUEL_PER_BYTE: usize = 100;

/// How deeply expressions and calls are followed.
const DEEPEST: usize = 3000;

/// None where control does not go on.
type Flow<'p> = Option<Value<'p>>;

#[derive(Default)]
pub(super) struct Reading<'p> {
    /// By form: the samples that it waits for, and the time at its end.
    pub times: Vec<(Interval, Interval)>,
    pub top_level: Vec<Effect>,
    /// What the procedures do that the text does not call, each with whether it is running already.
    pub uncalled: Vec<(Vec<Effect>, bool)>,
    pub tasks: Vec<Task<'p>>,
    pub patterns: FxHashMap<Arc<str>, Pattern>,
    pub metronomes: Vec<Metronome>,
    /// The procedures that the text sets going as tasks.
    pub started: FxHashSet<Arc<str>>,
    pub gave_up_at: Option<Place>,
}

#[derive(Clone, Copy)]
pub(super) struct Metronome {
    /// In samples.
    pub beat: f64,
    /// If not, `beat` only stands in for the real length.
    pub is_steady: bool,
}

/// One call of a procedure.
struct Frame<'p> {
    closure: Option<Rc<Closure<'p>>>,
    form: usize,
    variables: FxHashMap<Var, Value<'p>>,
    /// As they were when it was called.
    conditions: Conditions,
    now: Linear,
    unfollowed_calls: usize,
    /// It stands for all further calls of a recursion that is not followed to its end.
    stands_for_all: bool,
}

/// How many tests lie around the code that is being followed.
#[derive(Clone, Copy, Default, PartialEq)]
struct Conditions {
    decided: usize,
    open: usize,
}

struct Interpreter<'p> {
    outline: &'p Outline,
    survey: &'p Survey,
    checker: &'p Checker,
    reading: Reading<'p>,
    unknowns: Unknowns,
    globals: FxHashMap<Arc<str>, Value<'p>>,
    /// The variables that each procedure, or each group of them, takes from around it.
    free_variables: FxHashMap<*const Lambda, Rc<[Var]>>,
    called: FxHashSet<*const Lambda>,
    waiting_built_ins: FxHashMap<Box<str>, bool>,
    frames: Vec<Frame<'p>>,
    conditions: Conditions,
    /// How many calls have been met of procedures that are not known, and so may wait.
    unfollowed_calls: usize,
    effects: Vec<Effect>,
    /// The time of the task that is being followed, and the present, which is later once it has waited.
    start: Linear,
    now: Linear,
    /// The top-level call that it goes back to. None at the top level.
    root: Option<usize>,
    roots: usize,
    /// By root, place of the `schedule`, procedure and number of arguments.
    task_of: FxHashMap<(usize, usize, *const Lambda, usize), usize>,
    pending: VecDeque<usize>,
    /// What the top level schedules, which is looked at when it has defined all that it does.
    postponed: Vec<scheduling::Request<'p>>,
    depth: usize,
    fuel: usize,
}

pub(super) fn read<'p>(outline: &'p Outline, survey: &'p Survey, checker: &'p Checker, bytes: usize) -> Reading<'p> {
    let beat = checker.options.settings.rate.hz() * 60.0 / dacapo_time::Tempo::default().bpm();
    let shared = Metronome { beat, is_steady: !checker.background.is_present() };
    let mut unknowns = Unknowns::default();
    let now = if checker.background.is_present() { unknowns.symbol(Interval::FROM_ZERO) } else { Linear::default() };
    let mut interpreter = Interpreter {
        outline,
        survey,
        checker,
        reading: Reading { metronomes: vec![shared], ..Reading::default() },
        unknowns,
        globals: FxHashMap::default(),
        free_variables: FxHashMap::default(),
        called: FxHashSet::default(),
        waiting_built_ins: FxHashMap::default(),
        frames: Vec::new(),
        conditions: Conditions::default(),
        unfollowed_calls: 0,
        effects: Vec::new(),
        start: now.clone(),
        now,
        root: None,
        roots: 0,
        task_of: FxHashMap::default(),
        pending: VecDeque::new(),
        postponed: Vec::new(),
        depth: 0,
        fuel: FUEL + FUEL_PER_BYTE * bytes,
    };
    interpreter.top_level();
    interpreter.uncalled();
    interpreter.reading
}

impl<'p> Interpreter<'p> {
    fn top_level(&mut self) {
        for (index, form) in self.outline.forms.iter().enumerate() {
            // What looks like a call may now be the use of a macro.
            self.effects.extend(form.follows_unseen_code.then_some(Effect::MayHalt));
            let before = self.now.clone();
            self.frames = vec![self.frame(None, index)];
            if self.eval(&form.expr).is_none() {
                self.effects.push(Effect::MayHalt);
            }
            self.reading.times.push((self.now.minus(&before).bounds(), self.now.minus(&self.start).bounds()));
        }
        // Tasks may run while the top level waits, and so meet any version of what it defines.
        if self.now != self.start {
            let redefined = self.survey.definitions.iter().filter(|(_, forms)| forms.len() > 1);
            redefined.for_each(|(name, _)| _ = self.globals.insert(name.clone(), Value::unknown(&mut self.unknowns)));
        }
        self.reading.top_level = self.take_up_postponed();
        self.follow_tasks();
        self.reading.started = self.reading.tasks.iter().map(|task| task.name.clone()).collect();
    }

    /// A procedure that nothing calls is for the performer to start, or replaces one that is running.
    fn uncalled(&mut self) {
        let procedures =
            self.globals.values().filter_map(|it| if let Value::Closure(it) = it { Some(it.clone()) } else { None });
        let mut procedures = Vec::from_iter(procedures);
        procedures.sort_by_key(|closure| (closure.form, closure.name.clone()));
        for closure in procedures {
            if !self.called.contains(&std::ptr::from_ref(closure.lambda)) {
                let arguments = Vec::from_iter(closure.lambda.parameters.iter().map(|_| self.unknown()));
                self.roots += 1;
                let effects = self.as_task(self.roots, Interval::FROM_ZERO, |this| this.invoke(&closure, arguments));
                let is_running = closure.name.as_ref().is_some_and(|name| self.checker.background.runs(name));
                self.reading.uncalled.push((effects, is_running));
                self.follow_tasks();
            }
        }
    }

    fn as_task(&mut self, root: usize, times: Interval, work: impl FnOnce(&mut Self) -> Flow<'p>) -> Vec<Effect> {
        self.now = self.unknowns.symbol(times);
        (self.start, self.root, self.frames) = (self.now.clone(), Some(root), Vec::new());
        self.record(work).0
    }

    fn frame(&self, closure: Option<Rc<Closure<'p>>>, form: usize) -> Frame<'p> {
        Frame {
            closure,
            form,
            variables: FxHashMap::default(),
            conditions: self.conditions,
            now: self.now.clone(),
            unfollowed_calls: self.unfollowed_calls,
            stands_for_all: false,
        }
    }

    fn record<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Vec<Effect>, T) {
        let outer = std::mem::take(&mut self.effects);
        let result = work(self);
        (std::mem::replace(&mut self.effects, outer), result)
    }

    fn unknown(&mut self) -> Value<'p> {
        Value::unknown(&mut self.unknowns)
    }

    /// The result of code that is not followed, which may fail or jump out.
    fn unfollowed(&mut self) -> Flow<'p> {
        self.effects.push(Effect::MayHalt);
        Some(self.unknown())
    }

    fn fault(&mut self, finding: Finding) {
        self.effects.push(Effect::Fault(
            Finding { is_immediate: self.root.is_none() && self.now == self.start, ..finding }.into(),
        ));
    }

    fn eval(&mut self, expr: &'p Expr) -> Flow<'p> {
        if self.fuel == 0 || self.depth > DEEPEST {
            let form = self.frames.last().map_or(0, |frame| frame.form);
            self.reading.gave_up_at.get_or_insert_with(|| self.outline.forms[form].datum.place.clone());
            return self.unfollowed();
        }
        (self.fuel, self.depth) = (self.fuel - 1, self.depth + 1);
        let flow = self.expression(expr);
        self.depth -= 1;
        flow
    }

    fn expression(&mut self, expr: &'p Expr) -> Flow<'p> {
        let form = &self.outline.forms[self.frames.last()?.form];
        Some(match expr {
            Expr::Constant(value) => match self.constant(value, 0) {
                Value::Bool(false) if form.is_incomplete => self.unfollowed()?,
                value => value,
            },
            Expr::Local(var) => {
                let value = self.frames.last()?.variables.get(var).filter(|_| !form.variables[var.0].is_assigned);
                value.cloned().unwrap_or_else(|| self.unknown())
            }
            Expr::Global(global, place) => self.global(*global, place),
            Expr::SetLocal(_, value) | Expr::SetGlobal(_, value, _) => self.eval(value).map(|_| self.unknown())?,
            Expr::Define(definition) => {
                let (name, value) = (self.outline.name(definition.global).0, self.eval(&definition.value)?);
                let value = named(value, &name, true);
                self.globals.insert(name, value);
                self.unknown()
            }
            Expr::If(parts) => return self.branch(parts),
            Expr::Lambda(lambda) => Value::Closure(self.closure(lambda, &[], None)),
            Expr::Sequence(steps) => steps.iter().try_fold(Value::Bool(false), |_, step| self.eval(step))?,
            Expr::Let(bindings, body) => {
                for (var, value) in bindings {
                    let value = named(self.eval(value)?, &form.variables[var.0].name, false);
                    self.frames.last_mut()?.variables.insert(*var, value);
                }
                self.eval(body)?
            }
            Expr::Fix(group, body) => {
                for (var, lambda) in group {
                    let closure = self.closure(lambda, group, Some(form.variables[var.0].name.clone()));
                    self.frames.last_mut()?.variables.insert(*var, Value::Closure(closure));
                }
                self.eval(body)?
            }
            Expr::Call(parts, place) => {
                let callee = self.eval(&parts[0])?;
                let arguments = parts[1..].iter().map(|part| self.eval(part)).collect::<Option<_>>()?;
                self.call(&callee, arguments, place)?
            }
        })
    }

    fn constant(&mut self, value: &Val, depth: usize) -> Value<'p> {
        match literal(value) {
            Literal::Number(number) => Value::Number(number.into()),
            Literal::Bool(truth) => Value::Bool(truth),
            Literal::Name(name) => Value::Name(name),
            Literal::List(items, end) if depth < 2 => {
                self.fuel = self.fuel.saturating_sub(items.len());
                let items = Vec::from_iter(items.iter().map(|item| self.constant(item, depth + 1)));
                match (&items[..], end) {
                    (_, None) => Value::list(items, &mut self.unknowns),
                    ([head], Some(end)) => Value::Pair([head.clone(), self.constant(&end, depth + 1)].into()),
                    _ => self.unknown(),
                }
            }
            _ => self.unknown(),
        }
    }

    fn global(&mut self, global: GlobalId, place: &Place) -> Value<'p> {
        match self.outline.name(global) {
            (name, true) => self.built_in_value(name),
            (name, false) => self.named_global(name, place),
        }
    }

    fn named_global(&mut self, name: Arc<str>, place: &Place) -> Value<'p> {
        let is_elsewhere = self.checker.background.defines(NotationId::Scheme, &name);
        match self.globals.get(&name) {
            _ if self.survey.assigned.contains(&name) => {}
            Some(value) => return value.clone(),
            None if is_elsewhere => {}
            None if is_built_in(&name) => return self.built_in_value(name),
            None if self.survey.has_unseen_code || self.outline.is_a_sound(&name) => {}
            None => match self.survey.definitions.get(&name) {
                Some(forms) if self.root.is_none() => {
                    let finding =
                        Code::UsedBeforeDefined.error_if(true, place, format!("{name} is used before it is defined"));
                    let help = format!("Move the definition of {name} above this line.");
                    self.fault(finding.label(&forms[0], "defined here").help(help));
                }
                Some(_) => {}
                None => self.fault(Code::UnknownName.error_if(true, place, format!("{name} is not defined"))),
            },
        }
        self.unknown()
    }

    fn branch(&mut self, [test, yes, no]: &'p [Expr; 3]) -> Flow<'p> {
        let (truth, outer) = (self.eval(test)?.truth(), self.conditions);
        if let Some(truth) = truth {
            self.conditions.decided += usize::from(!matches!(test, Expr::Constant(_)));
            let flow = self.eval(if truth { yes } else { no });
            self.conditions = outer;
            return flow;
        }
        self.conditions.open += 1;
        let before = self.now.clone();
        let [(yes, one), (no, other)] = [yes, no].map(|arm| {
            self.now = before.clone();
            self.record(|this| match this.eval(arm) {
                Some(value) => Some((value, this.now.clone())),
                None => this.unfollowed().and(None),
            })
        });
        self.conditions = outer;
        self.effects.extend((!yes.is_empty() || !no.is_empty()).then_some(Effect::Branch([yes, no])));
        let (value, now) = match (one, other) {
            (Some(one), Some(other)) => {
                (one.0.or(&other.0, &mut self.unknowns), self.unknowns.either(&one.1, &other.1))
            }
            (one, other) => one.or(other)?,
        };
        self.now = now;
        Some(value)
    }
}

/// A procedure is known by the first name that it is given.
fn named<'p>(value: Value<'p>, name: &Arc<str>, is_global: bool) -> Value<'p> {
    match value {
        Value::Closure(closure) if closure.name.is_none() || is_global && !closure.is_global => {
            Value::Closure(Rc::new(Closure { name: Some(name.clone()), is_global, ..Closure::clone(&closure) }))
        }
        value => value,
    }
}
