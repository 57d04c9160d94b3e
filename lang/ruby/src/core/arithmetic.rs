//! Ruby's arithmetic: integers of any size, division that rounds down, exact fractions, and floats that infect both.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::values::{Fault, Outcome, Signal, Value};

/// One multiplication cannot be interrupted, and beyond this size it would hold up the music.
const MOST_BITS: u64 = 1 << 18;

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
    pub fn apply(self, a: &Value, b: &Value) -> Outcome {
        if let (Value::Integer(a), Value::Integer(b)) = (a, b)
            && let Some(result) = self.on_small(*a, *b)
        {
            return Ok(result.into());
        }
        let (x, y) = (a.number()?, b.number()?);
        if matches!(a, Value::Float(_)) || matches!(b, Value::Float(_)) || self == Self::Power && y.fract() != 0.0 {
            return Ok(self.on_floats(x, y).into());
        }
        let is_whole = !matches!(a, Value::Rational(_)) && !matches!(b, Value::Rational(_));
        let result = self.on_exact(exact(a)?, exact(b)?)?;
        check_size(result.numer().bits().max(result.denom().bits()))?;
        Ok(if is_whole && !(self == Self::Power && y < 0.0) {
            result.floor().to_integer().into()
        } else {
            result.into()
        })
    }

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

    fn on_exact(self, a: BigRational, b: BigRational) -> Outcome<BigRational> {
        // Whole numbers skip the search for common factors, which is slow on large ones.
        let are_whole = a.is_integer() && b.is_integer();
        Ok(match self {
            Self::Divide | Self::Modulo if b.is_zero() => return Err(division_by_zero()),
            Self::Power if a.is_zero() && b.is_negative() => return Err(division_by_zero()),
            Self::Add if are_whole => (a.numer() + b.numer()).into(),
            Self::Subtract if are_whole => (a.numer() - b.numer()).into(),
            Self::Multiply if are_whole => (a.numer() * b.numer()).into(),
            Self::Modulo if are_whole => ((a.numer() % b.numer() + b.numer()) % b.numer()).into(),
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

fn division_by_zero() -> Signal {
    Fault::new("ZeroDivisionError", "divided by 0").into()
}

pub(super) fn check_size(bits: u64) -> Outcome<()> {
    if bits > MOST_BITS { Err(Fault::new("RangeError", "this number is too large").into()) } else { Ok(()) }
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
        _ if a.is_number() && b.is_number() => Some(exact(a).ok()?.cmp(&exact(b).ok()?)),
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
    pub fn apply(self, number: &Value, places: i64) -> Outcome {
        match *number {
            Value::Integer(_) | Value::Big(_) if places >= 0 => Ok(number.clone()),
            Value::Float(x) if places == 0 => {
                let whole = self.whole(x.get());
                let small = whole.to_i64().map(Value::Integer);
                small.or_else(|| BigInt::from_f64(whole).map(Value::from)).ok_or_else(|| not_finite(number))
            }
            Value::Float(x) if places > 0 => Ok(self.float(x.get(), places.min(400) as i32).into()),
            _ => {
                let scale = BigRational::from(BigInt::from(10)).pow(places.clamp(-400, 400) as i32);
                let scaled = exact(number)? * &scale;
                let result = match self {
                    Self::Nearest => scaled.round(),
                    Self::Down => scaled.floor(),
                    Self::Up => scaled.ceil(),
                    Self::TowardZero => scaled.trunc(),
                } / scale;
                Ok(if places > 0 { result.into() } else { result.to_integer().into() })
            }
        }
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
