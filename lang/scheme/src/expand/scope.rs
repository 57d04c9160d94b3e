//! What a name means at some point of a program.
//!
//! Hygiene: a name that a `syntax-rules` macro brings in gets a fresh mark. Only a binding with the same mark
//! captures it; if there is none, it means what it meant where the macro was defined.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::{Expander, Macro};
use crate::globals::Owner;
use crate::ir::Var;
use crate::keywords::Form;
use dacapo_core::reader::{Datum, Symbol};

#[derive(Clone)]
pub(super) enum Binding {
    Local(Var),
    Global(Owner),
    Form(&'static Form),
    Macro(Macro),
}

#[derive(Clone)]
pub(super) struct Scope {
    pub owner: Owner,
    frame: Option<Rc<Frame>>,
}

struct Frame {
    bindings: RefCell<HashMap<Symbol, Binding>>,
    outer: Option<Rc<Frame>>,
}

impl Scope {
    pub fn top(owner: Owner) -> Self {
        Self { owner, frame: None }
    }

    pub fn is_top(&self) -> bool {
        self.frame.is_none()
    }

    pub fn inner(&self) -> Self {
        let frame = Frame { bindings: RefCell::default(), outer: self.frame.clone() };
        Self { owner: self.owner, frame: Some(Rc::new(frame)) }
    }

    /// Gives back what the name was bound to in this very frame.
    pub fn bind(&self, symbol: &Symbol, binding: Binding) -> Option<Binding> {
        self.frame.as_ref()?.bindings.borrow_mut().insert(symbol.clone(), binding)
    }

    /// A local macro and its scope hold each other, so a frame is emptied when it is done with.
    pub fn close(self) {
        self.frame.iter().for_each(|frame| frame.bindings.borrow_mut().clear());
    }

    /// The innermost local of this name, whatever its mark.
    pub fn nearest_named(&self, name: &str) -> Option<Symbol> {
        self.frames().find_map(|frame| {
            frame.bindings.borrow().keys().filter(|symbol| &*symbol.name == name).min_by_key(|it| it.mark).cloned()
        })
    }

    fn find(&self, symbol: &Symbol) -> Option<Binding> {
        self.frames().find_map(|frame| frame.bindings.borrow().get(symbol).cloned())
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(self.frame.as_deref(), |frame| frame.outer.as_deref())
    }
}

/// For each mark from 1 up: the scope of its macro, and the mark that the name had in the macro's template.
pub(super) type Marks = Vec<(Scope, u32)>;

impl Expander<'_> {
    pub(super) fn resolve(&self, symbol: &Symbol, scope: &Scope) -> Binding {
        let (mut symbol, mut scope) = (symbol.clone(), scope);
        loop {
            if let Some(binding) = scope.find(&symbol) {
                return binding;
            }
            let Some((home, mark)) = (symbol.mark as usize).checked_sub(1).and_then(|at| self.marks.get(at)) else {
                return self.top_level_binding(scope.owner, &symbol.name);
            };
            (scope, symbol.mark) = (home, *mark);
        }
    }

    /// Whether `datum` is a word such as `else`, and not a local variable of that name.
    pub(super) fn is_keyword(&self, datum: &Datum, keyword: &str, scope: &Scope) -> bool {
        let symbol = datum.as_symbol().filter(|symbol| &*symbol.name == keyword);
        symbol.is_some_and(|symbol| !matches!(self.resolve(symbol, scope), Binding::Local(_)))
    }
}
