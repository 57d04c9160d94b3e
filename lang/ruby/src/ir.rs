//! A Ruby program as a plain tree: what the machine runs and the analyzer reads.
//!
//! Names are resolved: each local variable of a program has a number of its own, whichever block mentions it.
//! Ruby's many spellings are reduced to a few forms:
//!
//! | written | becomes |
//! | --- | --- |
//! | `a + b`, `!a`, `a[i]` | a [`Call`] of `+`, `!`, `[]` |
//! | `x += 1`, `x \|\|= 1` | [`Kind::Assign`] of a call; [`Kind::Or`] of a read and an assignment |
//! | `unless`, `?:`, `case` | [`Kind::If`]; a `when` calls `===` |
//! | `until c` | [`Kind::While`] on `!c` |
//! | `for x in xs` | `xs.each` with a block that assigns `x` |
//! | `f a, b: 1` | a call whose last argument is a [`Kind::Hash`] |
//! | `yield`, `block_given?` | [`Kind::Yield`] on, and a test of, the method's [`Parameters::block`] |
//! | `/a/`, `:"a#{b}"`, `$1` | calls of `Regexp.new`, `to_sym` and `$~[1]` |
//!
//! A tree is at most [`DEEPEST`] levels of Ruby deep, so it can be walked by recursion.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use dacapo_core::text::{Place, Source};

/// How deeply expressions may be nested.
pub const DEEPEST: usize = 400;

pub type Name = Arc<str>;

#[derive(Debug)]
pub struct Program {
    pub source: Arc<Source>,
    /// The top level.
    pub main: Function,
    /// Indexed by [`Variable`].
    pub variables: Vec<Declaration>,
}

impl Program {
    pub fn place(&self, span: Span) -> Place {
        span.place(&self.source)
    }

    pub fn declaration(&self, variable: Variable) -> &Declaration {
        &self.variables[variable.0 as usize]
    }
}

/// Bytes of the program's source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn place(self, source: &Arc<Source>) -> Place {
        let text = source.text();
        let start = text.floor_char_boundary(self.start as usize);
        Place::new(source, start..text.ceil_char_boundary(self.end as usize).max(start))
    }
}

/// A local variable or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

#[derive(Debug)]
pub struct Declaration {
    /// Empty for a variable that holds an intermediate value, such as the subject of a `case`.
    pub name: Name,
    /// Whether a block inside the declaring function uses it.
    pub is_captured: bool,
}

/// An expression. Every statement is one.
#[derive(Debug)]
pub struct Node {
    pub span: Span,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Nil,
    Bool(bool),
    Integer(i64),
    BigInteger(Box<BigInt>),
    Float(f64),
    Rational(Box<BigRational>),
    Symbol(Name),
    String(Name),
    /// The parts' `to_s`, joined.
    Interpolation(Vec<Node>),
    Array(Vec<Node>),
    /// An entry without a key is `**other`.
    Hash(Vec<(Option<Node>, Node)>),
    /// A missing end is [`Kind::Nil`].
    Range {
        first: Box<Node>,
        last: Box<Node>,
        excludes_last: bool,
    },
    /// `*list`; only among arguments, the elements of an array and the classes of a `rescue`.
    Splat(Box<Node>),
    /// `self`
    This,
    Read(Slot),
    /// Yields the value that it assigns.
    Assign(Box<Target>, Box<Node>),
    /// `defined?(…)`
    Defined(Box<Node>),
    /// Statements in order; yields the last one's value, or nil.
    Sequence(Vec<Node>),
    If {
        condition: Box<Node>,
        then: Box<Node>,
        otherwise: Box<Node>,
    },
    And(Box<Node>, Box<Node>),
    Or(Box<Node>, Box<Node>),
    While {
        condition: Box<Node>,
        body: Box<Node>,
        /// `begin … end while condition`
        runs_once_first: bool,
    },
    Call(Box<Call>),
    /// A call of the overridden method. A bare `super` has its arguments spelt out.
    Super(Box<Call>),
    Yield {
        block: Variable,
        arguments: Vec<Node>,
    },
    /// `->(x) { … }`. `lambda { … }` is a call.
    Lambda(Box<Function>),
    /// `def name`, or `def owner.name`.
    Def {
        owner: Option<Box<Node>>,
        name: Name,
        function: Box<Function>,
    },
    Class(Box<Class>),
    Try(Box<Try>),
    /// Leaves the nearest `def`, lambda or `define`.
    Return(Box<Node>),
    /// Leaves the nearest `while`, or the call that the nearest block was given to.
    Break(Box<Node>),
    /// Ends this pass of the nearest `while` or block.
    Next(Box<Node>),
    Retry,
}

/// Somewhere that holds a value. Names keep their `@`, `@@` or `$`.
#[derive(Debug)]
pub enum Slot {
    Local(Variable),
    Instance(Name),
    ClassVariable(Name),
    Global(Name),
    /// `NAME`, or `scope::NAME`.
    Constant(Option<Box<Node>>, Name),
}

/// The left side of an assignment.
#[derive(Debug)]
pub enum Target {
    Slot(Slot),
    /// `a.b = …` or `a[i] = …`: the call, which gets the value as one more argument.
    Setter(Box<Call>),
    /// `a, *b, c = …`. A `*` without a name fills a nameless variable.
    Several {
        before: Vec<Target>,
        rest: Option<Box<Target>>,
        after: Vec<Target>,
    },
}

#[derive(Debug)]
pub struct Call {
    /// None for a call such as `play 60`.
    pub receiver: Option<Node>,
    pub name: Name,
    pub name_span: Span,
    pub arguments: Vec<Node>,
    pub block: Option<Block>,
    /// `a&.b`
    pub skips_nil: bool,
}

#[derive(Debug)]
pub enum Block {
    /// `do … end` or `{ … }`
    Literal(Function),
    /// `&value`
    Passed(Node),
}

/// The body of a method, a block, a lambda, a class or the program.
#[derive(Debug)]
pub struct Function {
    pub span: Span,
    pub parameters: Parameters,
    /// Every variable that it declares, parameters included.
    pub locals: Vec<Variable>,
    pub body: Node,
}

/// A parameter such as `(a, b)` is a nameless one, which the body's first statement takes apart.
#[derive(Debug, Default)]
pub struct Parameters {
    pub required: Vec<Variable>,
    /// Each with its default.
    pub optional: Vec<(Variable, Node)>,
    pub rest: Option<Variable>,
    /// Required ones that follow the optional ones or the rest.
    pub trailing: Vec<Variable>,
    /// Each with its default, if it has one. The keyword is the variable's name.
    pub keywords: Vec<(Variable, Option<Node>)>,
    pub keyword_rest: Option<Variable>,
    /// `&block`, or a nameless variable in a method that yields.
    pub block: Option<Variable>,
}

#[derive(Debug)]
pub struct Class {
    pub header: Header,
    pub body: Function,
}

#[derive(Debug)]
pub enum Header {
    Class {
        scope: Option<Node>,
        name: Name,
        superclass: Option<Node>,
    },
    Module {
        scope: Option<Node>,
        name: Name,
    },
    /// `class << object`
    Singleton(Node),
}

/// `begin … rescue … else … ensure … end`
#[derive(Debug)]
pub struct Try {
    pub body: Node,
    pub rescues: Vec<Rescue>,
    pub otherwise: Option<Node>,
    pub ensure: Option<Node>,
}

#[derive(Debug)]
pub struct Rescue {
    /// Never empty: a bare `rescue` names `StandardError`.
    pub classes: Vec<Node>,
    pub target: Option<Target>,
    pub body: Node,
}
