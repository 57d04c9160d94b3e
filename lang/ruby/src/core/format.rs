//! `format`, also known as `sprintf` and `%`.

use super::numbers::{character, whole};
use crate::machine::Ruby;
use crate::values::spelling::float;
use crate::values::{Fault, Outcome, Value, symbol_for};

/// More digits than any float has.
const MOST_PLACES: usize = 1100;
/// Of a field, in characters. It is filled in one piece.
const WIDEST: usize = 100_000;

#[derive(Default)]
struct Directive {
    flags: String,
    width: usize,
    precision: Option<usize>,
}

pub(super) fn format(ruby: &mut Ruby, mut pattern: &str, values: &[Value]) -> Outcome<String> {
    let (mut text, mut unused) = (String::new(), values.iter().cloned());
    let mut next = || unused.next().ok_or_else(|| Fault::argument("the format needs more values"));
    while let Some((before, rest)) = pattern.split_once('%') {
        ruby.add_text(&mut text, before)?;
        pattern = rest;
        let (mut directive, mut named) = (Directive::default(), None);
        let conversion = loop {
            ruby.spend(1)?;
            let mut characters = pattern.chars();
            let character = characters.next().ok_or_else(|| Fault::argument("the format ends in the middle of a %"))?;
            pattern = characters.as_str();
            let is_in_number = directive.width > 0 || directive.precision.is_some();
            match (character, character.to_digit(10)) {
                ('-' | '+' | ' ' | '#', _) => directive.set_flag(character),
                ('0', _) if !is_in_number => directive.set_flag('0'),
                ('.', _) => directive.precision = Some(0),
                ('*', _) => {
                    *directive.precision.as_mut().unwrap_or(&mut directive.width) = check_width(next()?.count()?)?
                }
                (_, Some(digit)) => {
                    let number = directive.precision.as_mut().unwrap_or(&mut directive.width);
                    *number = check_width(*number * 10 + digit as usize)?;
                }
                ('<' | '{', _) => {
                    let name;
                    (name, pattern) = split_name(pattern);
                    ruby.spend(name.len())?;
                    let value = values.first().unwrap_or(Value::NIL).hash()?.get(&symbol_for(name)?.into());
                    named = Some(value.ok_or_else(|| Fault::new("KeyError", format!("the format needs {name}:")))?);
                    if character == '{' {
                        break 's';
                    }
                }
                _ => break character,
            }
        };
        let field = match conversion {
            '%' => "%".into(),
            _ => directive.convert(ruby, conversion, &named.map_or_else(&mut next, Ok)?)?,
        };
        ruby.add_text(&mut text, &field)?;
    }
    ruby.add_text(&mut text, pattern).map(|()| text)
}

/// A name that is longer than any can be is cut off.
fn split_name(pattern: &str) -> (&str, &str) {
    let start = &pattern[..pattern.floor_char_boundary(WIDEST)];
    start.find(['>', '}']).map_or((start, ""), |end| (&pattern[..end], &pattern[end + 1..]))
}

fn check_width(width: usize) -> Outcome<usize> {
    if width > WIDEST {
        Err(Fault::argument(format!("a field cannot be wider than {WIDEST}")).into())
    } else {
        Ok(width)
    }
}

impl Directive {
    fn set_flag(&mut self, flag: char) {
        self.flags.extend(Some(flag).filter(|&flag| !self.flags.contains(flag)));
    }

    fn convert(&self, ruby: &mut Ruby, conversion: char, value: &Value) -> Outcome<String> {
        ruby.spend(16 + (self.width + self.precision.unwrap_or(0)) / 4)?;
        let digits = match conversion.to_ascii_lowercase() {
            'c' if value.is_number() => return Ok(self.padded(character(value)?.to_string())),
            's' | 'c' | 'p' => {
                let mut text = if conversion == 'p' { ruby.inspect(value)? } else { ruby.string_of(value)? };
                text.truncate(
                    self.precision.and_then(|most| text.char_indices().nth(most)).map_or(text.len(), |it| it.0),
                );
                return Ok(self.padded(text));
            }
            'd' | 'i' | 'u' => self.integer(ruby, value, 10)?,
            'x' => self.integer(ruby, value, 16)?,
            'o' => self.integer(ruby, value, 8)?,
            'b' => self.integer(ruby, value, 2)?,
            style @ ('f' | 'e' | 'g') => {
                let x = match value.as_f64() {
                    Some(x) => x,
                    None => ruby.send(Value::NIL, "Float", std::slice::from_ref(value))?.number()?,
                };
                ruby.spend(8 * self.precision.unwrap_or(0).min(MOST_PLACES))?;
                real(x, style, self.precision.unwrap_or(6).min(MOST_PLACES))
            }
            _ => return Err(Fault::argument(format!("%{conversion} means nothing in a format")).into()),
        };
        Ok(self.signed(&if conversion.is_uppercase() { digits.to_uppercase() } else { digits }))
    }

    fn integer(&self, ruby: &mut Ruby, value: &Value, radix: u32) -> Outcome<String> {
        let number = match value {
            Value::Integer(_) | Value::Big(_) => whole(value)?,
            _ => whole(&ruby.send(Value::NIL, "Integer", std::slice::from_ref(value))?)?,
        };
        let digits = ruby.digits(number.magnitude().clone().into(), radix)?;
        let prefix = match radix {
            16 if self.flags.contains('#') => "0x",
            2 if self.flags.contains('#') => "0b",
            _ => "",
        };
        let zeros = "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len()));
        Ok([if number < 0.into() { "-" } else { "" }, prefix, &zeros, &digits].concat())
    }

    fn signed(&self, number: &str) -> String {
        let plus = ["+", " "].into_iter().find(|sign| self.flags.contains(sign)).unwrap_or("");
        let (sign, digits) = number.strip_prefix('-').map_or((plus, number), |digits| ("-", digits));
        let width = if self.flags.contains('0') && !self.flags.contains('-') { self.width } else { 0 };
        self.padded([sign, &"0".repeat(width.saturating_sub(sign.len() + digits.len())), digits].concat())
    }

    fn padded(&self, text: String) -> String {
        // A character has at most four bytes.
        if text.len() >= 4 * self.width {
            return text;
        }
        let blanks = " ".repeat(self.width.saturating_sub(text.chars().count()));
        if self.flags.contains('-') { text + &blanks } else { blanks + &text }
    }
}

fn real(x: f64, style: char, places: usize) -> String {
    if !x.is_finite() {
        return float(x).replace("inity", "");
    }
    let scientific = |places: usize| {
        let text = format!("{x:.places$e}");
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        (digits.to_owned(), exponent.parse::<i64>().unwrap_or_default())
    };
    let trimmed = |digits: String| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits,
    };
    let significant = places.max(1);
    match (style, scientific(if style == 'g' { significant - 1 } else { places })) {
        ('f', _) => format!("{x:.places$}"),
        ('e', (digits, exponent)) => format!("{digits}e{exponent:+03}"),
        (_, (_, exponent)) if (-4..significant as i64).contains(&exponent) => {
            trimmed(format!("{x:.*}", (significant as i64 - 1 - exponent) as usize))
        }
        (_, (digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}
