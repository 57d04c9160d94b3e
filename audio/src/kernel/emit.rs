//! The part of a graph that runs at one rate, as a Cranelift function.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I32X4;
use cranelift_codegen::ir::{BlockArg, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::layout::{Layout, POSITION};
use super::vectors::Vectors;
use crate::graph::{Binary, Graph, Node, Rate, Signal, Unary};

pub(super) struct Emitter<'a, 'b> {
    pub vectors: Vectors<'a>,
    pub graph: &'b Graph,
    pub layout: &'b Layout,
    rate: Rate,
    /// The address of the slots.
    pub slots: Value,
    /// The address of the current frame of sound.
    pub sound: Value,
    /// The delay lines' frame counter.
    pub position: Option<Value>,
    /// By signal: those that this function has computed.
    values: Vec<Option<Value>>,
}

pub(super) fn emit<'a>(mut vectors: Vectors<'a>, graph: &Graph, layout: &Layout, rate: Rate) -> FunctionBuilder<'a> {
    let entry = vectors.builder.create_block();
    vectors.builder.append_block_params_for_function_params(entry);
    vectors.builder.switch_to_block(entry);
    let [slots, sound, frames] = [0, 1, 2].map(|index| vectors.builder.block_params(entry)[index]);
    let values = vec![None; graph.size()];
    let mut emitter = Emitter { vectors, graph, layout, rate, slots, sound, position: None, values };
    match rate {
        Rate::Audio => emitter.frame_loop(frames),
        _ => emitter.signals(),
    }
    let mut builder = emitter.vectors.builder;
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder
}

impl Emitter<'_, '_> {
    fn frame_loop(&mut self, frames: Value) {
        let (graph, layout, float) = (self.graph, self.layout, self.vectors.float);
        let cells = layout.cells.iter().map(|&(_, signal)| (layout.slot(signal), float));
        let noises = layout.noises.iter().map(|&(_, signal)| (layout.slot(signal), I32X4));
        let position = (!layout.lines.is_empty()).then_some((POSITION, I32X4));
        let state: Vec<_> = cells.chain(noises).chain(position).collect();

        let stride = if self.vectors.is_wide() { 4 } else { 16 };
        let length = self.vectors.builder.ins().imul_imm_u(frames, stride);
        let end = self.vectors.builder.ins().iadd(self.sound, length);
        let mut first = vec![self.sound];
        first.extend(state.iter().map(|&(slot, vector)| self.load_slot(vector, slot)));
        let builder = &mut self.vectors.builder;
        let (body, exit) = (builder.create_block(), builder.create_block());
        let carry = |&value| builder.append_block_param(body, builder.func.dfg.value_type(value));
        let mut carried = first.iter().map(carry).collect::<Vec<_>>().into_iter();
        builder.ins().jump(body, &arguments(&first));
        builder.switch_to_block(body);

        self.sound = carried.next().expect("the address is carried");
        for (&(_, signal), value) in layout.cells.iter().zip(&mut carried) {
            self.values[signal.index()] = Some(value);
        }
        let mut noises = Vec::new();
        for (&(_, signal), state) in layout.noises.iter().zip(&mut carried) {
            self.values[signal.index()] = Some(self.vectors.noise(state));
            noises.push(self.vectors.next_noise(state));
        }
        self.position = carried.next();

        self.signals();
        for channel in 0..if layout.is_mono { 1 } else { 2 } {
            let value = self.value(graph.output[channel]);
            self.write_channel(channel, value);
        }
        for line in &layout.lines {
            let value = self.value(graph.lines[line.line.0].input);
            self.write_line(line, value);
        }

        let mut next = vec![self.vectors.builder.ins().iadd_imm_u(self.sound, stride)];
        next.extend(layout.cells.iter().map(|&(cell, _)| self.value(graph.cells[cell.0])));
        next.extend(noises);
        if let Some(position) = self.position {
            let one = self.vectors.integer(1);
            next.push(self.vectors.builder.ins().iadd(position, one));
        }
        let goes_on = self.vectors.builder.ins().icmp(IntCC::UnsignedLessThan, next[0], end);
        self.vectors.builder.ins().brif(goes_on, body, &arguments(&next), exit, &[]);
        self.vectors.builder.switch_to_block(exit);
        for (&(slot, _), &value) in state.iter().zip(&next[1..]) {
            self.store_slot(slot, value);
        }
    }

    /// Computes the signals of this rate, and stores those that a faster function reads.
    fn signals(&mut self) {
        for &signal in &self.layout.live {
            let is_given = matches!(self.graph.node(signal), Node::Input(_) | Node::Previous(_) | Node::Noise(_));
            if is_given || self.graph.rate(signal) != self.rate {
                continue;
            }
            match self.layout.slots[signal.index()] {
                Some(slot) => {
                    let value = self.value(signal);
                    self.store_slot(slot, value);
                }
                // These wait for their user, who may fuse them into its own instruction.
                None if self.lone_product(signal).is_some() || self.comparison(signal).is_some() => {
                    for operand in self.graph.node(signal).operands() {
                        if self.graph.rate(operand) == self.rate {
                            self.value(operand);
                        }
                    }
                }
                None => drop(self.value(signal)),
            }
        }
    }

