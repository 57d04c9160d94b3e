//! Ruby's arithmetic: integers of any size, division that rounds down, exact fractions, and floats that infect both.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::machine::Ruby;
use crate::values::{Fault, Outcome, Signal, Value};

/// Nothing can stop a worker, and beyond this size it would take many seconds.
const MOST_BITS: u64 = 1 << 18;
/// Without a worker, an operation may take a few milliseconds.
const MOST_WORK_AT_ONCE: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

impl Arithmetic {
    /// Refuses numbers that would take long.
    pub fn apply(self, a: &Value, b: &Value) -> Outcome {
        match self.on_plain(a, b)? {
            Some(result) => Ok(result),
            None if self.work(a, b) > MOST_WORK_AT_ONCE => Err(too_large().into()),
            None => Ok(self.exact_job(a, b)?()?.into()),
        }
    }

    /// None if it takes big or exact numbers.
    #[inline]
    fn on_plain(self, a: &Value, b: &Value) -> Outcome<Option<Value>> {
        if let (Value::Integer(a), Value::Integer(b)) = (a, b) {
            return Ok(self.on_small(*a, *b).map(Value::from));
        }
        let (x, y) = (a.number()?, b.number()?);
        let is_inexact =
            matches!(a, Value::Float(_)) || matches!(b, Value::Float(_)) || self == Self::Power && y.fract() != 0.0;
        Ok(is_inexact.then(|| self.on_floats(x, y).into()))
    }

    fn work(self, a: &Value, b: &Value) -> usize {
        let (x, y) = (words(a), words(b));
        match self {
            Self::Power => {
                let bits = a.as_f64().filter(|_| a.bits() == 0).map_or(a.bits() as f64, |small| small.abs().log2());
                let words = (bits * b.as_f64().unwrap_or(0.0).abs()).min(MOST_BITS as f64) as usize / 64;
                x + words * words / 8
            }
            _ if matches!(a, Value::Rational(_)) || matches!(b, Value::Rational(_)) => work_of_reducing(x + y),
            Self::Add | Self::Subtract => (x + y) / 2,
            _ => x + y + x * y / 8,
        }
    }

    fn exact_job(self, a: &Value, b: &Value) -> Outcome<impl FnOnce() -> Result<Exact, Fault> + use<>> {
        let are_whole = !matches!(a, Value::Rational(_)) && !matches!(b, Value::Rational(_));
        let (a, b) = (exact(a)?, exact(b)?);
        Ok(move || {
            let is_whole = are_whole && !(self == Self::Power && b.is_negative());
            let result = self.on_exact(a, b, is_whole)?;
            check_size(result.numer().bits().max(result.denom().bits()))?;
            Ok(Exact(result, is_whole))
        })
    }

    #[inline]
    fn on_small(self, a: i64, b: i64) -> Option<i64> {
        let is_inexact_and_negative = || Some(a.checked_rem(b)? != 0 && (a < 0) != (b < 0));
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => Some(a.checked_div(b)? - i64::from(is_inexact_and_negative()?)),
            Self::Modulo => Some(if is_inexact_and_negative()? { a % b + b } else { a % b }),
            Self::Power => a.checked_pow(b.try_into().ok()?),
        }
    }

    fn on_floats(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Modulo if a % b * b < 0.0 => a % b + b,
            Self::Modulo => a % b,
            Self::Power => a.powf(b),
        }
    }

    fn on_exact(self, a: BigRational, b: BigRational, rounds_down: bool) -> Result<BigRational, Fault> {
        // Whole numbers skip the search for common factors, which is slow on large ones.
        let are_whole = a.is_integer() && b.is_integer();
        Ok(match self {
            Self::Divide | Self::Modulo if b.is_zero() => return Err(division_by_zero()),
            Self::Power if a.is_zero() && b.is_negative() => return Err(division_by_zero()),
            Self::Add if are_whole => (a.numer() + b.numer()).into(),
            Self::Subtract if are_whole => (a.numer() - b.numer()).into(),
            Self::Multiply if are_whole => (a.numer() * b.numer()).into(),
            Self::Divide if rounds_down => {
                let quotient = a.numer() / b.numer();
                let is_above = a.is_negative() != b.is_negative() && &quotient * b.numer() != *a.numer();
                (quotient - u8::from(is_above)).into()
            }
            Self::Modulo if are_whole => ((a.numer() % b.numer() + b.numer()) % b.numer()).into(),
            // Neither of these can make a common factor.
            Self::Add if b.is_integer() => BigRational::new_raw(a.numer() + b.numer() * a.denom(), a.denom().clone()),
            Self::Multiply if a.numer() == b.numer() && a.denom() == b.denom() => a.pow(2),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Modulo => &a - (&a / &b).floor() * b,
            Self::Power => {
                let power = b.to_i32().unwrap_or(i32::MAX);
                check_size((a.numer().bits().max(a.denom().bits()) - 1) * u64::from(power.unsigned_abs()))?;
                a.pow(power)
            }
        })
    }
}

/// A result, and whether it is an integer and no fraction.
struct Exact(BigRational, bool);

impl From<Exact> for Value {
    fn from(Exact(number, is_whole): Exact) -> Self {
        if is_whole { number.into_raw().0.into() } else { number.into() }
    }
}

