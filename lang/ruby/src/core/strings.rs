//! The methods of String that need neither a block nor a regular expression.

use num_bigint::BigInt;

use super::MANY;
use super::arithmetic::check_size;
use super::arrays::section;
use super::numbers::{character, radix};
use super::texts_in_pieces::{BYTES_IN_A_UNIT, string};
use crate::machine::{Arguments, Native, Ruby};
use crate::values::{Fault, Items, Outcome, Text, Value, check_length};

/// A longer string is searched for, or in, by a worker or a piece at a time.
const SHORT: usize = 1 << 14;

pub(super) const STRING: &[Native] = &[
    Native("size length", 0, 0, |ruby, a| ruby.count_characters(string(a.this)?).map(Value::from)),
    Native("bytesize", 0, 0, |_, a| Ok(string(a.this)?.get().len().into())),
    Native("chars", 0, 0, |ruby, a| ruby.text_of(a.this).and_then(|text| ruby.list(text.chars().map(String::from)))),
    Native("bytes", 0, 0, |ruby, a| ruby.text_of(a.this).and_then(|text| ruby.list(text.bytes().map(i64::from)))),
    Native("codepoints", 0, 0, |ruby, a| {
        ruby.text_of(a.this).and_then(|text| ruby.list(text.chars().map(|c| c as i64)))
    }),
    Native("__words", 0, 0, words),
    Native("upcase", 0, 0, |ruby, a| read(ruby, a, str::to_uppercase)),
    Native("downcase", 0, 0, |ruby, a| read(ruby, a, str::to_lowercase)),
    Native("lstrip", 0, 0, |ruby, a| read(ruby, a, |text| text.trim_start_matches(is_blank).to_owned())),
    Native("rstrip", 0, 0, |ruby, a| read(ruby, a, |text| text.trim_end_matches(is_blank).to_owned())),
    Native("reverse", 0, 0, |ruby, a| read(ruby, a, |text| text.chars().rev().collect::<String>())),
    Native("succ next", 0, 0, |ruby, a| read(ruby, a, successor)),
    Native("to_sym intern", 0, 0, |_, a| a.this.name().map(Value::from)),
    Native("to_f", 0, 0, |ruby, a| read(ruby, a, leading_float)),
    Native("to_i", 0, 1, |ruby, a| {
        let radix = radix(a)?;
        Ok(ruby.read_whole(a.this, 1, move |text| leading_integer(text, radix))??.into())
    }),
    Native("__starts_with?", 1, 1, |ruby, a| {
        has_end(ruby, a.this, &a[0], |text, start| text.starts_with(start)).map(Value::from)
    }),
    Native("end_with?", 0, MANY, |ruby, a| {
        let mut has_any = false;
        for ending in a.values {
            let ending = if let Value::Symbol(name) = ending { &Value::from(&**name) } else { ending };
            has_any |= has_end(ruby, a.this, ending, |text, ending| text.ends_with(ending))?;
        }
        Ok(has_any.into())
    }),
    Native("+", 1, 1, |ruby, a| {
        let lengths = [string(a.this)?.get().len(), string(&a[0])?.get().len()];
        let mut text = String::with_capacity(check_length(lengths[0] + lengths[1])?);
        ruby.add_bytes(&mut text, string(a.this)?, 0..lengths[0])?;
        ruby.add_bytes(&mut text, string(&a[0])?, 0..lengths[1])?;
        Ok(text.into())
    }),
    Native("*", 1, 1, |ruby, a| {
        let (text, times) = (ruby.text_of(a.this)?, a[0].count()?);
        let mut repeated = String::with_capacity(check_length(text.len() * times)?);
        let at_once = (SHORT / text.len().max(1)).clamp(1, times.max(1));
        let several = if at_once > 1 { &text.repeat(at_once) } else { &text };
        (0..times / at_once).try_for_each(|_| ruby.add_text(&mut repeated, several))?;
        ruby.add_text(&mut repeated, &several[..times % at_once * text.len()]).map(|()| repeated.into())
    }),
    Native("<< concat", 0, MANY, |ruby, a| {
        let is_short = |part: &Value| !matches!(part, Value::String(part) if part.get().len() > SHORT);
        let (text, is_plain) = (string(a.this)?, matches!(a.values, [part] if is_short(part)));
        ruby.commit(if is_plain { 0 } else { usize::MAX })?;
        for part in a.values {
            let part = match part {
                _ if part.is_number() => character(part)?.to_string(),
                _ => string(part).and_then(|_| ruby.text_of(part))?,
            };
            ruby.spend(1)?;
            ruby.append_text(text, &part)?;
        }
        Ok(a.this.clone())
    }),
    Native("replace", 1, 1, |ruby, a| {
        let text = ruby.text_of(&a[0])?;
        *string(a.this)?.change()? = text;
        Ok(a.this.clone())
    }),
    // The bytes that an index, a range, or a start and a length in characters stand for.
    Native("__bytes_of", 1, 2, |ruby, a| {
        let text = string(a.this)?;
        let size = ruby.count_characters(text)?;
        let is_single = matches!(a.values, [index] if index.is_number());
        let Some(part) = section(a.values, size)?.filter(|part| !(is_single && part.is_empty())) else {
            return Ok(Value::Nil);
        };
        if size == text.get().len() {
            return Ok(Value::list([part.start, part.end]));
        }
        Ok(Value::list([byte_of(ruby, text, part.start)?, byte_of(ruby, text, part.end)?]))
    }),
    Native("__between", 2, 2, |ruby, a| {
        let (text, part) = (string(a.this)?, a[0].count()?..a[1].count()?);
        let is_there = text.get().get(part.clone()).is_some();
        Ok(is_there.then(|| ruby.bytes_of(text, part)).transpose()?.into())
    }),
    // As `Regexp#__find`, for a plain string.
    Native("__find", 2, 2, |ruby, a| {
        let (start, length) = (find(ruby, a.this, &a[0], a[1].count()?)?, string(a.this)?.get().len());
        Ok(start.map(|start| Value::list([Value::list([start, start + length])])).into())
    }),
    // The characters that a set such as `a-f` lists.
    Native("__spelt_out", 0, 0, spelt_out),
];

