//! Follows a program without running it, and writes down each thread's [`Plan`].
//!
//! This is abstract interpretation: what is known is worked out exactly, and where chance or the outside world
//! decides, every way is followed. It ends after a number of steps that is proportional to the program's size.

mod arithmetic;
mod calls;
mod control;
mod expressions;
mod iterators;
mod lists;
mod loops;
mod number;
mod samples;
mod store;
mod threads;
mod time;
mod value;
mod vocabulary;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::control::{Exit, Scope};
use self::samples::Lengths;
use self::store::{Cell, Mark, Sharing, Store};
use self::value::{Closure, Value};
use super::plan::{Cause, Fault, Identity, Label, Origin, Plan, Step, Steps, identity};
use super::survey::Survey;
use crate::Checker;
use crate::background::Background;
use dacapo_ruby::ir::{Function, Name, Program, Span};

/// The steps that one reading of a program may take: this many, and so many more for each byte.
const FUEL: usize = 1_000_000;
const FUEL_PER_BYTE: usize = 200;
const MOST_FUEL: usize = 30_000_000;

/// A program is read again when a reading finds further cells to be shared, but only this often.
const MOST_READINGS: usize = 3;

/// None where control does not go on.
type Flow<'p> = Option<Value<'p>>;

pub(super) struct Reading {
    pub main: Plan,
    /// The functions that nothing calls, each called with arguments that are not known.
    pub uncalled: Vec<Steps>,
    /// The statement or call at which the fuel ran out.
    pub gave_up_at: Option<Span>,
}

pub(super) fn read<'p>(program: &'p Program, survey: &'p Survey<'p>, checker: &'p Checker) -> Reading {
    let (background, sample_lengths) = (&checker.background, Rc::new(Lengths::in_folders(&checker.options.samples)));
    let (mut sharing, mut doubt) = (Sharing::default(), Doubt::default());
    for round in 1.. {
        let (shared, earlier_doubt) = (sharing.shared.len(), doubt);
        let mut interpreter = Interpreter::new(program, survey, background, sample_lengths.clone(), sharing, doubt);
        let reading = interpreter.program();
        (sharing, doubt) = (interpreter.sharing, interpreter.doubt);
        sharing.elsewhere.clear();
        let written = std::mem::take(&mut sharing.written);
        if doubt.shares_everything || !sharing.contents.is_empty() {
            return reading;
        }
        if sharing.shared.len() > shared || doubt != earlier_doubt {
            doubt.shares_everything = round >= MOST_READINGS || reading.gave_up_at.is_some();
            continue;
        }
        let is_known = |(_, value): &(Cell, Value)| *value != Value::Unknown && !doubt.met_opaque_code;
        sharing.contents = written.into_iter().filter(is_known).collect();
        if sharing.contents.is_empty() {
            return reading;
        }
    }
    unreachable!("the last reading shares everything")
}

/// What cannot be relied on anywhere in the program.
#[derive(Clone, Copy, Default, PartialEq)]
struct Doubt {
    met_opaque_code: bool,
    shares_everything: bool,
}

/// One call of a function or a block.
#[derive(Clone, Copy)]
struct Frame<'p> {
    function: &'p Function,
    outer: Option<usize>,
    /// Where `return` goes.
    returns: Label,
}

/// The thread that is being followed.
#[derive(Default)]
struct Thread {
    number: usize,
    scopes: Vec<Scope>,
    /// The cells that others might see, and whether it wrote them.
    accesses: FxHashMap<Cell, bool>,
    ticks: FxHashSet<Name>,
    has_lost_ticks: bool,
    /// Its cues and syncs are not at times that its plan can tell.
    is_loose: bool,
    /// An error here would be rescued.
    is_guarded: bool,
    /// It starts again after an error.
    is_supervised: bool,
}

struct Interpreter<'p> {
    program: &'p Program,
    survey: &'p Survey<'p>,
    background: &'p Background,
    sample_lengths: Rc<Lengths<'p>>,
    store: Store<'p>,
    sharing: Sharing<'p>,
    doubt: Doubt,
    frames: Vec<Frame<'p>>,
    frame: usize,
    /// The innermost `while` or block, which `next` and `break` leave.
    enclosing: Span,
    exits: Vec<Exit<'p>>,
    steps: Steps,
    thread: Thread,
    threads: usize,
    /// The functions that are being called, each with how many undecided branches lay around the call.
    calls: Vec<(Identity, usize)>,
    branches: usize,
    depth: usize,
    called: FxHashSet<Identity>,
    /// Each function that was defined, with the beat at that time.
    defined: Vec<(Closure<'p>, Value<'p>)>,
    spent: usize,
    fuel: usize,
    /// Counted loops are followed pass by pass until this much is spent. None outside any loop.
    unroll_until: Option<usize>,
    gave_up_at: Option<Span>,
}

