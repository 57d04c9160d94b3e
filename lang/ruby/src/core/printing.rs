//! `inspect` and `to_s`, as Ruby 3.1 prints.

use super::comparing::DEEPEST;
use crate::machine::Ruby;
use crate::values::{Outcome, Value, check_length, spelling};

impl Ruby<'_> {
    pub fn inspect(&mut self, value: &Value) -> Outcome<String> {
        match value {
            _ if has_own_methods(value) => self.send(value, "inspect", &[])?.text(),
            _ => self.inspect_contents(value),
        }
    }

    /// Prints a ring as a list, and a map as a hash.
    pub(super) fn inspect_contents(&mut self, value: &Value) -> Outcome<String> {
        let mut printer = Printer { text: String::new(), open: Vec::new(), ruby: self };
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

struct Printer<'a, 'b> {
    text: String,
    /// The containers being printed.
    open: Vec<Option<usize>>,
    ruby: &'a mut Ruby<'b>,
}

impl Printer<'_, '_> {
    fn value(&mut self, value: &Value) -> Outcome<()> {
        if has_own_methods(value) {
            self.text += &self.ruby.inspect(value)?;
            return Ok(());
        }
        self.ruby.tick().and_then(|()| self.contents(value))
    }

    fn contents(&mut self, value: &Value) -> Outcome<()> {
        check_length(self.text.len())?;
        match value {
            Value::Object(object) => self.text += &format!("#<{}:0x0>", object.class_name()),
            _ if let Some(spelt) = spelling::of(value) => self.text += &spelt,
            _ => return self.container(value),
        }
        Ok(())
    }

    fn container(&mut self, whole: &Value) -> Outcome<()> {
        let ([opening, closing], _) = spelling::part(whole, 0);
        self.text += opening;
        if self.open.contains(&whole.address()) || self.open.len() > DEEPEST {
            self.text += "...";
        } else {
            self.open.push(whole.address());
            for (separator, item) in (0..).map_while(|index| spelling::part(whole, index).1) {
                self.text += separator;
                self.value(&item)?;
            }
            self.open.pop();
        }
        self.text += closing;
        Ok(())
    }
}
