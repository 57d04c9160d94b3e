//! The values of variables and of a thread's settings, with a trail of changes, so that a branch costs only what
//! it changes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::Value;
use dacapo_ruby::ir::{Name, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    /// A variable of the frame with this number.
    Local(usize, Variable),
    /// A constant, or a variable with a `$` or an `@`.
    Global(Name),
    /// What `set` stores.
    State(Name),
    /// The length of a beat in the threads that cue this name.
    BeatOfCue(Name),
    Function(Name),
    /// In seconds.
    Beat,
    Density,
    Synth,
    /// What `look` and the next `tick` give, in the thread with this number.
    Look(usize, Name),
    Tick(usize, Name),
}

impl Cell {
    fn unset<'p>(&self) -> Value<'p> {
        match self {
            Self::Beat | Self::Density => Value::float(1.0),
            Self::Look(..) | Self::Tick(..) => Value::whole(0),
            Self::Function(_) => Value::Nil,
            _ => Value::Unknown,
        }
    }

    /// The same for every call of a function.
    pub fn in_any_frame(&self) -> Self {
        if let Self::Local(_, variable) = self { Self::Local(0, *variable) } else { self.clone() }
    }
}

pub(super) type Changes<'p> = FxHashMap<Cell, Value<'p>>;

#[derive(Clone, Copy)]
pub(super) struct Mark {
    trail: usize,
    /// The variables of later frames are no part of what has changed since.
    frames: usize,
}

#[derive(Default)]
pub(super) struct Store<'p> {
    cells: FxHashMap<Cell, Value<'p>>,
    trail: Vec<(Cell, Option<Value<'p>>)>,
}

impl<'p> Store<'p> {
    pub fn get(&self, cell: &Cell) -> Value<'p> {
        self.cells.get(cell).cloned().unwrap_or_else(|| cell.unset())
    }

    pub fn set(&mut self, cell: Cell, value: Value<'p>) {
        let old = self.cells.insert(cell.clone(), value);
        self.trail.push((cell, old));
    }

    pub fn mark(&self, frames: usize) -> Mark {
        Mark { trail: self.trail.len(), frames }
    }

    pub fn writes_since(&self, mark: Mark) -> usize {
        self.trail.len() - mark.trail
    }

    pub fn changes_since(&self, mark: Mark) -> Changes<'p> {
        let cells = self.trail[mark.trail..].iter().map(|(cell, _)| cell);
        let lasting = cells.filter(|cell| !matches!(cell, Cell::Local(frame, _) if *frame >= mark.frames));
        lasting.map(|cell| (cell.clone(), self.get(cell))).collect()
    }

    pub fn undo(&mut self, mark: Mark) {
        for (cell, old) in self.trail.drain(mark.trail..).rev() {
            match old {
                Some(old) => self.cells.insert(cell, old),
                None => self.cells.remove(&cell),
            };
        }
    }

    /// Makes each cell hold what it holds after any one of `outcomes`.
    pub fn merge(&mut self, outcomes: Vec<Changes<'p>>) {
        let (count, mut values) = (outcomes.len(), FxHashMap::<Cell, Vec<Value>>::default());
        outcomes.into_iter().flatten().for_each(|(cell, value)| values.entry(cell).or_default().push(value));
        for (cell, mut values) in values {
            if values.len() < count {
                values.push(self.get(&cell));
            }
            self.set(cell, Value::any_of(values));
        }
    }
}

/// The cells that one thread writes while another uses them. A thread is followed on its own, so it must take
/// these to hold anything that is ever written to them.
#[derive(Default)]
pub(super) struct Sharing<'p> {
    pub shared: FxHashSet<Cell>,
    /// All that is written to the shared cells, from a reading that assumed nothing about them.
    pub contents: FxHashMap<Cell, Value<'p>>,
    pub written: FxHashMap<Cell, Value<'p>>,
    /// What the threads that have been followed to their end have used, and whether they wrote it.
    pub elsewhere: FxHashMap<Cell, bool>,
}
