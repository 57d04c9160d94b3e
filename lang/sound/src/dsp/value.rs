//! What an expression stands for while a definition is being run.

use std::rc::Rc;

use dacapo_audio::graph::{Signal, Table};

use super::definition::Formal;
use super::evaluator::Scope;
use super::primitives::Primitive;
use dacapo_core::reader::Datum;
use dacapo_core::text::Diagnostic;

#[derive(Clone)]
pub(super) enum Value {
    /// Numbers are signals that are constant.
    Signal(Signal),
    List(Rc<[Value]>),
    Table(Table),
    Closure(Rc<Closure>),
    Primitive(&'static Primitive),
    /// The data block of a kernel that `au:code:load` was given, and its length.
    Data(usize),
    /// What a form gives that is there for its effect.
    Nothing,
}

pub(super) struct Closure {
    pub name: String,
    pub formals: Vec<Formal>,
    pub body: Vec<Datum>,
    pub scope: Scope,
}

impl Value {
    pub fn mistaken_for(&self, wanted: &str) -> Diagnostic {
        let found = match self {
            Self::Signal(_) => "a signal".into(),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Table(_) => "a table".into(),
            Self::Closure(closure) => format!("the function {}", closure.name),
            Self::Primitive(primitive) => format!("the function {}", primitive.name()),
            Self::Data(_) => "the data block".into(),
            Self::Nothing => "no value".into(),
        };
        Diagnostic::error(format!("expected {wanted}, but found {found}"))
    }

    pub fn signal(&self) -> Result<Signal, Diagnostic> {
        let help = match self {
            Self::Signal(signal) => return Ok(*signal),
            Self::List(_) => Some("Use map to treat each of them, or sum to add them.".into()),
            Self::Table(_) => Some("Read it with table-ref.".into()),
            Self::Closure(_) | Self::Primitive(_) => Some("Put it in parentheses to call it.".into()),
            _ => None,
        };
        Err(self.mistaken_for("a signal").with_optional_help(help))
    }

    pub fn list(&self) -> Result<&[Value], Diagnostic> {
        match self {
            Self::List(items) => Ok(items),
            _ => Err(self.mistaken_for("a list")),
        }
    }

    pub fn table(&self) -> Result<Table, Diagnostic> {
        match self {
            Self::Table(table) => Ok(*table),
            _ => Err(self.mistaken_for("a table")),
        }
    }
}

impl From<Signal> for Value {
    fn from(signal: Signal) -> Self {
        Self::Signal(signal)
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}
