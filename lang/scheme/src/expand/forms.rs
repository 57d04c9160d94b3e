//! Picks the expansion of a special form, and has those that bind and define.

use super::scope::Binding;
use super::{Expander, Macro, Use, conditionals, quotation};
use crate::data::{Answer, Object};
use crate::ir::{Definition, Expr};
use crate::keywords::Keyword;
use dacapo_core::reader::{Datum, Kind, Symbol};
use dacapo_core::{Diagnostic, Place};

pub(super) fn expand(it: &mut Expander, form: &Use) -> Answer<Expr> {
    match form.form.keyword {
        Keyword::Define => define(it, form),
        Keyword::Lambda => lambda(it, form),
        Keyword::Set => assign(it, form),
        Keyword::Let => it.let_form(form),
        Keyword::LetStar => it.let_star(form),
        Keyword::Letrec => it.letrec(form),
        Keyword::Begin => Ok(Expr::sequence(it.expand_each(form.args, form.scope)?)),
        Keyword::If => conditionals::branch(it, form),
        Keyword::Cond => conditionals::cond(it, form),
        Keyword::Case => conditionals::case(it, form),
        Keyword::And => conditionals::and(it, form),
        Keyword::Or => conditionals::or(it, form),
        Keyword::When => conditionals::when(it, form),
        Keyword::Quote => quotation::quote(it, form),
        Keyword::Quasiquote => quotation::quasiquote(it, form),
        Keyword::DefineSyntax => define_syntax(it, form),
        Keyword::LetSyntax => it.let_syntax(form),
        Keyword::Take => it.search(form, true),
        Keyword::Read => it.search(form, false),
        Keyword::DefineSound => define_sound(it, form),
    }
}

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
    let global = expander.host.global(owner, name);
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
    let Some(name) = name else { return Ok(Expr::Sequence(vec![value, Expr::VOID])) };
    if !matches!(expander.top_level_binding(form.scope.owner, name), Binding::Global(_)) {
        expander.macros().insert(sound_mark(name), None);
    }
    let global = expander.host.global(form.scope.owner, name);
    Ok(Expr::Define(Box::new(Definition { global, value, source: form.whole.clone() })))
}

/// Among the macros, this says that a sound has the name of some syntax. That stays syntax at the head of a list.
pub(super) fn sound_mark(name: &str) -> std::sync::Arc<str> {
    format!("{name} as a sound").into()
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
            Ok(Expr::SetGlobal(expander.host.global(owner, &symbol.name), value, target.place.clone()))
        }
        _ => Err(Diagnostic::error(format!("{} is syntax, not a variable", symbol.name)).at(&target.place)),
    }
}
