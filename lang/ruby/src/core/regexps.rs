//! Compiles and runs regular expressions. All that is built on a match is in `regexps.rb`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::texts_in_pieces::string;
use crate::machine::{Arguments, Native, Ruby};
use crate::regexp::{Pattern, Search};
use crate::values::release::release;
use crate::values::{Fault, Outcome, Value};

/// A literal is made anew each time that it is reached, so compiled ones are kept, up to this many.
const MOST_KEPT: usize = 256;
/// The steps of a search between two chances to pause it, and those that make a unit of work.
const STEPS_AT_ONCE: usize = 2048;
const STEPS_IN_A_UNIT: usize = 4;

thread_local! {
    static COMPILED: RefCell<HashMap<String, Rc<Pattern>>> = RefCell::default();
}

pub(super) const REGEXP: &[Native] = &[
    Native("__compile", 2, 2, |ruby, a| {
        let pattern = compile(ruby, &a[0].text()?, a[1].integer()?)?;
        if let Value::Object(object) = a.this {
            object.hold(pattern);
        }
        Ok(Value::Nil)
    }),
    Native("__find", 2, 2, find),
    Native("__group_names", 0, 0, |ruby, a| ruby.list(pattern(a.this)?.group_names.iter().map(Option::as_deref))),
];

/// The first and the end byte of each group of the first match from a byte on, or nil.
fn find(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (text, mut search) = (string(&a[0])?, Search::new(pattern(a.this)?, a[1].count()?));
    loop {
        let (steps, ending) = search.go_on(&text.get(), STEPS_AT_ONCE);
        ruby.spend(1 + steps / STEPS_IN_A_UNIT)?;
        match ending {
            Some(true) => return ruby.list(search.groups().map(|group| group.map(Value::list))),
            Some(false) => return Ok(Value::Nil),
            None => {}
        }
    }
}

fn pattern(value: &Value) -> Outcome<&Rc<Pattern>> {
    value.held().ok_or_else(|| value.is_not("a regular expression"))
}

fn compile(ruby: &mut Ruby, source: &str, options: i64) -> Outcome<Rc<Pattern>> {
    // In Ruby ^ and $ always mean lines, and the option m lets a dot match a line's end.
    let flags: String =
        "ixs".chars().enumerate().filter(|(bit, _)| options >> bit & 1 == 1).map(|(_, flag)| flag).collect();
    let source = format!("(?m{flags}){source}");
    ruby.spend(source.len() / 8)?;
    if let Some(known) = COMPILED.with_borrow(|compiled| compiled.get(&source).cloned()) {
        return Ok(known);
    }
    let copy = source.clone();
    let pattern = ruby.in_one_piece(Pattern::work_of_compiling(&source), move || Pattern::new(&copy))?;
    let failure = |error| Fault::new("RegexpError", format!("this regular expression does not work: {error}"));
    let pattern = Rc::new(pattern.map_err(failure)?);
    COMPILED.with_borrow_mut(|compiled| {
        if compiled.len() >= MOST_KEPT {
            release(compiled.drain().collect());
        }
        compiled.insert(source, pattern.clone());
    });
    Ok(pattern)
}
