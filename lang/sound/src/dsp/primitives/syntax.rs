//! The forms that the DSP language shares with Scheme.

use std::rc::Rc;

use dacapo_audio::graph::{Binary, Signal};

use super::Action::Form;
use super::arithmetic::each;
use super::{Primitive, misused};
use crate::dsp::definition::{Formal, parse_formals};
use crate::dsp::evaluator::{Binding, Evaluator, Outcome, Scope};
use crate::dsp::value::{Closure, Value};
use dacapo_core::reader::Datum;
use dacapo_core::text::Diagnostic;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(define name value ...)",
        "Names a signal, or with (define (name argument ...) body ...) a function. The definitions in one body see \
         each other, in any order.",
        "(define tone (sine-wave hz))\n(define hz 440)\ntone",
        Form(|_, _, _| Err(Diagnostic::error("define belongs in a body, not inside an expression"))),
    ),
    Primitive::new(
        "(lambda (argument ...) body more ...)",
        "A function. An argument can be (name default).",
        "(sum (map (lambda (n) (/ (sine-wave (* n 110)) n)) '(1 2 3)))",
        Form(|_, operands, scope| {
            let formals = parse_formals(operands[0].as_list().ok_or_else(|| misused("lambda"))?)?;
            Ok(Value::Closure(Rc::new(Closure { name: "lambda".into(), formals, body: operands[1..].into(), scope })))
        }),
    ),
    Primitive::new(
        "(let ((name value) ...) body more ...)",
        "Names values for a body. With a name before the list it is a loop, which is unfolded and so must end on a \
         constant.",
        "(let more ((n 1))\n  (if (> n 4) 0 (+ (/ (sine-wave (* n 110)) n) (more (+ n 1)))))",
        Form(plain_or_named_let),
    ),
    Primitive::new(
        "(let* ((name value) ...) body more ...)",
        "Like let, where each value sees the names before it.",
        "(let* ((hz 220) (hz (* hz 2))) (sine-wave hz))",
        Form(|e, operands, mut scope| {
            for pair in operands[0].as_list().ok_or_else(|| misused("let*"))? {
                let inner = e.inner_scope(scope);
                bind_all(e, std::slice::from_ref(pair), scope, inner)?;
                scope = inner;
            }
            e.body(&operands[1..], scope)
        }),
    ),
    Primitive::new(
        "(letrec ((name value) ...) body more ...)",
        "Like let, where every value sees all the names.",
        "(letrec ((phase (frac (+ (pre phase) 0.01)))) (sin-turns phase))",
        Form(|e, operands, scope| {
            let inner = e.inner_scope(scope);
            bind_all(e, operands[0].as_list().ok_or_else(|| misused("letrec"))?, inner, inner)?;
            e.body(&operands[1..], inner)
        }),
    ),
    Primitive::new(
        "(begin body more ...)",
        "A body: definitions and expressions, of which the last gives the value.",
        "(begin (end-after 0.2) (noise))",
        Form(|e, forms, scope| e.body(forms, scope)),
    ),
    Primitive::new(
        "(if test yes [no])",
        "yes where the test is not 0, and no elsewhere. #t is 1 and #f is 0. Unless the test is constant, both run all \
         the time.",
        "(if (< time 0.25) (sine-wave 440) (saw-wave 220))",
        Form(|e, operands, scope| {
            let test = e.signal(&operands[0], scope)?;
            branch(e, test, |e| e.evaluate(&operands[1], scope), |e| e.body(&operands[2..], scope))
        }),
    ),
    Primitive::new(
        "(cond (test body ...) ...)",
        "The body of the first test that is not 0. The last test should be else.",
        "(sine-wave (cond ((< time 0.1) 220) ((< time 0.2) 330) (else 440)))",
        Form(cond),
    ),
    Primitive::new(
        "(quote datum)",
        "A list of numbers, usually written '(1 2 3).",
        "(sum (map sine-wave '(220 330)))",
        Form(|e, operands, _| e.literal(&operands[0])),
    ),
    Primitive::new(
        "(and x ...)",
        "The last where none is 0, and 0 elsewhere.",
        "(and (> time 0.1) (sine-wave 440))",
        Form(|e, operands, scope| connect(e, operands, scope, true)),
    ),
    Primitive::new(
        "(or x ...)",
        "The first that is not 0.",
        "(* (sine-wave 440) (or (< time 0.1) (> time 0.3)))",
        Form(|e, operands, scope| connect(e, operands, scope, false)),
    ),
];

