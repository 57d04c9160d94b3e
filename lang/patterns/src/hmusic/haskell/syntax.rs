//! Haskell as a tree. The parser spells all else out in these few forms.

use std::sync::Arc;

use dacapo_core::Place;

pub(super) type Name = Arc<str>;

pub(super) type Expression = Arc<Node>;

#[derive(Debug)]
pub(super) struct Node {
    pub form: Form,
    pub place: Place,
}

#[derive(Debug)]
pub(super) enum Form {
    /// A variable, a constructor or an operator.
    Name(Name),
    /// One of the prelude's, whatever the program has defined.
    BuiltIn(Name),
    Number(f64),
    Character(char),
    Text(Arc<str>),
    List(Vec<Expression>),
    Apply(Expression, Vec<Expression>),
    /// A lambda has one clause, and a `case` is such a function applied.
    Function(Arc<[Clause]>),
    Let(Vec<Arc<Binding>>, Expression),
    Typed(Expression, Type),
}

/// What a value is matched against.
#[derive(Clone, Debug)]
pub(super) struct Matcher {
    pub shape: Shape,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Anything,
    /// Names the value, if it also matches.
    Named(Name, Option<Box<Matcher>>),
    Number(f64),
    Character(char),
    Constructor(Name, Vec<Matcher>),
}

#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub parameters: Vec<Matcher>,
    /// Results, each with the conditions under which it is taken.
    pub branches: Vec<(Vec<Expression>, Expression)>,
    /// What its `where` defines.
    pub locals: Vec<Arc<Binding>>,
}

/// With no clauses, it is a constructor or is written in Rust.
#[derive(Debug)]
pub(super) struct Binding {
    pub name: Name,
    pub signature: Option<Type>,
    pub clauses: Arc<[Clause]>,
    /// Of its name.
    pub place: Place,
}

/// A name that begins with a small letter is a variable. Functions, lists and tuples are called `->`, `[]` and `(,)`.
#[derive(Clone, Debug)]
pub(super) struct Type {
    pub name: Name,
    pub arguments: Vec<Type>,
    pub place: Place,
}

#[derive(Debug)]
pub(super) struct TypeDefinition {
    pub parameters: Vec<Name>,
    /// What it is another name for. None for a `data`.
    pub meaning: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    Neither,
}

/// How tightly an operator binds, and to which side.
pub(super) type Fixity = (u8, Side);

pub(super) fn is_constructor(name: &str) -> bool {
    name.starts_with(|c: char| c.is_uppercase() || ":[(".contains(c))
}

pub(super) fn expression(form: Form, place: &Place) -> Expression {
    Arc::new(Node { form, place: place.clone() })
}

/// A function of the prelude, applied.
pub(super) fn call(name: &str, arguments: Vec<Expression>, place: &Place) -> Expression {
    expression(Form::Apply(expression(Form::BuiltIn(name.into()), place), arguments), place)
}

/// From the start of one place to the end of another.
pub(super) fn span(first: &Place, last: &Place) -> Place {
    Place::new(first.source(), first.bytes().start..last.bytes().end.max(first.bytes().end))
}

impl Clause {
    pub fn plain(parameters: Vec<Matcher>, result: Expression) -> Self {
        Self { parameters, branches: vec![(Vec::new(), result)], locals: Vec::new() }
    }
}

impl Binding {
    pub fn arity(&self) -> usize {
        let arrows = std::iter::successors(self.signature.as_ref(), |whole| whole.arguments.get(1));
        self.clauses
            .first()
            .map_or_else(|| arrows.take_while(|it| &*it.name == "->").count(), |first| first.parameters.len())
    }
}

impl Matcher {
    /// The names that it gives, in order.
    pub fn names(&self) -> Vec<(&Name, &Place)> {
        match &self.shape {
            Shape::Named(name, inner) => {
                [(name, &self.place)].into_iter().chain(inner.iter().flat_map(|it| it.names())).collect()
            }
            Shape::Constructor(_, parts) => parts.iter().flat_map(Self::names).collect(),
            _ => Vec::new(),
        }
    }
}
