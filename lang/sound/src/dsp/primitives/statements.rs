//! Impromptu's way to write an effect: statements that run in order, and keep their state in a data block.

use dacapo_audio::graph::Signal;

use super::Action::{Form, Function};
use super::syntax::{branch, choose};
use super::{Primitive, misused};
use crate::dsp::evaluator::{Binding, Evaluator, Outcome, Scope};
use crate::dsp::value::Value;
use dacapo_core::reader::Datum;
use dacapo_core::text::Diagnostic;

const EXAMPLE: &str = "(define smooth
  (lambda (sample time channel data)
    (let ((level (f64g data channel)))
      (when (> time 0)
        (set! level (+ level (* 0.1 (- sample level)))))
      (f64s data channel level)
      level)))";

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(set! name value)",
        "Gives a local name a new value for the statements that follow.",
        EXAMPLE,
        Form(assign),
    ),
    Primitive::new(
        "(when test statement more ...)",
        "Runs statements in the frames in which the test is not 0.",
        EXAMPLE,
        Form(|e, operands, scope| {
            let test = e.signal(&operands[0], scope)?;
            branch(e, test, |e| e.body(&operands[1..], scope), |_| Ok(Value::Nothing))
        }),
    ),
    Primitive::new(
        "(f64g data index)",
        "Reads a number from the data block.",
        EXAMPLE,
        Function(|e, values| place(e, values).map(|index| e.graph.load(index).into())),
    ),
    Primitive::new(
        "(f64s data index value)",
        "Writes a number into the data block, and gives that number.",
        EXAMPLE,
        Function(|e, values| {
            let (index, guard) = (place(e, values)?, guard(e)?);
            e.graph.store(index, values[2].signal()?, guard);
            Ok(values[2].clone())
        }),
    ),
];

fn guard(evaluator: &Evaluator) -> Outcome<Signal> {
    evaluator.guard.ok_or_else(|| {
        Diagnostic::error("only a kernel for au:code:load can assign")
            .with_help("In a synth or an effect, define a signal from its own past with pre.")
    })
}

fn place(evaluator: &Evaluator, values: &[Value]) -> Outcome<Signal> {
    let (&Value::Data(length), index) = (&values[0], values[1].signal()?) else {
        return Err(values[0].mistaken_for("the data block"));
    };
    match evaluator.graph.as_constant(index).or((length == 0).then_some(0.0)) {
        Some(index) if !(0.0..length as f64).contains(&index) => {
            Err(Diagnostic::error(format!("the data block holds {length} numbers, so it has no index {index}")))
        }
        _ => Ok(index),
    }
}

fn assign(evaluator: &mut Evaluator, operands: &[Datum], scope: Scope) -> Outcome {
    let (guard, name) = (guard(evaluator)?, operands[0].as_name().ok_or_else(|| misused("set!"))?);
    let (name, variable) = evaluator.variable(name, scope).ok_or_else(|| {
        Diagnostic::error(format!("{name} is not local to this kernel"))
            .with_help("Keep what must last in the data block.")
    })?;
    let (old, new) = (evaluator.force(&name, variable)?, evaluator.evaluate(&operands[1], scope)?);
    let value = choose(evaluator, guard, &new, &old)?;
    evaluator.variables[variable] = Binding::Done(value.clone());
    Ok(value)
}
