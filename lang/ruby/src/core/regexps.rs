//! Compiles and runs regular expressions. All that is built on a match is in `regexps.rb`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use fancy_regex::Regex;

use super::strings::string;
use crate::machine::Native;
use crate::values::{Fault, Outcome, Value};

/// A literal is made anew each time that it is reached, so compiled ones are kept, up to this many.
const MOST_KEPT: usize = 256;

thread_local! {
    static COMPILED: RefCell<HashMap<String, Rc<Regex>>> = RefCell::default();
}

pub(super) const REGEXP: &[Native] = &[
    Native("__compile", 2, 2, |_, a| {
        let regex = compile(&a[0].text()?, a[1].integer()?)?;
        if let Value::Object(object) = a.this {
            object.hold(regex);
        }
        Ok(Value::Nil)
    }),
    // The first and the end byte of each group of the first match from a byte on, or nil.
    Native("__find", 2, 2, |_, a| {
        let (text, from) = (string(&a[0])?.get(), a[1].count()?);
        if !text.is_char_boundary(from) {
            return Ok(Value::Nil);
        }
        let found = regex(a.this)?.captures_from_pos(text.as_str(), from).map_err(failure)?;
        let bytes = |groups: fancy_regex::Captures<str>| {
            Value::list(groups.iter().map(|group| group.map(|group| Value::list([group.start(), group.end()]))))
        };
        Ok(found.map(bytes).into())
    }),
    Native("__group_names", 0, 0, |_, a| Ok(Value::list(regex(a.this)?.capture_names()))),
];

fn regex(value: &Value) -> Outcome<&Rc<Regex>> {
    value.held().ok_or_else(|| value.is_not("a regular expression"))
}

fn compile(source: &str, options: i64) -> Outcome<Rc<Regex>> {
    // In Ruby ^ and $ always mean lines, and the option m lets a dot match a line's end.
    let flags: String =
        "ixs".chars().enumerate().filter(|(bit, _)| options >> bit & 1 == 1).map(|(_, flag)| flag).collect();
    let pattern = format!("(?m{flags}){source}");
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.get(&pattern) {
            return Ok(regex.clone());
        }
        if compiled.len() >= MOST_KEPT {
            compiled.clear();
        }
        let regex = Rc::new(Regex::new(&pattern).map_err(failure)?);
        compiled.insert(pattern, regex.clone());
        Ok(regex)
    })
}

fn failure(error: fancy_regex::Error) -> Fault {
    Fault::new("RegexpError", format!("this regular expression does not work: {error}"))
}
