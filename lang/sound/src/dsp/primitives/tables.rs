//! Tables: rows of numbers that are computed when a sound is defined, and read while it plays.

use std::f64::consts::TAU;

use super::Action::{self, Function};
use super::Primitive;
use super::arithmetic::each;
use super::lists::count;
use crate::dsp::evaluator::{Evaluator, Outcome};
use crate::dsp::value::Value;
use dacapo_core::random::random_numbers;
use dacapo_core::text::Diagnostic;

const LARGEST: usize = 1 << 20;

/// Filling this many entries with one operation each takes about as long as one step of the evaluator.
const ENTRIES_TO_A_STEP: usize = 64;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(table size function)",
        "A table of the function's values for 0, 1, 2 and so on. A size that is a power of two is the fastest to read.",
        "(define ramp (table 256 (lambda (i) (- (/ i 128) 1))))\n(table-wave ramp 110)",
        Function(tabulate),
    ),
    Primitive::new(
        "(harmonics size strength more ...)",
        "A table of one cycle of a sum of sines, from the fundamental up, scaled to a peak of 1: Csound's GEN10.",
        "(table-wave (harmonics 4096 1 0 1/3 0 1/5) 220)",
        Function(harmonics),
    ),
    Primitive::new(
        "(list->table numbers)",
        "A table of the numbers in a list.",
        "(sine-wave (table-ref (list->table '(220 330 440)) (* time 12)))",
        Function(|e, values| {
            let numbers =
                values[0].list()?.iter().map(|item| Ok(e.constant(item)? as f32)).collect::<Outcome<Vec<_>>>()?;
            e.spend(numbers.len())?;
            Ok(Value::Table(e.graph.table(numbers.into())))
        }),
    ),
    Primitive::new(
        "random-table",
        "A table of the numbers from 0 up to 1 that Sonic Pi draws: with a seed, the first is at that index plus 1.",
        "(sine-wave (+ 220 (* 440 (table-ref random-table (* time 16)))))",
        Action::Value(|e| Ok(Value::Table(e.graph.table(random_numbers().collect())))),
    ),
    Primitive::new(
        "(table-ref table index)",
        "The entry at an index, whose fraction is dropped. Indices wrap around.",
        "(table-ref (harmonics 1024 1) (* 1024 (phasor 440)))",
        Function(|e, values| {
            let (table, unused) = (values[0].table()?, e.number(0.0));
            each(e, &values[1], &unused, &|graph, index, _| graph.lookup(table, index))
        }),
    ),
    Primitive::new(
        "(table-size table)",
        "How many entries there are.",
        "(define wave (harmonics 512 1 1))\n(table-ref wave (* (table-size wave) (phasor 220)))",
        Function(|e, values| Ok(e.number(e.graph.table_values(values[0].table()?).len() as f64))),
    ),
];

fn size(evaluator: &Evaluator, value: &Value) -> Outcome<usize> {
    match count(evaluator, value, LARGEST)? {
        0 => Err(Diagnostic::error("a table needs at least one entry")),
        size => Ok(size),
    }
}

fn tabulate(evaluator: &mut Evaluator, values: &[Value]) -> Outcome {
    let (size, index) = (size(evaluator, &values[0])?, evaluator.graph.index());
    let function = evaluator.apply(&values[1], &[index.into()])?.signal()?;
    evaluator.spend(size * evaluator.graph.cost(function) / ENTRIES_TO_A_STEP)?;
    let entries = evaluator.graph.tabulate(function, index, size).ok_or_else(|| {
        Diagnostic::error(
            "a table is filled when the sound is defined, so its function can use only its index and constants",
        )
    })?;
    Ok(Value::Table(evaluator.graph.table(entries)))
}

fn harmonics(evaluator: &mut Evaluator, values: &[Value]) -> Outcome {
    let size = size(evaluator, &values[0])?;
    let strengths = match &values[1..] {
        [Value::List(strengths)] => strengths,
        strengths => strengths,
    };
    evaluator.spend(size * (strengths.len() + 4) / ENTRIES_TO_A_STEP)?;
    let sine: Vec<_> = (0..size).map(|index| (TAU * index as f64 / size as f64).sin()).collect();
    let mut sums = vec![0.0; size];
    for (strength, harmonic) in strengths.iter().zip(1..) {
        let strength = evaluator.constant(strength)?;
        sums.iter_mut().enumerate().for_each(|(index, sum)| *sum += strength * sine[index * harmonic % size]);
    }
    let peak = sums.iter().fold(f64::MIN_POSITIVE, |peak, sum| sum.abs().max(peak));
    Ok(Value::Table(evaluator.graph.table(sums.iter().map(|sum| (sum / peak) as f32).collect())))
}
