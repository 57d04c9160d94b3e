//! Writes an [`Expr`] as text in the small part of Steel that we rely on.
//!
//! No name or literal of the user's gets into that text: variables are numbered, and constants are the parameters of
//! an outer `lambda`. Each procedure that could loop begins by looking at the pulse, which is how budgets are kept.

mod leaves;
mod recursion;

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use self::recursion::{Enclosing, Recursive};
use crate::data::{Object, Val, integer, is_same};
use crate::globals::{GlobalId, Globals, Origin, Owner};
use crate::ir::{Definition, Expr, Lambda, Site, Var, Variable};
use crate::library::{Item, library};
use dacapo_core::Place;

/// Stands in the text for the unit's number, which is known only once the text is. Both are this wide.
pub(super) const UNIT: &str = "@@@@@@@@@@";

pub(super) const ADD: &str = "#%prim.+";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Literals {
    Inline,
    /// For `eval`: forms that differ only in their numbers share their compiled code.
    Apart,
}

pub(super) struct Lowered {
    /// A procedure that takes the constants, and returns one that takes nothing and runs the form.
    pub text: String,
    pub constants: Vec<Val>,
    /// Their ranges count from `body_start`.
    pub sites: Vec<Site>,
    pub body_start: usize,
    /// To be given the unit's number.
    pub unit: Rc<Cell<usize>>,
}

pub(super) fn slot(id: GlobalId) -> String {
    format!("g{}", id.0)
}

pub(super) fn lower(expr: &Expr, variables: &[Variable], globals: &mut Globals, literals: Literals) -> Lowered {
    let mut it = Lowering {
        variables,
        globals,
        literals,
        text: String::new(),
        constants: Vec::new(),
        sites: Vec::new(),
        names: HashMap::new(),
        names_given: 0,
        recursive: HashMap::new(),
        enclosing: None,
        unit: Rc::default(),
    };
    it.expr(expr);
    let parameters: String = (0..it.constants.len()).map(|index| format!("c{index} ")).collect();
    let head = format!("(lambda ({parameters}) (lambda () ");
    Lowered {
        text: format!("{head}{}))", it.text),
        constants: it.constants,
        sites: it.sites,
        body_start: head.len(),
        unit: it.unit,
    }
}

struct Lowering<'a> {
    variables: &'a [Variable],
    globals: &'a mut Globals,
    literals: Literals,
    text: String,
    constants: Vec<Val>,
    sites: Vec<Site>,
    /// The number in each variable's present name. Steel never sees a name bound twice.
    names: HashMap<Var, usize>,
    names_given: usize,
    recursive: HashMap<Var, Rc<Recursive>>,
    enclosing: Option<Enclosing>,
    unit: Rc<Cell<usize>>,
}

