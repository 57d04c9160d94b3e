//! Steel's compiler and virtual machine, and the only file that talks to its engine.
//!
//! Forms are compiled one at a time, never through `Engine::run`, which recycles slots. Steel keeps all that it has
//! compiled for good, so a form that it has seen before is not compiled again.

mod macros;
mod walk;

use std::cell::LazyCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use steel::SteelErr;
use steel::steel_vm::engine::Engine;

use self::walk::Walk;
use crate::data::{Answer, Object, Val, is_nil, list, split};
use crate::expand::{Expander, Host, Macros, TopLevel};
use crate::globals::{GlobalId, Owner};
use crate::ir::leaf::Leaf;
use crate::ir::{Expr, Variable};
use crate::library::{Item, library};
use crate::lower::{ADD, Literals, UNIT, lower, slot};
use crate::state::{Fault, FaultKind, Request, State, Wait};
use crate::{explain, natives};
use dacapo_core::reader::Datum;
use dacapo_core::{Diagnostic, Place};

pub(crate) enum Ending {
    Returned(Val),
    /// With the continuation that goes on.
    Waits(Wait, Val),
    Failed(Fault),
}

impl Ending {
    /// The call has only given way, and will go on.
    pub fn is_interim(&self) -> bool {
        matches!(self, Self::Waits(Wait::ForOthers, _))
    }
}

/// A top-level form.
pub(crate) enum Compiled {
    /// A procedure that runs it, and the globals that it uses.
    Run { thunk: Val, uses: Vec<GlobalId> },
    /// The forms of a `begin`.
    Forms(Vec<Datum>),
}

pub(crate) struct Machine {
    /// Starting it takes milliseconds, and a text that is only checked seldom needs it.
    engine: LazyCell<Engine>,
    state: Rc<State>,
    pub macros: Macros,
    /// Globals below this number have their slots.
    linked: usize,
    /// Library definitions that have yet to be compiled, and user's names that have yet to take a built-in's value.
    unloaded: Vec<&'static Datum>,
    inheriting: Vec<(GlobalId, GlobalId)>,
    /// Library definitions that have been compiled, and wait for all the others.
    unrun: Vec<(&'static Datum, Val)>,
    is_loading: bool,
    compiled: HashMap<String, (usize, Val)>,
    /// Steel resumes a continuation, and checks arguments, only from inside a procedure of its own. These pass on no
    /// argument, one, and a list of them.
    trampolines: Vec<Val>,
    /// Calling this empties Steel's stack and returns to Rust.
    exit: Val,
    /// Memory for running a leaf.
    stack: Vec<Val>,
    assigned: Vec<GlobalId>,
}

impl Machine {
    pub fn new(state: Rc<State>) -> Self {
        Self {
            engine: LazyCell::new(Engine::new_raw_no_kernel),
            state,
            macros: Macros::new(),
            linked: 0,
            unloaded: Vec::new(),
            inheriting: Vec::new(),
            unrun: Vec::new(),
            is_loading: false,
            compiled: HashMap::new(),
            trampolines: Vec::new(),
            exit: Val::Void,
            stack: Vec::new(),
            assigned: Vec::new(),
        }
    }

    fn start(&mut self) -> Answer<()> {
        let steel = steel::steel_vm::primitives::prelude();
        self.engine.register_value(ADD, steel.get("+".into()));
        let [call_cc, apply] = [("%call/cc", "call/cc"), ("%apply", "apply")].map(|(ours, theirs)| {
            let id = self.global(Owner::Library, ours);
            self.give_slots();
            self.store(id, steel.get(theirs.into()));
            slot(id)
        });
        let text = "(lambda (f) (f)) (lambda (f a) (f a))";
        let capture = format!("(lambda (f) (f ({call_cc} (lambda (k) k))))");
        self.trampolines = self.run_text(format!("{text} (lambda (f rest) ({apply} f rest)) {capture}"))?;
        let capture = self.trampolines.pop().unwrap_or(Val::Void);
        let identity = Val::FuncV(|args| Ok(args[0].clone()));
        self.exit = self.call(capture, &mut [identity]).map_err(|fault| fault.diagnostic)?;
        for (name, value) in [("%exit", self.exit.clone()), ("%void", Val::Void), ("%depth", natives::depth())] {
            let id = self.global(Owner::Library, name);
            self.give_slots();
            self.store(id, value);
        }
        Ok(())
    }

