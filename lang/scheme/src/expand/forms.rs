//! The special forms, with their help, and those of them that bind and define.

use super::scope::Binding;
use super::{Expander, Macro, Use, conditionals, quotation};
use crate::data::{Answer, Object};
use crate::ir::{Definition, Expr};
use crate::library::{Help, is_built_in};
use dacapo_core::reader::{Datum, Kind, Symbol};
use dacapo_core::{Diagnostic, Place};

pub(crate) struct Form {
    pub help: Help<'static>,
    pub(super) expand: fn(&mut Expander, &Use) -> Answer<Expr>,
}

impl Form {
    pub fn name(&self) -> &'static str {
        self.help.name()
    }
}

macro_rules! forms {
    ($($signature:literal $text:literal $example:literal => $expand:expr;)*) => {
        &[$(Form { help: Help { signature: $signature, text: $text, example: $example }, expand: $expand }),*]
    };
}

pub(crate) static FORMS: &[Form] = forms! {
    "(define name value)"
    "Binds a name. `(define (name parameter …) body …)` defines a procedure. A running recursion takes up a new \
     definition at its next call."
    "(define (up pitch) (+ pitch 12)) (up 60) ; => 72" => define;
    "(lambda (parameter …) body …)" "A procedure. A name after a dot, or in place of the list, takes the rest."
    "((lambda (first . rest) rest) 1 2 3) ; => (2 3)" => lambda;
    "(set! name value)" "Changes a variable." "(define n 1) (set! n 2) n ; => 2" => assign;
    "(let ((name value) …) body …)" "Local variables. `(let loop ((name value) …) body …)` also names a loop."
    "(let loop ((n 3) (sum 0)) (if (= n 0) sum (loop (- n 1) (+ sum n)))) ; => 6" => |it, form| it.let_form(form);
    "(let* ((name value) …) body …)" "Local variables, each of which can use those before it."
    "(let* ((root 60) (fifth (+ root 7))) fifth) ; => 67" => |it, form| it.let_star(form);
    "(letrec ((name value) …) body …)" "Local variables that can all use each other."
    "(letrec ((down (lambda (n) (if (= n 0) 'done (down (- n 1)))))) (down 3)) ; => done" => |it, form| it.letrec(form);
    "(letrec* ((name value) …) body …)" "As `letrec`; the values are computed in order."
    "(letrec* ((a 1) (b (+ a 1))) b) ; => 2" => |it, form| it.letrec(form);
    "(begin form …)" "Runs the forms in order, and gives the last value." "(begin 1 2) ; => 2"
    => |it, form| Ok(Expr::sequence(it.expand_each(form.args, form.scope)?));
    "(if test then [else])" "Chooses. Only `#f` is false." "(if (> 2 1) 'yes 'no) ; => yes" => conditionals::branch;
    "(cond (test form …) … [(else form …)])" "Runs the first clause whose test holds. `(test => f)` calls f on the value."
    "(cond ((> 1 2) 'a) (else 'b)) ; => b" => conditionals::cond;
    "(case key ((datum …) form …) … [(else form …)])" "Runs the clause that lists the key."
    "(case 3 ((1 2) 'low) ((3 4) 'high)) ; => high" => conditionals::case;
    "(and test …)" "The first false value, or else the last value." "(and 1 2) ; => 2" => conditionals::and;
    "(or test …)" "The first true value." "(or #f 2) ; => 2" => conditionals::or;
    "(when test form …)" "Runs the forms if the test holds." "(when #t 1 2) ; => 2" => conditionals::when;
    "(unless test form …)" "Runs the forms if the test is false." "(unless #f 1 2) ; => 2" => conditionals::when;
    "(quote datum)" "Data, not code. Short: `'datum`." "'(c4 60) ; => (c4 60)" => quotation::quote;
    "(quasiquote datum)" "Data with holes, written with a backquote. `,x` fills in a value, and `,@x` a list's items."
    "`(1 ,(+ 1 1) ,@(list 3 4)) ; => (1 2 3 4)" => quotation::quasiquote;
    "(define-macro (name parameter …) body …)" "A macro that computes its code. Its names are not renamed."
    "(define-macro (twice form) `(begin ,form ,form)) (define n 0) (twice (set! n (+ n 1))) n ; => 2" => define_syntax;
    "(define-syntax name (syntax-rules (literal …) (pattern template) …))" "A hygienic macro."
    "(define-syntax first-of (syntax-rules () ((_ a b ...) a))) (first-of 1 2 3) ; => 1" => define_syntax;
    "(let-syntax ((name rules) …) body …)" "Local macros."
    "(let-syntax ((one (syntax-rules () ((_) 1)))) (one)) ; => 1" => |it, form| it.let_syntax(form);
    "(letrec-syntax ((name rules) …) body …)" "Local macros that can use each other."
    "(letrec-syntax ((one (syntax-rules () ((_) 1)))) (one)) ; => 1" => |it, form| it.let_syntax(form);
    "(spaces:take [(timeout samples)] field …)"
    "Waits for a tuple that matches, takes it out of the space, and gives it; or `#f` at the time-out. A field is a \
     value that it must equal, `_` for any, `'name` to bind that name here, a test such as `(> 60)` or \
     `(regex \"^bass\")`, or several of these in an `and`."
    "(spaces:write \"note\" 64) (spaces:take \"note\" (and 'pitch (> 60))) pitch ; => 64" => |it, form| it.search(form, true);
    "(spaces:read [(timeout samples)] field …)" "As `spaces:take`, but leaves the tuple where it is."
    "(spaces:read (timeout *second*) \"key\" _) ; => #f" => |it, form| it.search(form, false);
    "(define-synth name ((option default) …) body …)" "Defines a synth, in the DSP language. Its sounding voices change over."
    "(define-synth hum ((note 48)) (* (sine-wave (midi->hz note)) (envelope)))" => define_sound;
    "(define-fx name ((option default) …) body …)" "Defines an effect on the signal `in`, in the DSP language."
    "(define-fx soft ((drive 4)) (tanh (* drive in)))" => define_sound;
    "(define-kit name (note synth (option value) …) …)" "Defines a synth that plays another on each note."
    "(define-kit pair (36 kick) (38 snare (tune 2)))" => define_sound;
    "(define-dsp (name parameter …) body …)" "Defines a function for synths and effects to use."
    "(define-dsp (twice signal) (* 2 signal))" => define_sound;
};

