//! Arithmetic and comparisons. Given lists, they work on each element, which is how stereo sound is scaled or mixed.

use dacapo_audio::graph::Binary::{self, Add, Divide, Equal, Less, LessOrEqual, Max, Min, Multiply, Subtract};
use dacapo_audio::graph::{Graph, Signal, Unary};

use super::Action::Function;
use super::Primitive;
use crate::dsp::evaluator::{Evaluator, Outcome};
use crate::dsp::value::Value;
use dacapo_core::text::Diagnostic;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(+ x ...)",
        "The sum. Like all arithmetic, it works on each element of a list.",
        "(+ (sine-wave 220) (sine-wave 330))",
        Function(|e, xs| gather(e, xs, Add, 0.0)),
    ),
    Primitive::new(
        "(* x ...)",
        "The product.",
        "(* (sine-wave 220) (sine-wave 3))",
        Function(|e, xs| gather(e, xs, Multiply, 1.0)),
    ),
    Primitive::new(
        "(- x y ...)",
        "The first less the others, or the negative of one alone.",
        "(- (saw-wave 110) (saw-wave 111))",
        Function(|e, xs| if xs.len() == 1 { unary(e, xs, Unary::Negate) } else { chain(e, xs, Subtract) }),
    ),
    Primitive::new(
        "(/ x y ...)",
        "The first divided by the others, or the reciprocal of one alone.",
        "(sine-wave (/ 440 (+ 1 time)))",
        Function(|e, xs| {
            let one = [e.number(1.0)];
            chain(e, &[&one[..usize::from(xs.len() == 1)], xs].concat(), Divide)
        }),
    ),
    Primitive::new("(min x y ...)", "The least.", "(min 0.5 (sine-wave 220))", Function(|e, xs| chain(e, xs, Min))),
    Primitive::new("(max x y ...)", "The greatest.", "(max -0.5 (sine-wave 220))", Function(|e, xs| chain(e, xs, Max))),
    Primitive::new(
        "(< x y z ...)",
        "1 where each is less than the next, and 0 elsewhere.",
        "(* (sine-wave 440) (< 0.1 time 0.3))",
        Function(|e, xs| compare(e, xs.iter(), Less)),
    ),
    Primitive::new(
        "(> x y z ...)",
        "1 where each is greater than the next, and 0 elsewhere.",
        "(* (sine-wave 440) (> time 0.1))",
        Function(|e, xs| compare(e, xs.iter().rev(), Less)),
    ),
    Primitive::new(
        "(<= x y z ...)",
        "1 where none is greater than the next, and 0 elsewhere.",
        "(* (sine-wave 440) (<= time 0.2))",
        Function(|e, xs| compare(e, xs.iter(), LessOrEqual)),
    ),
    Primitive::new(
        "(>= x y z ...)",
        "1 where none is less than the next, and 0 elsewhere.",
        "(* (sine-wave 440) (>= time 0.2))",
        Function(|e, xs| compare(e, xs.iter().rev(), LessOrEqual)),
    ),
    Primitive::new(
        "(= x y z ...)",
        "1 where all are equal, and 0 elsewhere.",
        "(* (sine-wave 440) (= 1 (floor (* time 8))))",
        Function(|e, xs| compare(e, xs.iter(), Equal)),
    ),
    Primitive::new(
        "(abs x)",
        "The size, without the sign.",
        "(- (abs (sine-wave 110)) 0.64)",
        Function(|e, xs| unary(e, xs, Unary::Abs)),
    ),
    Primitive::new(
        "(floor x)",
        "The whole number at or below x.",
        "(sine-wave (* 110 (floor (+ 1 (* time 16)))))",
        Function(|e, xs| unary(e, xs, Unary::Floor)),
    ),
    Primitive::new(
        "(round-even x)",
        "The nearest whole number. Halves go to the even one, which is quicker than round.",
        "(/ (round-even (* 3 (sine-wave 220))) 3)",
        Function(|e, xs| unary(e, xs, Unary::Nearest)),
    ),
    Primitive::new(
        "(steady test)",
        "The test of an if, with the promise that it keeps its answer for many frames. A costly side is then skipped \
         while no voice takes it. The sound is the same.",
        "(if (steady (< (phasor 4) 0.1)) (tanh (* 3 (sine-wave 220))) 0)",
        Function(|e, xs| unary(e, xs, Unary::Steady)),
    ),
    Primitive::new(
        "(sqrt x)",
        "The square root.",
        "(* (sine-wave 440) (sqrt time))",
        Function(|e, xs| unary(e, xs, Unary::Sqrt)),
    ),
    Primitive::new(
        "(sin-turns x)",
        "The sine of an angle in turns, so that its period is 1.",
        "(sin-turns (phasor 440))",
        Function(|e, xs| unary(e, xs, Unary::Sine)),
    ),
    Primitive::new(
        "(exp2 x)",
        "2 to the power x, for x within ±126.",
        "(sine-wave (* 220 (exp2 time)))",
        Function(|e, xs| unary(e, xs, Unary::Exp2)),
    ),
    Primitive::new(
        "(log2 x)",
        "The logarithm to base 2. It is -126 for 0 and below.",
        "(sine-wave (* 220 (log2 (+ 2 time))))",
        Function(|e, xs| unary(e, xs, Unary::Log2)),
    ),
    Primitive::new(
        "(expt x power)",
        "x to a power. A negative x needs a power that is a constant whole number, up to 64.",
        "(expt (sine-wave 220) 3)",
        Function(|e, xs| each(e, &xs[0], &xs[1], &power)),
    ),
    Primitive::new(
        "(modulo x divisor)",
        "What is left of x above a whole multiple of the divisor.",
        "(sine-wave (+ 220 (modulo (* time 2000) 220)))",
        Function(|e, xs| each(e, &xs[0], &xs[1], &Graph::modulo)),
    ),
];

