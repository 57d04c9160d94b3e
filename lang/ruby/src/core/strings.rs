//! The methods of String that need neither a block nor a regular expression.

use num_bigint::BigInt;

use super::MANY;
use super::arithmetic::check_size;
use super::arrays::section;
use super::numbers::{character, radix};
use crate::machine::{Arguments, Native};
use crate::values::{Fault, Outcome, Text, Value, check_length};

pub(super) const STRING: &[Native] = &[
    Native("size length", 0, 0, |_, a| read(a, |text| text.chars().count())),
    Native("bytesize", 0, 0, |_, a| read(a, str::len)),
    Native("chars", 0, 0, |_, a| read(a, |text| Value::list(text.chars().map(String::from)))),
    Native("bytes", 0, 0, |_, a| read(a, |text| Value::list(text.bytes().map(i64::from)))),
    Native("codepoints", 0, 0, |_, a| read(a, |text| Value::list(text.chars().map(|c| c as i64)))),
    Native("__words", 0, 0, |_, a| read(a, |text| Value::list(text.split_ascii_whitespace()))),
    Native("upcase", 0, 0, |_, a| read(a, str::to_uppercase)),
    Native("downcase", 0, 0, |_, a| read(a, str::to_lowercase)),
    Native("lstrip", 0, 0, |_, a| read(a, |text| text.trim_start_matches(is_blank).to_owned())),
    Native("rstrip", 0, 0, |_, a| read(a, |text| text.trim_end_matches(is_blank).to_owned())),
    Native("reverse", 0, 0, |_, a| read(a, |text| text.chars().rev().collect::<String>())),
    Native("succ next", 0, 0, |_, a| read(a, successor)),
    Native("to_sym intern", 0, 0, |_, a| read(a, Value::symbol)),
    Native("to_f", 0, 0, |_, a| read(a, leading_float)),
    Native("to_i", 0, 1, |_, a| leading_integer(&a.this.text()?, radix(a)?)),
    Native("__starts_with?", 1, 1, |_, a| Ok(string(a.this)?.get().starts_with(&*string(&a[0])?.get()).into())),
    Native("end_with?", 0, MANY, |_, a| {
        let endings = a.values.iter().map(Value::text).collect::<Outcome<Vec<_>>>()?;
        read(a, |text| endings.iter().any(|ending| text.ends_with(ending)))
    }),
    Native("+", 1, 1, |_, a| {
        let text = a.this.text()? + &string(&a[0])?.get();
        check_length(text.len()).map(|_| text.into())
    }),
    Native("*", 1, 1, |_, a| {
        let (text, times) = (a.this.text()?, a[0].count()?);
        check_length(text.len() * times).map(|_| text.repeat(times).into())
    }),
    Native("<< concat", 0, MANY, |_, a| {
        for part in a.values {
            let part = if part.is_number() { character(part)?.to_string() } else { string(part)?.get().clone() };
            let mut text = string(a.this)?.change()?;
            check_length(text.len() + part.len())?;
            *text += &part;
        }
        Ok(a.this.clone())
    }),
    Native("replace", 1, 1, |_, a| {
        let text = a[0].text()?;
        *string(a.this)?.change()? = text;
        Ok(a.this.clone())
    }),
    // The bytes that an index, a range, or a start and a length in characters stand for.
    Native("__bytes_of", 1, 2, |_, a| {
        let text = string(a.this)?.get();
        let size = text.chars().count();
        let is_single = matches!(a.values, [index] if index.is_number());
        let part = section(a.values, size)?.filter(|part| !(is_single && part.is_empty()));
        let byte = |index| {
            if size == text.len() { index } else { text.char_indices().nth(index).map_or(text.len(), |(at, _)| at) }
        };
        Ok(part.map(|part| Value::list([byte(part.start), byte(part.end)])).into())
    }),
    Native("__between", 2, 2, |_, a| {
        let (start, end) = (a[0].count()?, a[1].count()?);
        read(a, |text| text.get(start..end).map(str::to_owned))
    }),
    // As `Regexp#__find`, for a plain string.
    Native("__find", 2, 2, |_, a| {
        let (wanted, text, from) = (string(a.this)?.get(), string(&a[0])?.get(), a[1].count()?);
        let start = text.get(from..).and_then(|rest| rest.find(&*wanted)).map(|at| from + at);
        Ok(start.map(|start| Value::list([Value::list([start, start + wanted.len()])])).into())
    }),
    // The characters that a set such as `a-f` lists.
    Native("__spelt_out", 0, 0, |_, a| spelt_out(&a.this.text()?.chars().collect::<Vec<_>>())),
];

pub(super) fn string(value: &Value) -> Outcome<&Text> {
    if let Value::String(text) = value { Ok(text) } else { Err(value.is_not("a string")) }
}

fn read<T: Into<Value>>(a: Arguments, reader: impl FnOnce(&str) -> T) -> Outcome {
    Ok(reader(&string(a.this)?.get()).into())
}

fn is_blank(character: char) -> bool {
    character.is_ascii_whitespace() || matches!(character, '\0' | '\x0b')
}

fn leading_integer(text: &str, radix: u32) -> Outcome {
    let text = text.trim_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let prefix = [(16, "0x"), (2, "0b"), (8, "0o")].into_iter().find(|(base, _)| *base == radix);
    let digits = prefix.and_then(|(_, prefix)| unsigned.strip_prefix(prefix)).unwrap_or(unsigned);
    let length = digits.find(|c: char| !c.is_digit(radix) && c != '_').unwrap_or(digits.len());
    check_size(3 * length as u64)?;
    let number = BigInt::parse_bytes(&digits.as_bytes()[..length], radix).unwrap_or_default();
    Ok(if text.starts_with('-') { -number } else { number }.into())
}

fn leading_float(text: &str) -> f64 {
    let is_part = |c: &char| c.is_ascii_digit() || "+-.eE_".contains(*c);
    let start: String = text.trim_start().chars().take_while(is_part).filter(|&c| c != '_').take(400).collect();
    (1..=start.len()).rev().find_map(|end| start[..end].parse().ok()).unwrap_or(0.0)
}

/// Counts up the last letter or digit, with carry.
fn successor(text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let mut places: Vec<usize> = (0..characters.len()).filter(|&at| characters[at].is_ascii_alphanumeric()).collect();
    if places.is_empty() {
        places.extend(characters.len().checked_sub(1));
    }
    for &at in places.iter().rev() {
        let Some((wrapped, carried)) = [('9', '0', '1'), ('z', 'a', 'a'), ('Z', 'A', 'A')]
            .into_iter()
            .find_map(|(last, wrapped, carried)| (characters[at] == last).then_some((wrapped, carried)))
        else {
            characters[at] = char::from_u32(characters[at] as u32 + 1).unwrap_or(characters[at]);
            break;
        };
        characters[at] = wrapped;
        if at == places[0] {
            characters.insert(at, carried);
        }
    }
    characters.into_iter().collect()
}

fn spelt_out(mut set: &[char]) -> Outcome {
    let mut all = Vec::new();
    loop {
        let (first, last);
        (first, last, set) = match set {
            [] => return Ok(Value::list(all.into_iter().map(String::from))),
            ['\\', escaped @ ('-' | '\\' | '^'), rest @ ..] => (*escaped, *escaped, rest),
            [first, '-', last, ..] if first > last => {
                return Err(Fault::argument(format!("{first}-{last} runs backwards")).into());
            }
            [first, '-', last, rest @ ..] => (*first, *last, rest),
            [only, rest @ ..] => (*only, *only, rest),
        };
        all.extend(first..=last);
        check_length(all.len())?;
    }
}