impl Lowering<'_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        let _ = write!(self.text, "{text} ");
    }

    /// Opens a call of one of the library's inner procedures.
    fn open(&mut self, name: &str) {
        let id = self.globals.find_or_add(Owner::Library, name);
        self.put(format_args!("({}", slot(id)));
    }

    fn close(&mut self, count: usize) {
        self.put(")".repeat(count));
    }

    fn at(&mut self, place: &Place, write: impl FnOnce(&mut Self, usize)) {
        let (index, start) = (self.sites.len(), self.text.len());
        self.sites.push(Site { text: start..start, place: place.clone() });
        write(self, index);
        self.sites[index].text.end = self.text.len();
    }

    fn fresh_name(&mut self) -> usize {
        self.names_given += 1;
        self.names_given
    }

    fn bind(&mut self, var: Var) {
        let name = self.fresh_name();
        self.names.insert(var, name);
        self.name(var);
    }

    fn name(&mut self, var: Var) {
        self.put(format_args!("v{}", self.names.get(&var).copied().unwrap_or(0)));
    }

    fn is_boxed(&self, var: Var) -> bool {
        self.variables[var.0].is_assigned
    }

    fn constant(&mut self, value: &Val) {
        match value {
            Val::BoolV(truth) => self.put(if *truth { "#t" } else { "#f" }),
            // Steel has instructions for these. It looks any other literal up more slowly than a variable.
            Val::IntV(number @ 0..=2) if self.literals == Literals::Inline => self.put(number),
            Val::Void => {
                let id = self.globals.find_or_add(Owner::Library, "%void");
                self.put(slot(id));
            }
            _ => {
                self.put(format_args!("c{}", self.constants.len()));
                self.constants.push(value.clone());
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Constant(value) => self.constant(value),
            Expr::Local(var) if self.recursive.contains_key(var) => self.recursive_value(*var),
            Expr::Local(var) if self.is_boxed(*var) => {
                self.open("%unbox");
                self.name(*var);
                self.close(1);
            }
            Expr::Local(var) => self.name(*var),
            Expr::Global(id, place) => self.global(*id, place),
            Expr::SetLocal(var, value) => {
                self.open("%set-box!");
                self.name(*var);
                self.expr(value);
                self.close(1);
            }
            Expr::SetGlobal(id, value, place) => self.store(*id, |it| {
                it.at(place, |it, _| {
                    it.open("%assign");
                    it.constant(&integer(id.0 as i64));
                    it.expr(value);
                    it.close(1);
                });
            }),
            Expr::Define(definition) => self.define(definition),
            Expr::If(parts) => self.form("(if", &parts[..]),
            Expr::Sequence(steps) => self.form("(begin", steps),
            Expr::Lambda(lambda) => self.lambda(lambda, &[], false),
            Expr::Let(bindings, body) => self.let_form(bindings, body),
            Expr::Fix(functions, body) => self.fix(functions, body),
            Expr::Call(parts, place) => self.at(place, |it, site| it.call(&parts[0], &parts[1..], place, site)),
        }
    }

    fn form(&mut self, opening: &str, parts: &[Expr]) {
        self.put(opening);
        parts.iter().for_each(|part| self.expr(part));
        self.close(1);
    }

    fn global(&mut self, id: GlobalId, place: &Place) {
        let is_own_name = self.enclosing.as_ref().is_some_and(|it| it.global == id && it.is_procedure);
        if self.globals[id].value.is_some() || self.globals[id].owner == Owner::Library || is_own_name {
            return self.put(slot(id));
        }
        self.at(place, |it, _| {
            it.open("%bound");
            it.constant(&integer(id.0 as i64));
            it.put(slot(id));
            it.close(1);
        });
    }

    fn store(&mut self, id: GlobalId, value: impl FnOnce(&mut Self)) {
        self.put(format_args!("(begin (set! {}", slot(id)));
        value(self);
        self.close(1);
        self.constant(&Val::Void);
        self.close(1);
    }

    fn store_definition(&mut self, origin: Origin, value: impl FnOnce(&mut Self)) {
        self.store(origin.global, |it| {
            it.open("%define");
            it.constant(&Object::Handle(Rc::new(origin)).into());
            value(it);
            it.close(1);
        });
    }

    fn define(&mut self, Definition { global, value, source }: &Definition) {
        let is_procedure = matches!(value, Expr::Lambda(_));
        let outer = self.enclosing.replace(Enclosing { global: *global, is_procedure, lifted: Vec::new() });
        self.put("(begin");
        let mut uses = value.globals();
        for lifted in self.lift(value, &mut Vec::new()) {
            uses.push(lifted.global);
            let origin = Origin { global: lifted.global, source: source.clone(), uses: Vec::new(), leaf: None };
            self.store_definition(origin, |it| it.lambda(lifted.lambda, &lifted.captured, true));
        }
        let leaf = (self.globals[*global].owner == Owner::User).then(|| self.leaf(value)).flatten().map(Rc::new);
        self.store_definition(Origin { global: *global, source: source.clone(), uses, leaf }, |it| it.expr(value));
        self.close(1);
        self.enclosing = outer;
    }

    fn let_form(&mut self, bindings: &[(Var, Expr)], body: &Expr) {
        if bindings.is_empty() {
            return self.expr(body);
        }
        self.put("(%plain-let (");
        for (var, value) in bindings {
            self.put("(");
            self.bind(*var);
            if self.is_boxed(*var) {
                self.open("%box");
            }
            self.expr(value);
            self.close(1 + usize::from(self.is_boxed(*var)));
        }
        self.close(1);
        self.expr(body);
        self.close(1);
    }

    /// `leading` are passed in before the procedure's own arguments. One that is `known` is only called by our own
    /// code, which passes its rest as one list.
    fn lambda(&mut self, lambda: &Lambda, leading: &[Var], known: bool) {
        let outer_names: Vec<_> = leading.iter().filter_map(|var| Some((*var, *self.names.get(var)?))).collect();
        self.put("(lambda");
        let is_all_rest = lambda.rest.is_some() && !known && lambda.parameters.is_empty();
        self.put(if is_all_rest { "" } else { "(" });
        leading.iter().chain(&lambda.parameters).for_each(|var| self.bind(*var));
        if let Some(rest) = lambda.rest {
            self.put(if known || is_all_rest { "" } else { "." });
            self.bind(rest);
        }
        self.close(usize::from(!is_all_rest));

        let mut opened = 2;
        let conversions = lambda.rest.filter(|_| !known).map(|rest| (rest, "%rest")).into_iter();
        let boxes: Vec<_> = lambda.parameters.iter().chain(&lambda.rest).filter(|var| self.is_boxed(**var)).collect();
        for (var, through) in conversions.chain(boxes.into_iter().map(|var| (*var, "%box"))) {
            let name = self.fresh_name();
            self.put(format_args!("(%plain-let ((v{name}"));
            self.open(through);
            self.name(var);
            self.close(3);
            self.names.insert(var, name);
            opened += 1;
        }
        self.put("(begin");
        if self.may_loop(&lambda.body) {
            self.at(&lambda.place, |it, _| it.poll());
        }
        self.expr(&lambda.body);
        self.close(opened);
        self.names.extend(outer_names);
    }

    fn poll(&mut self) {
        self.put("(if");
        self.open("%pulse");
        self.put(") (if");
        self.open("%check-in");
        self.open("%depth");
        self.close(2);
        self.open("%give-way");
        self.put(") #f) #f)");
    }

    /// A procedure that only calls Rust returns in any case.
    fn may_loop(&self, body: &Expr) -> bool {
        let mut may_loop = false;
        body.walk(&mut |part| {
            if let Expr::Call(parts, _) = part {
                may_loop |=
                    !matches!(parts[0], Expr::Global(id, _) if matches!(self.globals[id].value, Some(Val::FuncV(_))));
            }
        });
        may_loop
    }

    /// The name of the built-in that `procedure` stands for.
    fn built_in(&self, procedure: &Expr) -> Option<&str> {
        let Expr::Global(id, _) = procedure else { return None };
        let global = &self.globals[*id];
        (global.owner == Owner::Library || global.origin.is_none()).then_some(&*global.name)
    }

    fn marks_place(&self, procedure: &Expr, place: &Place) -> bool {
        !place.source().is_built_in()
            && (self.is_stepwise(procedure)
                || self.built_in(procedure).is_some_and(|name| library().needs_callers_place(name)))
    }

    fn is_stepwise(&self, procedure: &Expr) -> bool {
        matches!(procedure, Expr::Global(id, _) if matches!(self.globals[*id].value, Some(Val::BuiltIn(_))))
    }

    /// Steel's instruction for it gives our own results, and saves a call in nearly every recursion.
    fn is_a_plain_sum(&self, procedure: &Expr, args: &[Expr]) -> bool {
        let (Expr::Global(id, _), Some(Item::Native(add))) = (procedure, library().find(Owner::Library, "+")) else {
            return false;
        };
        let is_add = self.globals[*id].value.as_ref().is_some_and(|value| is_same(value, &Val::FuncV(add.call)));
        is_add && args.len() == 2 && !args.iter().all(|arg| matches!(arg, Expr::Constant(_)))
    }

    fn call(&mut self, procedure: &Expr, args: &[Expr], place: &Place, site: usize) {
        if let Expr::Local(var) = procedure
            && self.recursive_call(*var, args)
        {
            return;
        }
        if self.is_a_plain_sum(procedure, args) {
            return self.form(&format!("({ADD}"), args);
        }
        let built_in = self.built_in(procedure).filter(|_| !place.source().is_built_in());
        let schedules = matches!(built_in, Some("schedule" | "callback"));
        let marks_place = self.marks_place(procedure, place);
        if marks_place && args.is_empty() && self.is_stepwise(procedure) {
            self.put("(");
            self.open("%at");
            self.put(format_args!("{UNIT} {site}"));
            self.expr(procedure);
            self.close(1);
        } else if matches!(procedure, Expr::Global(..)) {
            self.put("(");
            self.expr(procedure);
        } else {
            // Steel would rewrite a lambda in this position, and check its arguments as it compiles.
            self.put("(");
            self.open("%procedure");
            self.expr(procedure);
            self.close(1);
        }
        for (index, arg) in args.iter().enumerate() {
            let mut opened = 0;
            if marks_place && index + 1 == args.len() {
                self.open("%at");
                self.put(format_args!("{UNIT} {site}"));
                opened += 1;
            }
            if let Some(name) = (schedules && index == 1).then(|| self.recursion_name(arg)).flatten() {
                self.open("%named");
                self.constant(&crate::data::string(name));
                opened += 1;
            }
            self.expr(arg);
            self.close(opened);
        }
        self.close(1);
    }
}