/// What a `define` binds, and how it gets the value.
pub(super) enum Defined {
    Value(Option<Datum>),
    Procedure { parameters: Datum, body: Vec<Datum>, place: Place },
}

pub(super) fn parse_define(form: &Use) -> Answer<(Symbol, Defined)> {
    let [target, body @ ..] = form.args else { return Err(form.misshapen()) };
    if let Some(name) = target.as_symbol().filter(|_| body.len() < 2) {
        return Ok((name.clone(), Defined::Value(body.first().cloned())));
    }
    let (mut target, mut body, place) = (target, body.to_vec(), &form.whole.place);
    loop {
        let (head, parameters) = match &target.kind {
            _ if body.is_empty() => return Err(form.misshapen()),
            Kind::List(items) if !items.is_empty() => (&items[0], Datum::list(&items[1..], &target.place)),
            Kind::Dotted(items, rest) => {
                (&items[0], Datum::dotted(items[1..].to_vec(), (**rest).clone(), &target.place))
            }
            _ => return Err(form.misshapen()),
        };
        if let Some(name) = head.as_symbol() {
            return Ok((name.clone(), Defined::Procedure { parameters, body, place: place.clone() }));
        }
        // `(define ((f a) b) …)` defines a procedure that gives one. No user can write this name.
        let inner = Datum::symbol("inner procedure", place);
        let keyword = form.whole.as_list().map(|parts| parts[0].clone());
        let heading = Datum::dotted(vec![inner.clone()], parameters, place);
        let definition = Vec::from_iter(keyword.into_iter().chain([heading]).chain(body));
        (target, body) = (head, vec![Datum::list(definition, place), inner]);
    }
}

fn only_at_the_top(form: &Use) -> Answer<()> {
    if form.scope.is_top() {
        return Ok(());
    }
    let error = Diagnostic::error(format!("{} cannot stand inside an expression", form.form.name()));
    Err(error.with_help("Put it directly in the body of the procedure or let, or use set!."))
}

fn define(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    only_at_the_top(form)?;
    let (symbol, defined) = parse_define(form)?;
    let (owner, name) = (form.scope.owner, &symbol.name);
    if !matches!(expander.top_level_binding(owner, name), Binding::Global(_)) {
        expander.macros().insert(name.clone(), None);
    }
    let global = expander.machine.global(owner, name);
    let value = expander.defined_value(&defined, form.scope)?;
    Ok(Expr::Define(Box::new(Definition { global, value, source: form.whole.clone() })))
}

fn define_syntax(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    only_at_the_top(form)?;
    let (symbol, defined) = expander.parse_macro(form)?;
    let defined = match defined {
        Macro::Rules(rules) => Macro::Rules(rules.without_marks()),
        other => other,
    };
    expander.macros().insert(symbol.name, Some(defined));
    Ok(Expr::VOID)
}

/// A function of the DSP language is no value in Scheme. A sound is, under its name.
fn define_sound(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    only_at_the_top(form)?;
    let definition = Expr::Constant(Object::Form(form.whole.clone().into()).into());
    let value = expander.call_built_in("%define-sound", vec![definition], &form.whole.place);
    let name = form.args.first().and_then(Datum::as_name).filter(|_| form.form.name() != "define-dsp");
    Ok(match name.filter(|name| !is_built_in(name)).map(|name| expander.machine.global(form.scope.owner, name)) {
        Some(global) => Expr::Define(Box::new(Definition { global, value, source: form.whole.clone() })),
        None => Expr::Sequence(vec![value, Expr::VOID]),
    })
}

fn lambda(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    let [parameters, body @ ..] = form.args else { return Err(form.misshapen()) };
    if body.is_empty() {
        return Err(form.misshapen());
    }
    expander.lambda(parameters, body, form.scope, &form.whole.place)
}

fn assign(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    let [target, value] = form.args else { return Err(form.misshapen()) };
    let symbol = target.as_symbol().ok_or_else(|| form.misshapen_at(target))?;
    let value = Box::new(expander.expand(value, form.scope)?);
    match expander.resolve(symbol, form.scope) {
        Binding::Local(var) => {
            expander.variables[var.0].is_assigned = true;
            Ok(Expr::SetLocal(var, value))
        }
        Binding::Global(owner) => {
            Ok(Expr::SetGlobal(expander.machine.global(owner, &symbol.name), value, target.place.clone()))
        }
        _ => Err(Diagnostic::error(format!("{} is syntax, not a variable", symbol.name)).at(&target.place)),
    }
}