    pub fn store(&mut self, id: GlobalId, value: Val) {
        self.engine.update_value(&slot(id), value.clone());
        let global = &mut self.state.globals.borrow_mut()[id];
        (global.value, global.leaf) = (Some(value), None);
    }

    fn give_slots(&mut self) {
        while self.linked < self.state.globals.borrow().len() {
            let id = GlobalId(self.linked);
            self.linked += 1;
            self.engine.register_value(&slot(id), Val::Void);
            let (owner, name) = {
                let global = &self.state.globals.borrow()[id];
                (global.owner, global.name.clone())
            };
            match library().find(owner, &name) {
                Some(Item::Native(native)) => {
                    native.stepwise.inspect(|_| _ = self.global(Owner::Library, natives::SEE_THROUGH));
                    self.store(id, native.procedure());
                }
                Some(Item::Pitch(pitch)) => self.store(id, crate::data::integer(pitch)),
                Some(Item::Definition(form)) if owner == Owner::Library => self.unloaded.push(form),
                Some(Item::Definition(_)) => self.inheriting.push((id, self.global(Owner::Library, &name))),
                None if self.state.is_a_sound(&name) => self.store(id, Object::Sound(name).into()),
                _ => {}
            }
        }
    }

    /// Gives every global that has been named its slot, and its value if it is built in.
    pub fn link(&mut self) -> Answer<()> {
        if self.trampolines.is_empty() {
            self.start()?;
        }
        self.give_slots();
        if std::mem::replace(&mut self.is_loading, true) {
            return Ok(());
        }
        let loaded = self.load_the_prelude();
        self.is_loading = false;
        loaded?;
        for (user, built_in) in std::mem::take(&mut self.inheriting) {
            let value = self.state.globals.borrow()[built_in].value.clone();
            self.store(user, value.unwrap_or(Val::Void));
        }
        Ok(())
    }

    /// Takes a step of what makes [`link`](Self::link) slow, and says whether there was one.
    pub fn prepare_to_link(&mut self) -> Answer<bool> {
        if self.trampolines.is_empty() {
            return self.start().map(|()| true);
        }
        self.give_slots();
        self.is_loading = true;
        let compiled = self.compile_a_definition();
        self.is_loading = false;
        compiled
    }

    fn compile_a_definition(&mut self) -> Answer<bool> {
        let Some(form) = self.unloaded.pop() else { return Ok(false) };
        if let Compiled::Run { thunk, .. } = self.compile_form(form, Owner::Library)? {
            self.unrun.push((form, thunk));
        }
        Ok(true)
    }

    /// Procedures come first, since computing a value may call any of them. Values come as the prelude has them.
    fn load_the_prelude(&mut self) -> Answer<()> {
        while self.compile_a_definition()? {}
        let mut thunks = std::mem::take(&mut self.unrun);
        let is_value = |form: &Datum| form.as_list().is_some_and(|parts| parts[1].as_symbol().is_some());
        thunks.sort_by_key(|(form, _)| (is_value(form), std::ptr::from_ref(*form)));
        thunks.into_iter().try_for_each(|(form, thunk)| self.call_at_once(thunk, Vec::new(), &form.place).map(drop))
    }

    pub fn compile_form(&mut self, form: &Datum, owner: Owner) -> Answer<Compiled> {
        let mut expander = Expander::new(self, None);
        let (expanded, variables) = (expander.top_level(form, owner)?, expander.variables);
        Ok(match expanded {
            TopLevel::Run(expr) => {
                Compiled::Run { uses: expr.globals(), thunk: self.compile(&expr, &variables, form, Literals::Inline)? }
            }
            TopLevel::Forms(forms) => Compiled::Forms(forms),
        })
    }

