//! `inspect` and `to_s`, as Ruby 3.1 prints.

use std::fmt::Write;

use super::comparing::DEEPEST;
use crate::machine::{Fault, Outcome, Ruby};
use crate::values::{Value, check_length};

/// How much of a value a message shows.
const BRIEF: usize = 60;

impl Ruby<'_> {
    pub fn inspect(&mut self, value: &Value) -> Outcome<String> {
        match value {
            _ if has_own_methods(value) => self.send(value, "inspect", &[])?.text(),
            _ => self.inspect_contents(value),
        }
    }

    /// Prints a ring as a list, and a map as a hash.
    pub(super) fn inspect_contents(&mut self, value: &Value) -> Outcome<String> {
        let mut printer = Printer { text: String::new(), open: Vec::new(), ruby: Some(self) };
        printer.contents(value)?;
        Ok(printer.text)
    }

    /// `to_s`
    pub fn string_of(&mut self, value: &Value) -> Outcome<String> {
        match value {
            _ if has_own_methods(value) => self.send(value, "to_s", &[])?.text(),
            _ => self.plain_string_of(value),
        }
    }

    pub(super) fn plain_string_of(&mut self, value: &Value) -> Outcome<String> {
        match value {
            Value::Nil => Ok(String::new()),
            Value::String(_) | Value::Symbol(_) => value.text(),
            Value::Rational(ratio) => Ok(format!("{}/{}", ratio.numer(), ratio.denom())),
            other => self.inspect_contents(other),
        }
    }
}

fn has_own_methods(value: &Value) -> bool {
    match value {
        Value::Array(array) => array.class.is_some(),
        Value::Hash(hash) => hash.class.is_some(),
        other => matches!(other, Value::Object(_)),
    }
}

impl Value {
    /// For a message: short, and without running any Ruby.
    pub fn brief(&self) -> String {
        let mut printer = Printer { text: String::new(), open: Vec::new(), ruby: None };
        // Being cut short is the only way to fail.
        let _ = printer.contents(self);
        match printer.text.char_indices().nth(BRIEF) {
            Some((end, _)) => format!("{}…", &printer.text[..end]),
            None => printer.text,
        }
    }
}

struct Printer<'a, 'b> {
    text: String,
    /// The containers being printed.
    open: Vec<Option<usize>>,
    ruby: Option<&'a mut Ruby<'b>>,
}

impl Printer<'_, '_> {
    fn value(&mut self, value: &Value) -> Outcome<()> {
        match &mut self.ruby {
            Some(ruby) if has_own_methods(value) => self.text += &ruby.inspect(value)?,
            Some(ruby) => return ruby.tick().and_then(|()| self.contents(value)),
            None if self.text.len() > 4 * BRIEF => return Err(Fault::too_deep().into()),
            None => return self.contents(value),
        }
        Ok(())
    }

    fn contents(&mut self, value: &Value) -> Outcome<()> {
        check_length(self.text.len())?;
        let text = match value {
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
            Value::Object(object) => {
                let address = if self.ruby.is_some() { ":0x0" } else { "" };
                format!("#<{}{address}>", object.class().lineage().find_map(|it| it.name.get()).map_or("", |it| it))
            }
            Value::Array(array) => {
                let items = array.items().iter().map(|item| (", ", item.clone())).collect();
                return self.container(value, ["[", "]"], items);
            }
            Value::Hash(hash) => {
                let items = hash
                    .entries()
                    .iter()
                    .flat_map(|(key, value)| [(", ", key.0.clone()), ("=>", value.clone())])
                    .collect();
                return self.container(value, ["{", "}"], items);
            }
            Value::Range(range) => {
                let dots = if range.excludes_last { "..." } else { ".." };
                let brackets = [&range.first, &range.last].map(|end| if end.is_nil() { dots } else { "" });
                let ends = [&range.first, &range.last].into_iter().filter(|end| !end.is_nil());
                return self.container(value, brackets, ends.map(|end| (dots, end.clone())).collect());
            }
        };
        self.text += &text;
        Ok(())
    }

    /// Each item comes with what separates it from the one before.
    fn container(&mut self, whole: &Value, [opening, closing]: [&str; 2], items: Vec<(&str, Value)>) -> Outcome<()> {
        self.text += opening;
        if self.open.contains(&whole.address()) || self.open.len() > DEEPEST {
            self.text += "...";
        } else {
            self.open.push(whole.address());
            for (index, (separator, item)) in items.iter().enumerate() {
                self.text += if index > 0 { separator } else { "" };
                self.value(item)?;
            }
            self.open.pop();
        }
        self.text += closing;
        Ok(())
    }
}

pub(super) fn float(x: f64) -> String {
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

fn quoted(text: &str) -> String {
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