fn read<T: Into<Value> + Send + 'static>(ruby: &mut Ruby, a: Arguments, reader: fn(&str) -> T) -> Outcome {
    ruby.read_whole(a.this, 1, reader).map(Into::into)
}

fn has_end(ruby: &mut Ruby, text: &Value, end: &Value, test: fn(&str, &str) -> bool) -> Outcome<bool> {
    let length = string(end)?.get().len();
    ruby.spend(1 + length / 256)?;
    Ok(test(&string(text)?.get(), &string(end)?.get()))
}

fn byte_of(ruby: &mut Ruby, text: &Text, mut index: usize) -> Outcome<usize> {
    let length = text.get().len();
    let found = ruby.find_in_pieces(text, 0..length, |start, piece| match index.checked_sub(piece.chars().count()) {
        Some(rest) => {
            index = rest;
            None
        }
        None => piece.char_indices().nth(index).map(|(at, _)| start + at),
    });
    Ok(found?.unwrap_or(length))
}

fn find(ruby: &mut Ruby, wanted: &Value, text: &Value, mut from: usize) -> Outcome<Option<usize>> {
    let length = string(wanted)?.get().len();
    if length > SHORT / 4 {
        let wanted = ruby.text_of(wanted)?;
        return ruby.read_whole(text, 4, move |text| Some(from + text.get(from..)?.find(&wanted)?));
    }
    loop {
        // The windows overlap, so that each place where it may stand lies within one.
        let (searched, ending) = {
            let text = string(text)?.get();
            let end = text.floor_char_boundary(from + SHORT);
            let Some(window) = text.get(from..end) else { return Ok(None) };
            let found = window.find(&*string(wanted)?.get());
            let ending = (found.is_some() || end == text.len()).then_some(found.map(|at| from + at));
            from = text.floor_char_boundary(end.saturating_sub(length));
            (found.unwrap_or(window.len()), ending)
        };
        ruby.spend(1 + (length + searched) * 4 / BYTES_IN_A_UNIT)?;
        if let Some(found) = ending {
            return Ok(found);
        }
    }
}

fn words(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (text, mut words, mut start) = (ruby.text_of(a.this)?, Items::default(), 0);
    for (at, byte) in text.bytes().chain([b' ']).enumerate() {
        ruby.spend(usize::from(at % 8 == 0))?;
        if byte.is_ascii_whitespace() {
            if start < at {
                let mut word = String::new();
                ruby.add_text(&mut word, &text[start..at])?;
                ruby.push(&mut words, word.into())?;
            }
            start = at + 1;
        }
    }
    Ok(words.into())
}

fn is_blank(character: char) -> bool {
    character.is_ascii_whitespace() || matches!(character, '\0' | '\x0b')
}

fn leading_integer(text: &str, radix: u32) -> Result<BigInt, Fault> {
    let text = text.trim_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let prefix = [(16, "0x"), (2, "0b"), (8, "0o")].into_iter().find(|(base, _)| *base == radix);
    let digits = prefix.and_then(|(_, prefix)| unsigned.strip_prefix(prefix)).unwrap_or(unsigned);
    let length = digits.find(|c: char| !c.is_digit(radix) && c != '_').unwrap_or(digits.len());
    check_size(3 * length as u64)?;
    let number = BigInt::parse_bytes(&digits.as_bytes()[..length], radix).unwrap_or_default();
    Ok(if text.starts_with('-') { -number } else { number })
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

fn spelt_out(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (set, mut all) = (ruby.text_of(a.this)?, Items::default());
    let mut set = set.chars();
    loop {
        let mut ahead = set.clone();
        let (first, last, length) = match [ahead.next(), ahead.next(), ahead.next()] {
            [None, ..] => return Ok(all.into()),
            [Some('\\'), Some(escaped @ ('-' | '\\' | '^')), _] => (escaped, escaped, 2),
            [Some(first), Some('-'), Some(last)] if first > last => {
                return Err(Fault::argument(format!("{first}-{last} runs backwards")).into());
            }
            [Some(first), Some('-'), Some(last)] => (first, last, 3),
            [Some(only), ..] => (only, only, 1),
        };
        set.nth(length - 1);
        (first..=last).try_for_each(|character| ruby.push(&mut all, String::from(character).into()))?;
    }
}