    /// For `eval`: a procedure that runs `code`, or a list of forms to take in turn.
    fn compile_value(&mut self, code: &Val, place: &Place) -> Answer {
        let mut expander = Expander::new(self, None);
        let form = expander.code_of(code, place)?;
        match (expander.top_level(&form, Owner::User)?, expander.variables) {
            (TopLevel::Run(expr), variables) => self.compile(&expr, &variables, &form, Literals::Apart),
            (TopLevel::Forms(forms), _) => Ok(list(forms.into_iter().map(|form| Object::Form(form.into()).into()))),
        }
    }

    pub fn compile(&mut self, expr: &Expr, variables: &[Variable], form: &Datum, literals: Literals) -> Answer {
        self.link()?;
        let mut lowered = lower(expr, variables, &mut self.state.globals.borrow_mut(), literals);
        self.link()?;
        // Forms that share code share their places too, so only versions of the same form may.
        let identity = match expr {
            Expr::Define(_) => String::new(),
            _ if form.is_large() => format!("{:?}", form.place.bytes()),
            _ if literals == Literals::Apart => form.place.text().into(),
            _ => form.to_string(),
        };
        let key = format!("{}{identity}{}", form.place.source().name(), lowered.text);
        let (sites, mut units) = ((lowered.body_start, lowered.sites), self.state.units.borrow_mut());
        let factory = match self.compiled.get(&key) {
            Some((unit, factory)) => {
                units[*unit] = sites;
                lowered.unit.set(*unit);
                drop(units);
                factory.clone()
            }
            None => {
                let unit = units.len();
                units.push(sites);
                lowered.unit.set(unit);
                drop(units);
                let text = lowered.text.replace(UNIT, &format!("{unit:>width$}", width = UNIT.len()));
                let factory = self.run_text(format!("{text};{unit}")).map_err(|error| error.at(&form.place))?.pop();
                self.compiled.entry(key).or_insert((unit, factory.unwrap_or(Val::Void))).1.clone()
            }
        };
        self.call(factory, &mut lowered.constants).map_err(|fault| fault.diagnostic.at(&form.place))
    }