    /// Constants and slots are read anew at each use, which costs less than a register would.
    pub fn value(&mut self, signal: Signal) -> Value {
        let node = self.graph.node(signal);
        if let Some(value) = self.values[signal.index()] {
            value
        } else if let Some(constant) = self.graph.as_constant(signal) {
            self.vectors.number(self.vectors.float, constant)
        } else if self.graph.rate(signal) < self.rate || matches!(node, Node::Input(_)) {
            self.load_slot(self.vectors.float, self.layout.slot(signal))
        } else {
            let value = self.compute(node);
            *self.values[signal.index()].insert(value)
        }
    }

    fn compute(&mut self, node: Node) -> Value {
        match node {
            Node::Unary(operation, x) => self.unary(operation, x),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::Select(condition, yes, no) => {
                let (mask, yes) = (self.mask(condition), self.value(yes));
                if self.graph.as_constant(no) == Some(0.0) {
                    return self.vectors.keep(mask, yes);
                }
                let no = self.value(no);
                self.vectors.choose(mask, yes, no)
            }
            Node::Channel(channel) => self.read_channel(channel),
            Node::Tap(line, frames) => self.read_line(line, frames),
            Node::Lookup(table, index) => self.read_table(table, index),
            Node::Load { index, .. } => self.read_data(index),
            Node::Store { index, value, when, .. } => self.write_data(index, value, when),
            Node::Index(_) => self.vectors.number(self.vectors.float, 0.0),
            Node::Constant(_) | Node::Input(_) | Node::Previous(_) | Node::Noise(_) => unreachable!("given"),
        }
    }

    fn unary(&mut self, operation: Unary, x: Signal) -> Value {
        let x = self.value(x);
        match operation {
            Unary::Negate => self.vectors.builder.ins().fneg(x),
            Unary::Abs => {
                // Cranelift's `fabs` builds its mask anew each time.
                let sign = self.vectors.like(x, -0.0);
                let negative = self.vectors.builder.ins().band(x, sign);
                self.vectors.builder.ins().bxor(x, negative)
            }
            Unary::Floor => self.vectors.builder.ins().floor(x),
            Unary::Sqrt => self.vectors.builder.ins().sqrt(x),
            Unary::Sine => self.vectors.sine(x),
            Unary::Exp2 => self.vectors.exp2(x),
            Unary::Log2 => self.vectors.log2(x),
        }
    }

    fn binary(&mut self, operation: Binary, a: Signal, b: Signal) -> Value {
        if let Some(fused) = self.fuse(operation, a, b) {
            return fused;
        }
        let (a, b) = (self.value(a), self.value(b));
        let vectors = &mut self.vectors;
        match operation {
            Binary::Add => vectors.builder.ins().fadd(a, b),
            Binary::Subtract => vectors.builder.ins().fsub(a, b),
            Binary::Multiply => vectors.builder.ins().fmul(a, b),
            Binary::Divide => vectors.builder.ins().fdiv(a, b),
            Binary::Min => vectors.min(a, b),
            Binary::Max => vectors.max(a, b),
            Binary::Less | Binary::LessOrEqual | Binary::Equal => {
                let mask = vectors.builder.ins().fcmp(condition(operation).expect("a comparison"), a, b);
                let one = vectors.like(a, 1.0);
                vectors.keep(mask, one)
            }
        }
    }

    /// A sum or difference with a product, as one instruction. Only at audio rate: elsewhere it gains nothing, and
    /// `a × b - a × b` had better be 0.
    fn fuse(&mut self, operation: Binary, a: Signal, b: Signal) -> Option<Value> {
        if !matches!(operation, Binary::Add | Binary::Subtract) {
            return None;
        }
        let first = self.lone_product(a).map(|product| (product, b, true));
        let ((x, y), other, product_is_first) = first.or(self.lone_product(b).map(|product| (product, a, false)))?;
        let [mut x, y, mut other] = [x, y, other].map(|signal| self.value(signal));
        if operation == Binary::Subtract {
            let negated = if product_is_first { &mut other } else { &mut x };
            *negated = self.vectors.builder.ins().fneg(*negated);
        }
        Some(self.vectors.multiply_add(x, y, other))
    }

    fn lone_product(&self, signal: Signal) -> Option<(Signal, Signal)> {
        let is_lone = self.graph.rate(signal) == Rate::Audio && self.layout.uses[signal.index()] == 1;
        match self.graph.node(signal) {
            Node::Binary(Binary::Multiply, a, b) if is_lone => Some((a, b)),
            _ => None,
        }
    }

    fn comparison(&self, signal: Signal) -> Option<(FloatCC, Signal, Signal)> {
        match self.graph.node(signal) {
            Node::Binary(operation, a, b) if self.graph.rate(signal) == self.rate => {
                Some((condition(operation)?, a, b))
            }
            _ => None,
        }
    }

    /// Set in the lanes where a signal is not 0.
    pub fn mask(&mut self, signal: Signal) -> Value {
        let (condition, a, b) = match self.comparison(signal) {
            Some((condition, a, b)) => (condition, self.value(a), self.value(b)),
            None => (FloatCC::NotEqual, self.value(signal), self.vectors.number(self.vectors.float, 0.0)),
        };
        self.vectors.builder.ins().fcmp(condition, a, b)
    }
}

fn condition(operation: Binary) -> Option<FloatCC> {
    match operation {
        Binary::Less => Some(FloatCC::LessThan),
        Binary::LessOrEqual => Some(FloatCC::LessThanOrEqual),
        Binary::Equal => Some(FloatCC::Equal),
        _ => None,
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
