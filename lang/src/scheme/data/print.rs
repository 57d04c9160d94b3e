//! Values as text. What is too long, too deep or circular is cut off with `…`.

use super::{Object, Val, is_nil, object, split};
use crate::reader::{Number, write_char, write_string};

const LONGEST_TEXT: usize = 4 << 20;
const LONGEST_IN_A_MESSAGE: usize = 60;
const DEEPEST: usize = 200;

/// For people: strings and characters stand bare.
pub(crate) fn display(value: &Val) -> String {
    Printer::print(value, false, LONGEST_TEXT)
}

/// As it would be typed.
pub(crate) fn write(value: &Val) -> String {
    Printer::print(value, true, LONGEST_TEXT)
}

/// Short enough to stand in a message.
pub(crate) fn brief(value: &Val) -> String {
    Printer::print(value, true, LONGEST_IN_A_MESSAGE)
}

struct Printer {
    text: String,
    quotes: bool,
    longest: usize,
}

impl Printer {
    fn print(value: &Val, quotes: bool, longest: usize) -> String {
        let mut printer = Self { text: String::new(), quotes, longest };
        printer.value(value, 0);
        if printer.text.len() > longest {
            printer.text.truncate(printer.text.floor_char_boundary(longest));
            printer.text.push('…');
        }
        printer.text
    }

    fn value(&mut self, value: &Val, depth: usize) {
        let text = match value {
            _ if depth > DEEPEST => "…".into(),
            Val::BoolV(truth) => if *truth { "#t" } else { "#f" }.into(),
            Val::IntV(number) => number.to_string(),
            Val::NumV(number) => Number::Real(*number).to_string(),
            Val::Rational(number) => number.to_string(),
            Val::BigNum(number) => (**number).to_string(),
            Val::BigRational(number) => (**number).to_string(),
            Val::CharV(c) if self.quotes => write_char(*c),
            Val::CharV(c) => c.to_string(),
            Val::StringV(text) if self.quotes => write_string(text),
            Val::StringV(text) | Val::SymbolV(text) => text.to_string(),
            Val::ListV(_) => "()".into(),
            Val::Void => "#<void>".into(),
            _ => match object(value).as_deref() {
                None => "#<procedure>".into(),
                Some(Object::Pair(..)) => return self.pairs(value, depth),
                Some(Object::Vector(items)) => return self.row("#(", items, ")", depth),
                Some(Object::Record(fields)) => return self.row("#<record ", fields, ">", depth),
                Some(Object::Table(entries)) => format!("#<hashtable of {}>", entries.len()),
                Some(Object::Condition(error, _)) => format!("#<error {}>", error.message()),
                Some(Object::Form(datum)) => datum.to_string(),
                Some(Object::Origin(origin)) => origin.source.to_string(),
                Some(Object::Metro(_)) => "#<metronome>".into(),
                Some(Object::WallTime(time)) => format!("#<wall-time {:.6}>", time.unix_seconds()),
                Some(Object::Sound(name)) => format!("#<sound {name}>"),
                Some(Object::Node(_, name)) => format!("#<playing {name}>"),
                Some(Object::Effect(effect)) => format!("#<open {}>", effect.name),
                Some(Object::Data(data)) => format!("#<data of {} numbers>", data.block.len()),
            },
        };
        self.text += &text;
    }

    fn is_full(&self) -> bool {
        self.text.len() > self.longest
    }

    fn pairs(&mut self, value: &Val, depth: usize) {
        let (mut rest, mut separator) = (value.clone(), '(');
        while let Some((head, tail)) = split(&rest) {
            if self.is_full() {
                return;
            }
            self.text.push(std::mem::replace(&mut separator, ' '));
            self.value(&head, depth + 1);
            rest = tail;
        }
        if !is_nil(&rest) {
            self.text += " . ";
            self.value(&rest, depth + 1);
        }
        self.text.push(')');
    }

    fn row(&mut self, open: &str, items: &[Val], close: &str, depth: usize) {
        self.text += open;
        for (index, item) in items.iter().enumerate() {
            if self.is_full() {
                return;
            }
            self.text += if index == 0 { "" } else { " " };
            self.value(item, depth + 1);
        }
        self.text += close;
    }
}