fn pairs(items: &[Datum]) -> Outcome<Vec<(Datum, Datum)>> {
    let pair = |Formal { name, default }| match default {
        Some(value) => Ok((name, value)),
        None => Err(Diagnostic::error(format!("this should have the form ({name} value)")).at(&name.place)),
    };
    parse_formals(items)?.into_iter().map(pair).collect()
}

fn bind_all(evaluator: &mut Evaluator, items: &[Datum], from: Scope, into: Scope) -> Outcome<()> {
    pairs(items)?.into_iter().try_for_each(|(name, value)| evaluator.bind(into, &name, Binding::Waiting(value, from)))
}

fn plain_or_named_let(evaluator: &mut Evaluator, operands: &[Datum], scope: Scope) -> Outcome {
    let inner = evaluator.inner_scope(scope);
    if let Some(items) = operands[0].as_list() {
        bind_all(evaluator, items, scope, inner)?;
        return evaluator.body(&operands[1..], inner);
    }
    let (Some(name), Some(items), body @ [_, ..]) = (operands[0].as_name(), operands[1].as_list(), &operands[2..])
    else {
        return Err(misused("let"));
    };
    let split = |(name, value)| (Formal { name, default: None }, Binding::Waiting(value, scope));
    let (formals, arguments) = pairs(items)?.into_iter().map(split).unzip();
    let closure = Rc::new(Closure { name: name.into(), formals, body: body.into(), scope: inner });
    evaluator.bind(inner, &operands[0], Binding::Done(Value::Closure(closure.clone())))?;
    evaluator.call(&closure, arguments, None)
}

pub(super) fn choose(evaluator: &mut Evaluator, test: Signal, yes: &Value, no: &Value) -> Outcome {
    match (yes, no) {
        (Value::Nothing, _) | (_, Value::Nothing) => Ok(Value::Nothing),
        _ => each(evaluator, yes, no, &|graph, yes, no| graph.select(test, yes, no)),
    }
}

/// A constant test runs one arm. Any other runs both, and statements in each take effect only in its own frames.
pub(super) fn branch(
    evaluator: &mut Evaluator,
    test: Signal,
    yes: impl FnOnce(&mut Evaluator) -> Outcome,
    no: impl FnOnce(&mut Evaluator) -> Outcome,
) -> Outcome {
    match evaluator.graph.as_constant(test) {
        Some(0.0) => no(evaluator),
        Some(_) => yes(evaluator),
        None => {
            let (guard, zero) = (evaluator.guard, evaluator.graph.constant(0.0));
            evaluator.guard = guard.map(|guard| evaluator.graph.select(test, guard, zero));
            let yes = yes(evaluator)?;
            evaluator.guard = guard.map(|guard| evaluator.graph.select(test, zero, guard));
            let no = no(evaluator)?;
            evaluator.guard = guard;
            choose(evaluator, test, &yes, &no)
        }
    }
}

fn cond(evaluator: &mut Evaluator, clauses: &[Datum], scope: Scope) -> Outcome {
    let Some((clause, rest)) = clauses.split_first() else { return Ok(Value::Nothing) };
    let Some([test, body @ ..]) = clause.as_list().filter(|items| items.len() > 1) else {
        return Err(misused("cond").at(&clause.place));
    };
    let test =
        if test.as_name() == Some("else") { evaluator.graph.constant(1.0) } else { evaluator.signal(test, scope)? };
    branch(evaluator, test, |e| e.body(body, scope), |e| e.nested(|e| cond(e, rest, scope)))
}

fn connect(evaluator: &mut Evaluator, operands: &[Datum], scope: Scope, is_and: bool) -> Outcome {
    match operands {
        [] => Ok(evaluator.number(f64::from(is_and))),
        [last] => evaluator.evaluate(last, scope),
        [first, rest @ ..] => {
            let (first, zero) = (evaluator.signal(first, scope)?, evaluator.graph.constant(0.0));
            let goes_on = if is_and { first } else { evaluator.graph.binary(Binary::Equal, first, zero) };
            branch(evaluator, goes_on, |e| e.nested(|e| connect(e, rest, scope, is_and)), |_| Ok(first.into()))
        }
    }
}
