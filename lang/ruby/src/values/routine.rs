//! Compiled code whose names and literals have become the symbols and values of the thread that runs it.

use std::cell::Cell;
use std::mem::take;
use std::rc::Rc;
use std::sync::Arc;

use super::release::release;
use super::{BuiltIn, Symbol, Value};
use crate::code::{self, Capture, Code, Literal, Op, Shape, SiteKind};
use crate::ir::{Name, Span};
use dacapo_core::text::Source;

/// Its fields are those of [`Code`].
pub(crate) struct Routine {
    pub ops: Vec<Op>,
    pub spans: Vec<Span>,
    pub span: Span,
    pub source: Arc<Source>,
    pub literals: Vec<Value>,
    pub names: Vec<Symbol>,
    pub variables: Arc<[Name]>,
    pub sites: Vec<Site>,
    pub functions: Vec<Rc<Routine>>,
    pub captures: Vec<Capture>,
    pub shape: Shape<Symbol>,
    pub slots: usize,
}

/// A [`code::Site`] that remembers what it called.
pub(crate) struct Site {
    pub name: Symbol,
    pub arguments: Option<u32>,
    pub has_block: bool,
    pub kind: SiteKind,
    /// The method that it called last, if that is written in Rust, and the stamp of the receiver's methods then.
    pub last_called: Cell<Option<((u64, u64), BuiltIn)>>,
}

impl Routine {
    /// `step` is called for each name and literal, and may end the work.
    pub fn link<E>(code: Code, step: &mut impl FnMut() -> Result<(), E>) -> Result<Rc<Self>, E> {
        let Code { ops, spans, span, source, literals, names, variables, sites, functions, captures, shape, slots } =
            code;
        let literals = each(literals, |literal| step().map(|()| value_of(literal)))?;
        let names = each(names, |name| step().map(|()| Symbol::new(&name)))?;
        let sites = each(sites, |code::Site { name, arguments, has_block, kind }| {
            step().map(|()| Site { name: Symbol::new(&name), arguments, has_block, kind, last_called: Cell::new(None) })
        })?;
        let functions = each(functions, |function| step().and_then(|()| Self::link(function, step)))?;
        let shape = shape.map_names(|name| Symbol::new(&name));
        Ok(Rc::new(Self {
            ops,
            spans,
            span,
            source,
            literals,
            names,
            variables,
            sites,
            functions,
            captures,
            shape,
            slots,
        }))
    }
}

impl Drop for Routine {
    fn drop(&mut self) {
        release(take(&mut self.literals));
        release(take(&mut self.sites));
        release(take(&mut self.functions));
    }
}

/// As `map` and `collect`, which would copy the list as it grows.
fn each<T, U, E>(items: Vec<T>, mut convert: impl FnMut(T) -> Result<U, E>) -> Result<Vec<U>, E> {
    let mut converted = Vec::with_capacity(items.len());
    for item in items {
        converted.push(convert(item)?);
    }
    Ok(converted)
}

fn value_of(literal: Literal) -> Value {
    match literal {
        Literal::Bool(truth) => truth.into(),
        Literal::Integer(n) => n.into(),
        Literal::BigInteger(n) => (*n).into(),
        Literal::Float(x) => x.into(),
        Literal::Rational(ratio) => (*ratio).into(),
        Literal::Symbol(name) => Value::symbol(&name),
        Literal::String(text) => (*text).into(),
    }
}
