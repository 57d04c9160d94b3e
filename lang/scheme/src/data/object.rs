//! The values that Steel carries for us without looking inside.

use std::any::Any;
use std::cell::Ref;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_audio::DataBlock;
use dacapo_time::{Metronome, Samples, WallTime};
use steel::gc::Gc;
use steel::rvals::{Custom, as_underlying_type, as_underlying_type_mut};

use super::Val;
use dacapo_core::reader::Datum;
use dacapo_core::{Diagnostic, Effect, Node};

pub(crate) enum Object {
    Pair(Val, Val),
    Vector(Vec<Val>),
    /// Its first field is its type.
    Record(Vec<Val>),
    /// Keys and values, by the key's written form.
    Table(BTreeMap<String, (Val, Val)>),
    /// An error that a handler has caught, and what was passed to `error`.
    Condition(Diagnostic, Val),
    /// Code with its places, on its way to `eval`.
    Form(Box<Datum>),
    Metro(Box<Metro>),
    WallTime(Box<WallTime>),
    /// A synth or an effect. It stands for the name, so it follows a redefinition.
    Sound(Arc<str>),
    /// A voice that has been started, and the name of its sound.
    Node(Node, Arc<str>),
    Effect(Arc<Effect>),
    Handle(Rc<dyn Handle>),
    Data(Box<Data>),
    /// Another notation's.
    Opaque(Rc<dyn dacapo_core::offer::Opaque>),
}

/// Something of the interpreter's that a value stands for, such as a node of the audio graph.
pub(crate) trait Handle: Any + std::fmt::Display {}

/// Numbers that are shared with a kernel.
pub(crate) struct Data {
    pub block: DataBlock,
    /// The last write to each index, which the block shows only once the sound has reached its time.
    pub written: BTreeMap<usize, (Samples, f64)>,
}

pub(crate) struct Metro {
    /// `None` for `*metro*`, which is the metronome that all notations share.
    pub own: Option<Metronome>,
    pub id: dacapo_core::MetronomeId,
    pub cycle: Val,
    pub cycle_mark: Val,
}

impl Custom for Object {
    /// For Steel's own messages.
    fn fmt(&self) -> Option<Result<String, std::fmt::Error>> {
        Some(Ok(super::print::brief_object(self)))
    }
}

impl From<Object> for Val {
    fn from(object: Object) -> Self {
        Self::Custom(Gc::new_mut(Box::new(object)))
    }
}

#[inline]
pub(crate) fn object(value: &Val) -> Option<Ref<'_, Object>> {
    let Val::Custom(cell) = value else { return None };
    Ref::filter_map(cell.borrow(), |inner| as_underlying_type(&**inner)).ok()
}

pub(crate) fn handle<T: Handle>(value: &Val) -> Option<Rc<T>> {
    let Object::Handle(handle) = &*object(value)? else { return None };
    (handle.clone() as Rc<dyn Any>).downcast().ok()
}

/// Changes an object in place. `edit` must not look at any value, since that may be this very object.
pub(crate) fn change<T>(value: &Val, edit: impl FnOnce(&mut Object) -> Option<T>) -> Option<T> {
    let Val::Custom(cell) = value else { return None };
    edit(as_underlying_type_mut(&mut **cell.borrow_mut())?)
}
