//! Which signals of a graph matter, and the slot of each one that outlives the function that computes it.

use crate::BLOCK;
use crate::graph::{Cell, Graph, Input, Line, Node, Rate, Role, STEP, Signal};

/// The index of a 16-byte slot, which has one value for each voice.
pub(super) type Slot = usize;

/// Counts frames, for all the delay lines.
pub(super) const POSITION: Slot = 0;

/// Finite in the lanes in which a synth's last run was.
pub(super) const CHECK: Slot = 1;

#[derive(Default)]
pub(super) struct Layout {
    pub slot_count: usize,
    /// The signals that the sound depends on, operands first.
    pub live: Vec<Signal>,
    /// By signal.
    pub uses: Vec<u32>,
    /// By signal.
    pub slots: Vec<Option<Slot>>,
    pub cells: Vec<(Cell, Signal)>,
    pub lines: Vec<LineSlots>,
    /// Each source's number, which its seed is made from.
    pub noises: Vec<(usize, Signal)>,
    pub randoms: Vec<(usize, Slot)>,
    /// By parameter.
    pub parameters: Vec<Option<Slot>>,
    pub released: Option<Slot>,
    pub tick_time: Option<Slot>,
    pub tick_frame: Option<Slot>,
    pub step: Option<Slot>,
    /// Each input channel that is listened to, and the first of a slot for each frame of a run.
    pub heard: Vec<(usize, Slot)>,
    /// By send, likewise.
    pub sent: Vec<Slot>,
    pub is_mono: bool,
    /// Roughly the instructions that a frame takes.
    pub cost: usize,
}

pub(super) struct LineSlots {
    pub line: Line,
    /// The signals that its length is computed from.
    pub sizing: Vec<Signal>,
    /// The longest delay in frames.
    pub longest: Slot,
    /// The size of the memory, a power of two, less one.
    pub mask: Slot,
    /// Two slots, which hold a 64-bit address for each voice.
    pub addresses: Slot,
}

impl Layout {
    pub fn of(graph: &Graph) -> Self {
        let mut layout = Self {
            slot_count: CHECK + 1,
            uses: vec![0; graph.size()],
            slots: vec![None; graph.size()],
            parameters: vec![None; graph.parameters.len()],
            is_mono: graph.role == Role::Synth && graph.output[0] == graph.output[1],
            ..Self::default()
        };
        layout.find_uses(graph);
        layout.live = (0..graph.size() as u32).map(Signal).filter(|signal| layout.uses[signal.index()] > 0).collect();
        for signal in layout.live.clone() {
            match graph.node(signal) {
                Node::Input(input) => layout.place_input(input, signal),
                Node::Previous(cell) => {
                    let slot = layout.keep(signal);
                    layout.cells.push((cell, signal));
                    layout.step = if cell == STEP { Some(slot) } else { layout.step };
                }
                Node::Noise(source) => {
                    layout.keep(signal);
                    layout.noises.push((source, signal));
                }
                Node::Heard(port) => {
                    let first = layout.reserve(BLOCK);
                    layout.heard.push((port, first));
                }
                _ => {}
            }
            layout.cost += if graph.rate(signal) == Rate::Audio { graph.node(signal).cost() } else { 0 };
        }
        layout.sent = graph.sends.iter().map(|_| layout.reserve(BLOCK)).collect();
        layout
    }

    fn find_uses(&mut self, graph: &Graph) {
        let outputs = graph.output.iter().skip(self.is_mono.into()).chain(&graph.stores).chain(&graph.lifetime);
        let sends = graph.sends.iter().flat_map(|(channel, signal)| [channel, signal]);
        let mut open: Vec<_> = outputs.chain(sends).map(|&signal| (signal, Rate::Audio)).collect();
        while let Some((signal, needed_at)) = open.pop() {
            let rate = graph.rate(signal);
            if rate != Rate::Constant && rate < needed_at {
                self.keep(signal);
            }
            self.uses[signal.index()] += 1;
            if self.uses[signal.index()] > 1 {
                continue;
            }
            let node = graph.node(signal);
            open.extend(node.operands().map(|operand| (operand, rate)));
            match node {
                Node::Previous(cell) => open.push((graph.cells[cell.0], Rate::Audio)),
                Node::Heard(port) => open.push((graph.heard[port], Rate::Audio)),
                Node::Tap(line, _) if self.lines.iter().all(|known| known.line != line) => {
                    let (spec, first) = (graph.lines[line.0], self.reserve(4));
                    let sizing = graph.ancestry(spec.longest);
                    self.lines.push(LineSlots { line, sizing, longest: first, mask: first + 1, addresses: first + 2 });
                    open.push((spec.input, Rate::Audio));
                }
                _ => {}
            }
        }
    }

    fn place_input(&mut self, input: Input, signal: Signal) {
        let slot = self.keep(signal);
        match input {
            Input::Parameter(index) => self.parameters[index] = Some(slot),
            Input::Released => self.released = Some(slot),
            Input::Random(source) => self.randoms.push((source, slot)),
            Input::TickTime => self.tick_time = Some(slot),
            Input::TickFrame => self.tick_frame = Some(slot),
        }
    }

    fn keep(&mut self, signal: Signal) -> Slot {
        let slot = self.slots[signal.index()].unwrap_or_else(|| self.reserve(1));
        *self.slots[signal.index()].insert(slot)
    }

    fn reserve(&mut self, count: usize) -> Slot {
        self.slot_count += count;
        self.slot_count - count
    }

    pub fn line(&self, line: Line) -> &LineSlots {
        self.lines.iter().find(|slots| slots.line == line).expect("a tapped line has slots")
    }

    pub fn slot(&self, signal: Signal) -> Slot {
        self.slots[signal.index()].expect("a signal that crosses between functions has a slot")
    }
}
