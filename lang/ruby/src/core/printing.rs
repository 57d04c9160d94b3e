//! `inspect` and `to_s`, as Ruby 3.1 prints.

use super::comparing::DEEPEST;
use crate::machine::Ruby;
use crate::values::{Outcome, Value, spelling};

/// The work of spelling a float, or anything else that holds no other value.
const WORK_OF_SPELLING: usize = 8;

impl Ruby<'_> {
    pub fn inspect(&mut self, value: &Value) -> Outcome<String> {
        if has_own_methods(value) { self.text_from(value, "inspect") } else { self.inspect_contents(value) }
    }

    /// Prints a ring as a list, and a map as a hash.
    pub(super) fn inspect_contents(&mut self, value: &Value) -> Outcome<String> {
        let mut printer = Printer { text: String::new(), open: Vec::new(), ruby: self };
        printer.contents(value)?;
        Ok(printer.text)
    }

    /// `to_s`
    pub fn string_of(&mut self, value: &Value) -> Outcome<String> {
        if has_own_methods(value) { self.text_from(value, "to_s") } else { self.plain_string_of(value) }
    }

    pub(super) fn plain_string_of(&mut self, value: &Value) -> Outcome<String> {
        match value {
            Value::Nil => self.spend(1).map(|()| String::new()),
            Value::String(_) | Value::Symbol(_) => self.spend(1).and_then(|()| self.text_of(value)),
            Value::Rational(ratio) => {
                Ok(format!("{}/{}", self.digits(ratio.numer().clone(), 10)?, self.digits(ratio.denom().clone(), 10)?))
            }
            other => self.inspect_contents(other),
        }
    }

    fn text_from(&mut self, value: &Value, method: &str) -> Outcome<String> {
        let text = self.send(value, method, &[])?;
        self.text_of(&text)
    }
}

fn has_own_methods(value: &Value) -> bool {
    match value {
        Value::Array(array) => array.class.is_some(),
        Value::Hash(hash) => hash.class.is_some(),
        other => matches!(other, Value::Object(_)),
    }
}

struct Printer<'a, 'b> {
    text: String,
    /// The containers being printed.
    open: Vec<Option<usize>>,
    ruby: &'a mut Ruby<'b>,
}

impl Printer<'_, '_> {
    fn value(&mut self, value: &Value) -> Outcome<()> {
        if !has_own_methods(value) {
            return self.contents(value);
        }
        let text = self.ruby.inspect(value)?;
        self.ruby.add_text(&mut self.text, &text)
    }

    fn contents(&mut self, value: &Value) -> Outcome<()> {
        self.ruby.spend(WORK_OF_SPELLING)?;
        let text = match value {
            Value::Object(object) => format!("#<{}:0x0>", object.class_name()),
            Value::String(_) => self.ruby.read_whole(value, 1, spelling::quoted)?,
            Value::Symbol(name) => self.ruby.spend(name.len()).map(|()| spelling::of(value).unwrap_or_default())?,
            Value::Big(number) => self.ruby.digits((**number).clone(), 10)?,
            Value::Rational(_) => format!("({})", self.ruby.plain_string_of(value)?),
            _ if let Some(spelt) = spelling::of(value) => spelt,
            _ => return self.container(value),
        };
        self.ruby.add_text(&mut self.text, &text)
    }

    fn container(&mut self, whole: &Value) -> Outcome<()> {
        let ([opening, closing], _) = spelling::part(whole, 0);
        self.ruby.add_text(&mut self.text, opening)?;
        if self.open.contains(&whole.address()) || self.open.len() > DEEPEST {
            self.ruby.add_text(&mut self.text, "...")?;
        } else {
            self.open.push(whole.address());
            for (separator, item) in (0..).map_while(|index| spelling::part(whole, index).1) {
                self.ruby.add_text(&mut self.text, separator)?;
                self.value(&item)?;
            }
            self.open.pop();
        }
        self.ruby.add_text(&mut self.text, closing)
    }
}
