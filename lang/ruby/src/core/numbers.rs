//! Numeric, Integer, Math and Random.

use std::cell::RefCell;
use std::cmp::Ordering;

use num_bigint::BigInt;
use rand_mt::Mt;

use super::arithmetic::{Arithmetic, Rounding, check_size, exact};
use crate::machine::{Arguments, Native, Ruby};
use crate::values::{Fault, Outcome, Value};

pub(super) const NUMERIC: &[Native] = &[
    Native("+", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Add, "+")),
    Native("-", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Subtract, "-")),
    Native("*", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Multiply, "*")),
    Native("/", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Divide, "/")),
    Native("% modulo", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Modulo, "%")),
    Native("**", 1, 1, |ruby, a| operate(ruby, a, Arithmetic::Power, "**")),
    Native("== ===", 1, 1, |ruby, a| Ok(ruby.order_of_numbers(a.this, &a[0])?.is_some_and(Ordering::is_eq).into())),
    Native("<=>", 1, 1, |ruby, a| Ok(ruby.order_of_numbers(a.this, &a[0])?.map(|order| order as i64).into())),
    Native("<", 1, 1, |ruby, a| holds(ruby, a, Ordering::is_lt)),
    Native("<=", 1, 1, |ruby, a| holds(ruby, a, Ordering::is_le)),
    Native(">", 1, 1, |ruby, a| holds(ruby, a, Ordering::is_gt)),
    Native(">=", 1, 1, |ruby, a| holds(ruby, a, Ordering::is_ge)),
    Native("to_f", 0, 0, |_, a| Ok(a.this.number()?.into())),
    Native("to_r", 0, 0, |_, a| Ok(exact(a.this)?.into())),
    Native("numerator", 0, 0, |_, a| Ok(exact(a.this)?.numer().clone().into())),
    Native("denominator", 0, 0, |_, a| Ok(exact(a.this)?.denom().clone().into())),
    Native("to_i to_int truncate", 0, 1, |ruby, a| Rounding::TowardZero.apply(ruby, a.this, a.integer_or(0, 0)?)),
    Native("floor", 0, 1, |ruby, a| Rounding::Down.apply(ruby, a.this, a.integer_or(0, 0)?)),
    Native("ceil", 0, 1, |ruby, a| Rounding::Up.apply(ruby, a.this, a.integer_or(0, 0)?)),
    Native("round", 0, 2, |ruby, a| match a.values.last() {
        Some(Value::Hash(_)) => ruby.send(a.this, "__round_half", a.values),
        _ => Rounding::Nearest.apply(ruby, a.this, a.integer_or(0, 0)?),
    }),
];

#[inline]
fn operate(ruby: &mut Ruby, a: Arguments, operation: Arithmetic, name: &str) -> Outcome {
    if let Value::Object(_) = a[0] { coerce(ruby, a, name) } else { ruby.calculate(operation, a.this, &a[0]) }
}

/// An object that can `coerce`, such as a complex number, does the sum itself.
#[inline(never)]
fn coerce(ruby: &mut Ruby, a: Arguments, name: &str) -> Outcome {
    if !ruby.world.responds(&a[0], "coerce") {
        return Err(a[0].is_not("a number"));
    }
    let pair = ruby.send(&a[0], "coerce", std::slice::from_ref(a.this))?;
    ruby.send(&pair.array()?.at(0), name, &[pair.array()?.at(1)])
}

fn holds(ruby: &mut Ruby, a: Arguments, test: fn(Ordering) -> bool) -> Outcome {
    if !a[0].is_number() {
        return Err(Fault::argument(format!("{} cannot be compared with {}", a.this.brief(), a[0].brief())).into());
    }
    Ok(ruby.order_of_numbers(a.this, &a[0])?.is_some_and(test).into())
}

pub(super) const INTEGER: &[Native] = &[
    Native("&", 1, 1, |_, a| Ok((whole(a.this)? & whole(&a[0])?).into())),
    Native("|", 1, 1, |_, a| Ok((whole(a.this)? | whole(&a[0])?).into())),
    Native("^", 1, 1, |_, a| Ok((whole(a.this)? ^ whole(&a[0])?).into())),
    Native("<<", 1, 1, |_, a| shift(whole(a.this)?, a[0].integer()?)),
    Native(">>", 1, 1, |_, a| shift(whole(a.this)?, a[0].integer()?.saturating_neg())),
    Native("to_s", 0, 1, |ruby, a| Ok(ruby.digits(whole(a.this)?, radix(a)?)?.into())),
    Native("chr", 0, 1, |_, a| Ok(character(a.this)?.to_string().into())),
];

pub(super) fn whole(number: &Value) -> Outcome<BigInt> {
    let exact = exact(number)?;
    // To divide a long fraction takes long.
    check_size(if exact.is_integer() { 0 } else { 8 * number.bits() })?;
    Ok(exact.to_integer())
}

pub(super) fn radix(a: Arguments) -> Outcome<u32> {
    match a.integer_or(0, 10)? {
        radix @ 2..=36 => Ok(radix as u32),
        other => Err(Fault::argument(format!("there are no numbers in base {other}")).into()),
    }
}

pub(super) fn character(code: &Value) -> Outcome<char> {
    let character = u32::try_from(code.integer()?).ok().and_then(char::from_u32);
    character.ok_or_else(|| Fault::new("RangeError", format!("no character has the code {}", code.brief())).into())
}

fn shift(number: BigInt, left: i64) -> Outcome {
    if left <= 0 {
        return Ok((number >> left.unsigned_abs()).into());
    }
    check_size(number.bits().saturating_add(left as u64))?;
    Ok((number << left).into())
}

macro_rules! math {
    ($($name:literal $function:ident),*; $($other:expr,)*) => {
        &[$(Native($name, 1, 1, |_, a| in_domain(a, a[0].number()?.$function())),)* $($other),*]
    };
}

pub(super) const MATH: &[Native] = math![
    "sin" sin, "cos" cos, "tan" tan, "asin" asin, "acos" acos, "atan" atan, "sinh" sinh, "cosh" cosh, "tanh" tanh,
    "asinh" asinh, "acosh" acosh, "atanh" atanh, "exp" exp, "log2" log2, "log10" log10, "sqrt" sqrt, "cbrt" cbrt;
    Native("log", 1, 2, |_, a| in_domain(a, a[0].number()?.ln() / a[1].as_f64().map_or(1.0, f64::ln))),
    Native("atan2", 2, 2, |_, a| Ok(a[0].number()?.atan2(a[1].number()?).into())),
    Native("hypot", 2, 2, |_, a| Ok(a[0].number()?.hypot(a[1].number()?).into())),
];

fn in_domain(a: Arguments, result: f64) -> Outcome {
    if result.is_nan() && a[0].number()?.is_finite() {
        return Err(Fault::new("Math::DomainError", format!("this is not defined for {}", a[0].brief())).into());
    }
    Ok(result.into())
}

pub(super) const RANDOM: &[Native] = &[
    Native("__seed", 1, 1, |_, a| {
        let words = whole(&a[0])?.to_u32_digits().1;
        let twister =
            if words.len() > 1 { Mt::new_with_key(words) } else { Mt::new(words.first().map_or(0, |word| *word)) };
        if let Value::Object(object) = a.this {
            object.hold(RefCell::new(twister));
        }
        Ok(Value::Nil)
    }),
    Native("__word", 0, 0, |_, a| {
        Ok(a.this.held::<RefCell<Mt>>().map(|it| i64::from(it.borrow_mut().next_u32())).into())
    }),
];