    fn run_text(&mut self, text: String) -> Answer<Vec<Val>> {
        let engine = &mut self.engine;
        let run = || {
            let program = engine.emit_raw_program_no_path(text)?;
            let executable = engine.raw_program_to_executable(program)?;
            engine.run_executable(&executable)
        };
        let cause = match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(values)) => return Ok(values.into_iter().filter(|value| matches!(value, Val::Closure(_))).collect()),
            Ok(Err(error)) => error.to_string(),
            Err(_) => "the compiler gave up".into(),
        };
        Err(Diagnostic::error(format!("cannot compile this form: {cause}")))
    }

    /// Calls a procedure or a continuation, and sees to its `eval`s and its handlers until it ends or waits.
    /// `place` stands in where code has none.
    #[inline]
    pub fn run(&mut self, procedure: Val, args: &mut [Val], place: &Place) -> Ending {
        match self.call(procedure, args) {
            Ok(value) if self.state.request.borrow().is_none() => Ending::Returned(value),
            result => self.see_through(result, place),
        }
    }

    #[inline]
    pub fn run_leaf(&mut self, leaf: &Leaf, args: &[Val]) -> Result<(), Box<Fault>> {
        let mut walk = Walk { state: &self.state, stack: &mut self.stack, assigned: &mut self.assigned };
        let outcome = catch_unwind(AssertUnwindSafe(|| walk.run(leaf, args)));
        while let Some(id) = self.assigned.pop() {
            let value = self.state.globals.borrow()[id].value.clone();
            self.store(id, value.unwrap_or(Val::Void));
        }
        outcome.unwrap_or_else(|_| Err(self.recover_from_a_panic().into()))
    }

    fn see_through(&mut self, mut result: Result<Val, Fault>, place: &Place) -> Ending {
        loop {
            result = match (result, self.state.request.take()) {
                (Ok(value), None) => return Ending::Returned(value),
                (Ok(_), Some((Request::Wait(wait), rest))) => return Ending::Waits(wait, rest),
                (Ok(_), Some((Request::Compile(code), rest))) => {
                    let place = self.state.callers_place().unwrap_or_else(|| place.clone());
                    self.compile_value(&code, &place).map_err(Fault::from).and_then(|unit| self.call(rest, &mut [unit]))
                }
                (Err(fault), _) => {
                    let has_handlers =
                        self.state.dynamic.borrow().as_ref().and_then(split).is_some_and(|state| !is_nil(&state.0));
                    let irritants = match fault.kind {
                        FaultKind::Raised(irritants) if has_handlers => irritants,
                        FaultKind::BuiltIn(_) if has_handlers => crate::data::nil(),
                        _ => return Ending::Failed(fault),
                    };
                    let condition = Object::Condition(fault.diagnostic, irritants).into();
                    self.value_of(self.global(Owner::Library, "raise"))
                        .map_err(Fault::from)
                        .and_then(|raise| self.call(raise, &mut [condition]))
                }
            };
        }
    }

    #[inline]
    pub fn value_of(&mut self, id: GlobalId) -> Answer {
        if let Some(value) = &self.state.globals.borrow()[id].value {
            return Ok(value.clone());
        }
        self.first_value_of(id)
    }

    #[cold]
    fn first_value_of(&mut self, id: GlobalId) -> Answer {
        self.link()?;
        let globals = self.state.globals.borrow();
        globals[id].value.clone().ok_or_else(|| explain::undefined(&self.state, id))
    }

    #[inline]
    fn call(&mut self, procedure: Val, args: &mut [Val]) -> Result<Val, Fault> {
        let fits = matches!(&procedure, Val::Closure(it) if it.arity() == args.len() && !it.is_multi_arity());
        if fits { self.enter(procedure, args) } else { self.call_by_trampoline(procedure, args) }
    }

    fn call_by_trampoline(&mut self, procedure: Val, args: &[Val]) -> Result<Val, Fault> {
        let trampoline = self.trampolines.get(args.len().min(2)).cloned();
        let trampoline = trampoline.ok_or_else(|| Diagnostic::error("Steel did not start"))?;
        match args {
            [] => self.enter(trampoline, &mut [procedure]),
            [only] => self.enter(trampoline, &mut [procedure, only.clone()]),
            _ => self.enter(trampoline, &mut [procedure, Val::ListV(args.iter().cloned().collect())]),
        }
    }

    #[inline]
    fn enter(&mut self, closure: Val, args: &mut [Val]) -> Result<Val, Fault> {
        let engine = &mut self.engine;
        match catch_unwind(AssertUnwindSafe(|| engine.call_function_with_args_from_mut_slice(closure, args))) {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(error)) => Err(explain::fault(&self.state, &error, self.place_of(&error))),
            Err(_) => Err(self.recover_from_a_panic()),
        }
    }

    #[cold]
    fn recover_from_a_panic(&mut self) -> Fault {
        self.stack.clear();
        let _ = self.engine.call_function_with_args(self.trampolines[1].clone(), vec![self.exit.clone(), Val::Void]);
        let diagnostic = Diagnostic::error("the interpreter failed here, through a fault of its own");
        Fault { diagnostic: self.state.callers_place().iter().fold(diagnostic, Diagnostic::at), kind: FaultKind::Limit }
    }

    /// The innermost site around the instruction that failed.
    fn place_of(&self, error: &SteelErr) -> Option<Place> {
        let span = error.span()?;
        let text = self.engine.get_source(&span.source_id()?)?;
        let units = self.state.units.borrow();
        let (body_start, sites) = units.get(text.rsplit_once(';')?.1.parse::<usize>().ok()?)?;
        let offset = (span.start as usize).checked_sub(*body_start)?;
        sites.iter().rfind(|site| site.text.contains(&offset)).map(|site| site.place.clone())
    }
}
