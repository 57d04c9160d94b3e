//! How values that hold no others are written, as in Ruby 3.1.

use std::fmt::Write;

use super::Value;

/// None for a container, and for an object.
pub fn of(value: &Value) -> Option<String> {
    Some(match value {
        Value::Nil | Value::Unset | Value::Cell(_) => "nil".into(),
        Value::True | Value::False => value.is_truthy().to_string(),
        Value::Integer(n) => n.to_string(),
        Value::Big(n) => n.to_string(),
        Value::Float(x) => float(x.get()),
        Value::Rational(ratio) => format!("({}/{})", ratio.numer(), ratio.denom()),
        Value::Symbol(name) if is_bare_symbol(name) => format!(":{name}"),
        Value::Symbol(name) => format!(":{}", quoted(name)),
        Value::String(text) => quoted(&text.get()),
        Value::Class(class) => class.name().into(),
        Value::Proc(proc) => format!("#<Proc:0x0{}>", if proc.is_lambda { " (lambda)" } else { "" }),
        Value::Object(_) | Value::Array(_) | Value::Hash(_) | Value::Range(_) => return None,
    })
}

/// What opens and closes a container, and its item at `index` with what comes before that.
pub fn part(container: &Value, index: usize) -> ([&'static str; 2], Option<(&'static str, Value)>) {
    let comma = if index > 0 { ", " } else { "" };
    match container {
        Value::Array(array) => (["[", "]"], array.items().get(index).map(|item| (comma, item.clone()))),
        Value::Hash(hash) => {
            let entries = hash.entries();
            let entry = entries.get_index(index / 2);
            let item = entry.map(|(key, value)| if index % 2 == 1 { ("=>", value) } else { (comma, &key.0) });
            (["{", "}"], item.map(|(separator, item)| (separator, item.clone())))
        }
        Value::Range(range) => {
            let (dots, ends) = (if range.excludes_last { "..." } else { ".." }, range.ends());
            let end = ends.into_iter().filter(|end| !end.is_nil()).nth(index);
            let brackets = ends.map(|end| if end.is_nil() { dots } else { "" });
            (brackets, end.map(|end| (if index > 0 { dots } else { "" }, end.clone())))
        }
        _ => (["", ""], None),
    }
}

pub fn float(x: f64) -> String {
    if !x.is_finite() {
        return x.to_string().replace("inf", "Infinity");
    }
    // Of two shortest spellings that are equally near, Ruby takes the even one, as rounding to a precision does.
    let shortest = format!("{:e}", x.abs());
    let nearest = format!("{:.*e}", shortest.find('e').unwrap_or(0).saturating_sub(2), x.abs());
    let scientific = if nearest.parse() == Ok(x.abs()) { nearest } else { shortest };
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let (digits, exponent) = (digits.replace('.', ""), exponent.parse::<i32>().unwrap_or_default());
    let with_point =
        |digits: &str, whole: usize| format!("{:0<whole$.whole$}.{:0<1}", digits, digits.get(whole..).unwrap_or(""));
    let unsigned = match exponent {
        0..15 => with_point(&digits, exponent as usize + 1),
        -4..0 => with_point(&("0".repeat(-exponent as usize) + &digits), 1),
        _ => format!("{}e{exponent:+03}", with_point(&digits, 1)),
    };
    if x.is_sign_negative() { format!("-{unsigned}") } else { unsigned }
}

pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (at, character) in text.char_indices() {
        match "\"\\\n\t\r\x1b\x07\x08\x0b\x0c".find(character) {
            Some(index) => quoted.extend(['\\', char::from(br#""\ntreabvf"#[index])]),
            None if character == '#' && text[at + 1..].starts_with(['{', '$', '@']) => quoted += "\\#",
            None if character.is_control() => drop(write!(quoted, "\\u{:04X}", u32::from(character))),
            None => quoted.push(character),
        }
    }
    quoted + "\""
}

fn is_bare_symbol(name: &str) -> bool {
    const OPERATORS: &str = "+ - * / % ** == === != =~ !~ ! < <= > >= <=> << >> & | ^ ~ [] []= +@ -@";
    let variable = name.strip_prefix("@@").or(name.strip_prefix(['@', '$']));
    let word = variable.or(name.strip_suffix(['?', '!', '='])).unwrap_or(name);
    let is_letter = |c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii();
    word.starts_with(is_letter) && word.chars().all(|c| is_letter(c) || c.is_ascii_digit())
        || OPERATORS.split(' ').any(|operator| operator == name)
}
