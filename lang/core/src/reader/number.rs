//! Numbers as they are written: `12`, `-3/4`, `.5`, `1e3`, `#x7f`, `+inf.0`.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Num, ToPrimitive, Zero};

/// Longer numerals take the big-number routines too long to read.
const MAX_DIGITS: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    /// A fraction, or an integer too large for the other form.
    Exact(Box<BigRational>),
    Real(f64),
}

impl Number {
    /// `Ok(None)` if the word is no numeral, and so a symbol.
    pub fn parse(word: &str) -> Result<Option<Self>, &'static str> {
        let (radix, digits) = match word.get(..2) {
            Some("#x" | "#X") => (16, &word[2..]),
            Some("#b" | "#B") => (2, &word[2..]),
            Some("#o" | "#O") => (8, &word[2..]),
            Some("#d" | "#D") => (10, &word[2..]),
            _ => (10, word),
        };
        Self::parse_in_radix(digits, radix)
    }

    pub fn parse_in_radix(word: &str, radix: u32) -> Result<Option<Self>, &'static str> {
        let all_digits = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_digit(radix));
        let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
        let (above, below) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        if !(all_digits(above) && all_digits(below)) {
            return Ok(if radix == 10 { real(word, unsigned).map(Self::Real) } else { None });
        }
        if let Ok(integer) = i64::from_str_radix(word, radix) {
            return Ok(Some(Self::Integer(integer)));
        }
        if word.len() > MAX_DIGITS {
            return Err("this number has too many digits");
        }
        let [above, below] = [above, below].map(|part| BigInt::from_str_radix(part, radix).unwrap_or_default());
        if below.is_zero() {
            return Err("this fraction divides by zero");
        }
        Ok(Some(Self::exact(BigRational::new(if word.starts_with('-') { -above } else { above }, below))))
    }

    pub fn exact(value: BigRational) -> Self {
        match value.is_integer().then(|| value.numer().to_i64()).flatten() {
            Some(integer) => Self::Integer(integer),
            None => Self::Exact(Box::new(value)),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(integer) => *integer as f64,
            Self::Exact(exact) => exact.to_f64().unwrap_or(f64::NAN),
            Self::Real(real) => *real,
        }
    }
}

fn real(word: &str, unsigned: &str) -> Option<f64> {
    match word {
        "+inf.0" => Some(f64::INFINITY),
        "-inf.0" => Some(f64::NEG_INFINITY),
        "+nan.0" | "-nan.0" => Some(f64::NAN),
        // Rust would also take `inf` and `nan`, which are names here.
        _ if unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') => word.parse().ok(),
        _ => None,
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(integer) => write!(f, "{integer}"),
            Self::Exact(exact) => write!(f, "{exact}"),
            Self::Real(real) if real.is_nan() => f.write_str("+nan.0"),
            Self::Real(real) if real.is_infinite() => f.write_str(if *real > 0.0 { "+inf.0" } else { "-inf.0" }),
            Self::Real(real) => write!(f, "{real:?}"),
        }
    }
}