impl Ruby<'_> {
    #[inline]
    pub(super) fn calculate(&mut self, operation: Arithmetic, a: &Value, b: &Value) -> Outcome {
        if let (Value::Integer(a), Value::Integer(b)) = (a, b)
            && let Some(result) = operation.on_small(*a, *b)
        {
            return Ok(result.into());
        }
        match operation.on_plain(a, b)? {
            Some(result) => Ok(result),
            None => self.calculate_exactly(operation, a, b),
        }
    }

    #[inline(never)]
    fn calculate_exactly(&mut self, operation: Arithmetic, a: &Value, b: &Value) -> Outcome {
        Ok(self.in_one_piece(operation.work(a, b), operation.exact_job(a, b)?)??.into())
    }

    /// None unless both are numbers.
    #[inline]
    pub(super) fn order_of_numbers(&mut self, a: &Value, b: &Value) -> Outcome<Option<Ordering>> {
        if matches!(a, Value::Big(_) | Value::Rational(_)) || matches!(b, Value::Big(_) | Value::Rational(_)) {
            let (x, y) = (words(a), words(b));
            let are_fractions = matches!(a, Value::Rational(_)) || matches!(b, Value::Rational(_));
            self.spend(x + y + if are_fractions { x * y / 64 } else { 0 })?;
        }
        Ok(order(a, b))
    }

    pub(super) fn digits(&mut self, number: BigInt, radix: u32) -> Outcome<String> {
        let words = number.bits() as usize / 64 + 1;
        self.in_one_piece(4 * words + words * words / 4, move || number.to_str_radix(radix))
    }
}

/// Its size, in words of 64 bits.
fn words(number: &Value) -> usize {
    number.bits() as usize / 64 + 1
}

/// That of the searches for common factors in one operation on fractions.
fn work_of_reducing(words: usize) -> usize {
    5 * words * words + 40 * words
}

fn division_by_zero() -> Fault {
    Fault::new("ZeroDivisionError", "divided by 0")
}

fn too_large() -> Fault {
    Fault::new("RangeError", "this number is too large")
}

pub(super) fn check_size(bits: u64) -> Result<(), Fault> {
    if bits > MOST_BITS { Err(too_large()) } else { Ok(()) }
}

pub(super) fn exact(number: &Value) -> Outcome<BigRational> {
    match number {
        Value::Integer(n) => Ok(BigInt::from(*n).into()),
        Value::Big(n) => Ok((**n).clone().into()),
        Value::Rational(ratio) => Ok((**ratio).clone()),
        other => BigRational::from_float(other.number()?).ok_or_else(|| not_finite(other)),
    }
}

fn not_finite(number: &Value) -> Signal {
    Fault::new("FloatDomainError", format!("{} is no finite number", number.brief())).into()
}

/// None unless both are numbers.
pub(super) fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Float(_), _) | (_, Value::Float(_)) => a.as_f64()?.partial_cmp(&b.as_f64()?),
        _ if a.is_number() && b.is_number() => {
            // The fractions' own comparison takes a division for each of their digits.
            let (a, b) = (exact(a).ok()?, exact(b).ok()?);
            Some((a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
        }
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Nearest,
    Down,
    Up,
    TowardZero,
}

impl Rounding {
    /// To so many decimal places. With none, the result is an integer.
    pub fn apply(self, ruby: &mut Ruby, number: &Value, places: i64) -> Outcome {
        match *number {
            Value::Integer(_) | Value::Big(_) if places >= 0 => Ok(number.clone()),
            Value::Float(x) if places == 0 => {
                let whole = self.whole(x.get());
                let small = whole.to_i64().map(Value::Integer);
                small.or_else(|| BigInt::from_f64(whole).map(Value::from)).ok_or_else(|| not_finite(number))
            }
            Value::Float(x) if places > 0 => Ok(self.float(x.get(), places.min(400) as i32).into()),
            _ => {
                let (places, exact) = (places.clamp(-400, 400) as i32, exact(number)?);
                let words = exact.numer().bits().max(exact.denom().bits()) as usize / 64 + 1;
                let work = work_of_reducing(words + places.unsigned_abs() as usize / 16);
                ruby.in_one_piece(work, move || self.exactly(exact, places)).map(Value::from)
            }
        }
    }

    fn exactly(self, number: BigRational, places: i32) -> Exact {
        let scale = BigRational::from(BigInt::from(10)).pow(places);
        let scaled = number * &scale;
        let whole = match self {
            Self::Nearest => scaled.round(),
            Self::Down => scaled.floor(),
            Self::Up => scaled.ceil(),
            Self::TowardZero => scaled.trunc(),
        };
        Exact(whole / scale, places <= 0)
    }

    fn whole(self, x: f64) -> f64 {
        match self {
            Self::Nearest => x.round(),
            Self::Down => x.floor(),
            Self::Up => x.ceil(),
            Self::TowardZero => x.trunc(),
        }
    }

    /// Scaling can land on the wrong side of a whole number, so the neighbour is tried too.
    fn float(self, x: f64, places: i32) -> f64 {
        let scale = 10f64.powi(places);
        if !(x * scale).is_finite() || (x * scale).abs() >= 1e16 {
            return x;
        }
        let whole = self.whole(x * scale);
        let step = match self {
            Self::Nearest if (whole.abs() + 0.5) / scale <= x.abs() => x.signum(),
            Self::Down if (whole + 1.0) / scale <= x => 1.0,
            Self::Up if (whole - 1.0) / scale >= x => -1.0,
            _ => return whole / scale,
        };
        (whole + step) / scale
    }
}

/// Ruby's `x.round(places)`.
pub fn rounded(x: f64, places: i32) -> f64 {
    Rounding::Nearest.float(x, places)
}