impl<'p> Interpreter<'p> {
    fn new(
        program: &'p Program,
        survey: &'p Survey<'p>,
        background: &'p Background,
        sample_lengths: Rc<Lengths<'p>>,
        sharing: Sharing<'p>,
        doubt: Doubt,
    ) -> Self {
        let main = &program.main;
        Self {
            program,
            survey,
            background,
            sample_lengths,
            store: Store::default(),
            sharing,
            doubt,
            frames: vec![Frame { function: main, outer: None, returns: Label::Next(main.span) }],
            frame: 0,
            enclosing: main.span,
            exits: Vec::new(),
            steps: Vec::new(),
            thread: Thread::default(),
            threads: 1,
            calls: Vec::new(),
            branches: 0,
            depth: 0,
            called: FxHashSet::default(),
            defined: Vec::new(),
            spent: 0,
            fuel: (FUEL + FUEL_PER_BYTE * program.source.text().len()).min(MOST_FUEL),
            unroll_until: None,
            gave_up_at: None,
        }
    }

    fn program(&mut self) -> Reading {
        let main = &self.program.main;
        main.locals.iter().for_each(|variable| self.store.set(Cell::Local(0, *variable), Value::Nil));
        let beat = self.linked_beat();
        self.store.set(Cell::Beat, beat);
        let (steps, _) = self.record(|this| this.eval(&main.body));
        let main = Plan { span: Span::default(), name: None, origin: Origin::TopLevel, steps };

        // What these would do to the rest of the program does not happen.
        let real = (self.sharing.shared.clone(), self.sharing.written.clone(), self.doubt);
        let mut uncalled = Vec::new();
        for (closure, beat) in std::mem::take(&mut self.defined) {
            if !self.called.contains(&identity(closure.function)) {
                uncalled.push(self.as_thread(|this| {
                    this.store.set(Cell::Beat, beat);
                    this.call_function(closure, None, None, closure.function.span)
                }));
            }
        }
        (self.sharing.shared, self.sharing.written, self.doubt) = real;
        Reading { main, uncalled, gave_up_at: self.gave_up_at }
    }

    /// The steps that `work` takes, apart from those so far.
    fn record<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Steps, T) {
        let outer = std::mem::take(&mut self.steps);
        let result = work(self);
        (std::mem::replace(&mut self.steps, outer), result)
    }

    fn mark(&self) -> Mark {
        self.store.mark(self.frames.len())
    }

    fn is_spent(&self) -> bool {
        self.spent > self.fuel
    }

    fn opaque(&mut self, span: Span) -> Flow<'p> {
        if self.is_spent() {
            self.gave_up_at.get_or_insert(span);
        }
        self.steps.push(Step::Opaque(span));
        self.store.set(Cell::Beat, Value::Unknown);
        (self.doubt.met_opaque_code, self.thread.has_lost_ticks) = (true, true);
        Some(Value::Unknown)
    }

    fn fault(&mut self, span: Span, cause: Cause) {
        if !self.thread.is_guarded {
            self.steps.push(Step::Fault(Fault { span, cause }.into()));
        }
    }

    /// Reads a cell that another thread might write.
    fn read_shared(&mut self, cell: Cell) -> Value<'p> {
        self.note_access(&cell, false);
        let key = cell.in_any_frame();
        let is_exposed = match &cell {
            Cell::Local(_, variable) => self.survey.assigned_in_blocks.contains(variable),
            _ => true,
        };
        if self.doubt.shares_everything || self.doubt.met_opaque_code && is_exposed {
            Value::Unknown
        } else if self.sharing.shared.contains(&key) {
            self.sharing.contents.get(&key).map_or(Value::Unknown, |contents| contents.or(&Value::Nil))
        } else {
            self.store.get(&cell)
        }
    }

    fn write_shared(&mut self, cell: Cell, value: Value<'p>) {
        self.note_access(&cell, true);
        let key = cell.in_any_frame();
        if self.sharing.shared.contains(&key) {
            let written = self.sharing.written.entry(key).or_insert_with(|| value.clone());
            *written = written.or(&value);
        } else {
            self.store.set(cell, value);
        }
    }

    fn note_access(&mut self, cell: &Cell, writes: bool) {
        if self.sharing.elsewhere.get(cell).is_some_and(|&was_written| was_written || writes) {
            self.sharing.shared.insert(cell.in_any_frame());
        }
        *self.thread.accesses.entry(cell.clone()).or_default() |= writes;
    }
}
