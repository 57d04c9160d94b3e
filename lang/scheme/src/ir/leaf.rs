//! A procedure that calls nothing but built-ins in Rust, as a tree that can be walked without Steel.

use std::cell::Cell;
use std::rc::Rc;

use dacapo_core::Place;
use steel::SteelErr;

use super::GlobalId;
use crate::data::Val;

pub(crate) type Native = fn(&[Val]) -> Result<Val, SteelErr>;

pub(crate) struct Leaf {
    pub(crate) parameters: usize,
    pub(crate) body: Node,
    /// The built-ins that it calls, each with the global that held it then.
    pub(crate) natives: Vec<(GlobalId, Native)>,
    /// The compiled unit that its sites belong to.
    pub(crate) unit: Rc<Cell<usize>>,
}

/// Leaves one value on the stack. A local variable is a place in that stack.
pub(crate) enum Node {
    Constant(Val),
    Local(usize),
    Global(GlobalId, Place),
    SetLocal(usize, Box<Node>),
    SetGlobal(GlobalId, Box<Node>, Place),
    If(Box<[Node; 3]>),
    /// Pushes all the values, and keeps the last. That serves for a sequence and for a `let`.
    Last(Vec<Node>),
    /// A call of `+` with two arguments.
    Sum(Box<Call>),
    Call(Box<Call>),
}

pub(crate) struct Call {
    pub native: Native,
    pub args: Vec<Node>,
    pub place: Place,
    /// Set if the built-in asks where it was called from.
    pub site: Option<usize>,
}