type Operation<'a> = &'a dyn Fn(&mut Graph, Signal, Signal) -> Signal;

pub(super) fn each(evaluator: &mut Evaluator, a: &Value, b: &Value, operation: Operation) -> Outcome {
    let mut on = |a, b| evaluator.nested(|e| each(e, a, b, operation));
    match (a, b) {
        (Value::List(a), Value::List(b)) if a.len() != b.len() => {
            Err(Diagnostic::error(format!("these lists differ in length: {} and {}", a.len(), b.len())))
        }
        (Value::List(a), Value::List(b)) => a.iter().zip(b.iter()).map(|(a, b)| on(a, b)).collect(),
        (Value::List(a), b) => a.iter().map(|a| on(a, b)).collect(),
        (a, Value::List(b)) => b.iter().map(|b| on(a, b)).collect(),
        (a, b) => Ok(operation(&mut evaluator.graph, a.signal()?, b.signal()?).into()),
    }
}

fn unary(evaluator: &mut Evaluator, values: &[Value], operation: Unary) -> Outcome {
    let unused = evaluator.number(0.0);
    each(evaluator, &values[0], &unused, &|graph, x, _| graph.unary(operation, x))
}

fn chain(evaluator: &mut Evaluator, values: &[Value], operation: Binary) -> Outcome {
    let combine = |a: Value, b| each(evaluator, &a, b, &|graph, a, b| graph.binary(operation, a, b));
    values[1..].iter().try_fold(values[0].clone(), combine)
}

/// Combines the slowest operands first, so that their part of the work is done at their rate.
fn gather(evaluator: &mut Evaluator, values: &[Value], operation: Binary, identity: f64) -> Outcome {
    let mut values = [&[evaluator.number(identity)], values].concat();
    values.sort_by_key(|value| match value {
        Value::Signal(signal) => (false, Some(evaluator.graph.rate(*signal))),
        _ => (true, None),
    });
    chain(evaluator, &values, operation)
}

fn compare<'a>(
    evaluator: &mut Evaluator,
    values: impl Iterator<Item = &'a Value> + Clone,
    operation: Binary,
) -> Outcome {
    let pairs = values.clone().zip(values.skip(1));
    let each_pair = pairs.map(|(a, b)| each(evaluator, a, b, &|graph, a, b| graph.binary(operation, a, b)));
    let truths = each_pair.collect::<Outcome<Vec<_>>>()?;
    chain(evaluator, &truths, Multiply)
}

fn power(graph: &mut Graph, base: Signal, exponent: Signal) -> Signal {
    let one = graph.constant(1.0);
    match (graph.as_constant(base), graph.as_constant(exponent)) {
        (Some(base), Some(exponent)) => graph.constant(base.powf(exponent)),
        (_, Some(whole)) if whole.fract() == 0.0 && whole.abs() <= 64.0 => {
            let product = (0..whole.abs() as usize).fold(one, |product, _| graph.binary(Multiply, product, base));
            if whole < 0.0 { graph.binary(Divide, one, product) } else { product }
        }
        _ => {
            let logarithm = graph.unary(Unary::Log2, base);
            let scaled = graph.binary(Multiply, logarithm, exponent);
            graph.unary(Unary::Exp2, scaled)
        }
    }
}
