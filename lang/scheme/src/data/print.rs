//! Values as text. What is too long, too deep or circular is cut off with `…`.

use super::{Object, Val, is_nil, object, split};
use dacapo_core::reader::{Number, write_char, write_string};

const LONGEST_TEXT: usize = 4 << 20;
const LONGEST_IN_A_MESSAGE: usize = 60;
const DEEPEST: usize = 200;

/// For people: strings and characters stand bare.
pub(crate) fn display(value: &Val) -> String {
    Printer::print(false, LONGEST_TEXT, |printer| printer.value(value, 0))
}

/// As it would be typed.
pub(crate) fn write(value: &Val) -> String {
    Printer::print(true, LONGEST_TEXT, |printer| printer.value(value, 0))
}

/// Short enough to stand in a message.
pub(crate) fn brief(value: &Val) -> String {
    Printer::print(true, LONGEST_IN_A_MESSAGE, |printer| printer.value(value, 0))
}

pub(super) fn brief_object(object: &Object) -> String {
    Printer::print(true, LONGEST_IN_A_MESSAGE, |printer| printer.object(object, 0))
}

struct Printer {
    text: String,
    quotes: bool,
    longest: usize,
}

impl Printer {
    fn print(quotes: bool, longest: usize, fill: impl FnOnce(&mut Self)) -> String {
        let mut printer = Self { text: String::new(), quotes, longest };
        fill(&mut printer);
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
            _ => match object(value) {
                Some(object) => return self.object(&object, depth),
                None => "#<procedure>".into(),
            },
        };
        self.text += &text;
    }

    fn object(&mut self, object: &Object, depth: usize) {
        let text = match object {
            Object::Pair(head, tail) => return self.pairs(head, tail, depth),
            Object::Vector(items) => return self.row("#(", items, ")", depth),
            Object::Record(fields) => return self.row("#<record ", fields, ">", depth),
            Object::Table(entries) => format!("#<hashtable of {}>", entries.len()),
            Object::Condition(error, _) => format!("#<error {}>", error.message()),
            Object::Form(datum) => datum.to_string(),
            Object::Metro(_) => "#<metronome>".into(),
            Object::WallTime(time) => format!("#<wall-time {:.6}>", time.unix_seconds()),
            Object::Sound(name) => format!("#<sound {name}>"),
            Object::Node(_, name) => format!("#<playing {name}>"),
            Object::Effect(effect) => format!("#<open {}>", effect.name),
            Object::Handle(handle) => handle.to_string(),
            Object::Opaque(value) => value.to_string(),
            Object::Data(data) => format!("#<data of {} numbers>", data.block.len()),
        };
        self.text += &text;
    }

    fn is_full(&self) -> bool {
        self.text.len() > self.longest
    }

    fn pairs(&mut self, head: &Val, tail: &Val, depth: usize) {
        if self.is_full() {
            return;
        }
        self.text.push('(');
        self.value(head, depth + 1);
        let mut rest = tail.clone();
        while let Some((head, tail)) = split(&rest) {
            if self.is_full() {
                return;
            }
            self.text.push(' ');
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
