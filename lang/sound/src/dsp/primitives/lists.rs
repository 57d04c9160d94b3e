//! Lists, which exist only while a sound is being defined: its channels, its partials, the lines of a reverb.

use super::Action::Function;
use super::Primitive;
use crate::dsp::evaluator::{Evaluator, Outcome};
use crate::dsp::value::Value;
use dacapo_core::text::Diagnostic;

const LONGEST_IOTA: usize = 8192;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(list x ...)",
        "A list. A list of two signals is a stereo sound.",
        "(list (sine-wave 220) (sine-wave 222))",
        Function(|_, items| Ok(Value::List(items.into()))),
    ),
    Primitive::new(
        "(list-ref list index)",
        "An element, counted from 0. The index must be constant; for one that changes, use a table.",
        "(sine-wave (list-ref '(220 330 440) 1))",
        Function(|e, values| {
            let (items, index) = (values[0].list()?, count(e, &values[1], usize::MAX)?);
            let missing = || Diagnostic::error(format!("a list of {} has no element {index}", items.len()));
            items.get(index).cloned().ok_or_else(missing)
        }),
    ),
    Primitive::new(
        "(length list)",
        "How many elements there are.",
        "(define tones (map sine-wave '(220 330 440)))\n(/ (sum tones) (length tones))",
        Function(|e, values| Ok(e.number(values[0].list()?.len() as f64))),
    ),
    Primitive::new(
        "(iota count [first])",
        "A list of whole numbers, from 0 or from first.",
        "(* 0.3 (sum (map sine-wave (* 110 (iota 4 1)))))",
        Function(|e, values| {
            let length = count(e, &values[0], LONGEST_IOTA)?;
            let first = values.get(1).map_or(Ok(0.0), |first| e.constant(first))?;
            e.spend(length)?;
            Ok((0..length).map(|index| e.number(first + index as f64)).collect())
        }),
    ),
    Primitive::new(
        "(map function list more ...)",
        "The function of each element, or of the elements at each place in several lists.",
        "(map (lambda (hz level) (* level (saw-wave hz))) '(110 111) '(1 0.5))",
        Function(|e, values| {
            let lists = values[1..].iter().map(Value::list).collect::<Outcome<Vec<_>>>()?;
            let row = |index| lists.iter().map(|list| Value::clone(&list[index])).collect::<Vec<_>>();
            let shortest = lists.iter().map(|list| list.len()).min().unwrap_or(0);
            (0..shortest).map(|index: usize| e.apply(&values[0], &row(index))).collect()
        }),
    ),
    Primitive::new(
        "(fold-left function start list)",
        "Passes a value through (function value element) for each element in turn.",
        "(fold-left low-pass (noise) '(900 1200 1500))",
        Function(|e, values| {
            values[2]
                .list()?
                .iter()
                .try_fold(values[1].clone(), |value, item| e.apply(&values[0], &[value, item.clone()]))
        }),
    ),
    Primitive::new(
        "(apply function list)",
        "Calls the function with the elements as its arguments.",
        "(apply * (map sine-wave '(440 7)))",
        Function(|e, values| e.apply(&values[0], values[1].list()?)),
    ),
];

/// A constant whole number from 0 to `most`.
pub(super) fn count(evaluator: &Evaluator, value: &Value, most: usize) -> Outcome<usize> {
    match evaluator.constant(value)? {
        number if number > most as f64 => Err(Diagnostic::error(format!("{number} is too many: the most is {most}"))),
        number if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
        number => Err(Diagnostic::error(format!("expected a whole number that is not negative, but found {number}"))),
    }
}
