//! The part of a graph that runs at one rate, as a Cranelift function.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I32, I32X4};
use cranelift_codegen::ir::{BlockArg, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::branches::{Branches, Side};
use super::layout::{CHECK, Layout, POSITION};
use super::vectors::Vectors;
use crate::graph::{Binary, Graph, Node, Rate, Signal, Unary};

pub(super) struct Emitter<'a, 'b> {
    pub vectors: Vectors<'a>,
    pub graph: &'b Graph,
    pub layout: &'b Layout,
    rate: Rate,
    /// The address of the slots.
    pub slots: Value,
    /// The addresses of the first and of the current frame of sound.
    pub first_frame: Value,
    pub sound: Value,
    /// The delay lines' frame counter: a vector in a synth, and one integer in an effect.
    pub position: Option<Value>,
    branches: &'b Branches,
    /// By signal: those that this function has computed.
    values: Vec<Option<Value>>,
}

pub(super) fn emit<'a>(
    mut vectors: Vectors<'a>,
    graph: &Graph,
    layout: &Layout,
    branches: &Branches,
    rate: Rate,
) -> FunctionBuilder<'a> {
    let entry = vectors.builder.create_block();
    vectors.builder.append_block_params_for_function_params(entry);
    vectors.builder.switch_to_block(entry);
    let [slots, sound, frames, sums] = [0, 1, 2, 3].map(|index| vectors.builder.block_params(entry)[index]);
    let (values, first_frame) = (vec![None; graph.size()], sound);
    let mut emitter =
        Emitter { vectors, graph, layout, rate, slots, first_frame, sound, position: None, branches, values };
    match rate {
        Rate::Audio => emitter.frame_loop(frames, sums),
        _ => emitter.signals(None),
    }
    let mut builder = emitter.vectors.builder;
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder
}

impl Emitter<'_, '_> {
    fn frame_loop(&mut self, frames: Value, sums: Value) {
        let (graph, layout, float) = (self.graph, self.layout, self.vectors.float);
        let is_effect = self.vectors.is_wide();
        let cells = layout.cells.iter().map(|&(_, signal)| (layout.slot(signal), float));
        let noises = layout.noises.iter().map(|&(_, signal)| (layout.slot(signal), I32X4));
        let position = (!layout.lines.is_empty()).then_some((POSITION, if is_effect { I32 } else { I32X4 }));
        let state: Vec<_> = cells.chain(noises).chain(position).collect();

        let stride = if is_effect { 4 } else { 16 };
        let length = self.vectors.builder.ins().imul_imm_u(frames, stride);
        let end = self.vectors.builder.ins().iadd(self.sound, length);
        let to_sums = self.vectors.builder.ins().isub(sums, self.sound);
        let mut first = vec![self.sound, self.vectors.number(float, 0.0)];
        first.extend(state.iter().map(|&(slot, vector)| self.load_slot(vector, slot)));
        let builder = &mut self.vectors.builder;
        let (body, exit) = (builder.create_block(), builder.create_block());
        let carry = |&value| builder.append_block_param(body, builder.func.dfg.value_type(value));
        let mut carried = first.iter().map(carry).collect::<Vec<_>>().into_iter();
        builder.ins().jump(body, &arguments(&first));
        builder.switch_to_block(body);

        self.sound = carried.next().expect("the address is carried");
        let mut check = carried.next().expect("the check is carried");
        for (&(_, signal), value) in layout.cells.iter().zip(&mut carried) {
            self.values[signal.index()] = Some(value);
        }
        let mut noises = Vec::new();
        for (&(_, signal), state) in layout.noises.iter().zip(&mut carried) {
            self.values[signal.index()] = Some(self.vectors.noise(state));
            noises.push(self.vectors.next_noise(state));
        }
        self.position = carried.next();

        self.signals(None);
        if is_effect {
            // Both are computed before either is written, since they are written in place.
            let sound = graph.output.map(|signal| self.value(signal));
            sound.into_iter().enumerate().for_each(|(channel, value)| self.write_channel(channel, value));
        } else {
            check = self.add_to_sums(to_sums, check);
        }
        for (&(_, signal), &first) in graph.sends.iter().zip(&layout.sent) {
            let value = self.value(signal);
            self.write_port(first, value);
        }
        for line in &layout.lines {
            let value = self.value(graph.lines[line.line.0].input);
            self.write_line(line, value);
        }

        let mut next = vec![self.vectors.builder.ins().iadd_imm_u(self.sound, stride), check];
        next.extend(layout.cells.iter().map(|&(cell, _)| self.value(graph.cells[cell.0])));
        next.extend(noises);
        if let Some(position) = self.position {
            let one = if is_effect { self.vectors.builder.ins().iconst(I32, 1) } else { self.vectors.integer(1) };
            next.push(self.vectors.builder.ins().iadd(position, one));
        }
        let goes_on = self.vectors.builder.ins().icmp(IntCC::UnsignedLessThan, next[0], end);
        self.vectors.builder.ins().brif(goes_on, body, &arguments(&next), exit, &[]);
        self.vectors.builder.switch_to_block(exit);
        for (&(slot, _), &value) in state.iter().zip(&next[2..]) {
            self.store_slot(slot, value);
        }
        self.store_slot(CHECK, check);
    }

    /// Writes a synth's frame, added to the one at an offset from it. `check` stays finite only if that is.
    fn add_to_sums(&mut self, offset: Value, check: Value) -> Value {
        let (sums, is_mono) = (self.vectors.builder.ins().iadd(self.sound, offset), self.layout.is_mono);
        let mut add = |channel: usize| {
            let signal = self.graph.output[channel];
            let factors = self.lone_product(signal).map(|(a, b)| (self.value(a), self.value(b)));
            let sum = match factors {
                Some((a, b)) => {
                    let before = self.read_lanes(sums, channel);
                    self.vectors.multiply_add(a, b, before)
                }
                None => {
                    let (value, before) = (self.value(signal), self.read_lanes(sums, channel));
                    self.vectors.builder.ins().fadd(value, before)
                }
            };
            self.write_channel(channel, sum);
            // Cranelift folds no load into an instruction that leads to a value with two users, so this is read back.
            self.read_lanes(self.sound, channel)
        };
        match (add(0), (!is_mono).then(|| add(1))) {
            (left, Some(right)) => self.vectors.multiply_add(left, right, check),
            (mono, None) => self.vectors.builder.ins().fadd(check, mono),
        }
    }

    /// Computes the signals of this rate that belong to a side of a choice, or to none, and stores those that a faster
    /// function reads.
    fn signals(&mut self, side: Option<Side>) {
        for &signal in &self.layout.live {
            let is_given = matches!(self.graph.node(signal), Node::Input(_) | Node::Previous(_) | Node::Noise(_));
            if is_given || self.graph.rate(signal) != self.rate || self.branches.side_of(signal) != side {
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
                None if matches!(self.graph.node(signal), Node::Unary(Unary::Steady, _)) => {}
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
            let value = self.compute(signal, node);
            *self.values[signal.index()].insert(value)
        }
    }

    fn compute(&mut self, signal: Signal, node: Node) -> Value {
        match node {
            Node::Unary(operation, x) => self.unary(operation, x),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::Select(condition, yes, no) => self.select(signal, condition, yes, no),
            Node::Channel(channel) => self.read_channel(channel),
            Node::Heard(port) => self.read_port(port),
            Node::Reach(line, frames) => self.reach(line, frames),
            Node::Tap(line, reach) => self.read_line(line, reach),
            Node::Lookup(table, index) => self.read_table(table, index),
            Node::Load { index, .. } => self.read_data(index),
            Node::Store { index, value, when, .. } => self.write_data(index, value, when),
            Node::Index(_) => self.vectors.number(self.vectors.float, 0.0),
            Node::Constant(_) | Node::Input(_) | Node::Previous(_) | Node::Noise(_) => unreachable!("given"),
        }
    }

    /// A costly side is jumped over if no lane takes it.
    fn select(&mut self, choice: Signal, condition: Signal, yes: Signal, no: Signal) -> Value {
        let [may_skip_yes, may_skip_no] =
            [(yes, true), (no, false)].map(|(signal, holds)| self.branches.side_of(signal) == Some((choice, holds)));
        let (mask, is_no_zero) = (self.mask(condition), self.graph.as_constant(no) == Some(0.0));
        let otherwise = match may_skip_no {
            true => {
                let unused = self.vectors.number(self.vectors.float, 0.0);
                self.unless_skipped((choice, false), mask, unused, |this| this.value(no))
            }
            false => self.value(no),
        };
        let blend = |this: &mut Self| match this.value(yes) {
            yes if is_no_zero => this.vectors.keep(mask, yes),
            yes => this.vectors.choose(mask, yes, otherwise),
        };
        if may_skip_yes { self.unless_skipped((choice, true), mask, otherwise, blend) } else { blend(self) }
    }

    /// What `finish` makes of one side of a choice, or `otherwise` if no lane takes that side.
    fn unless_skipped(
        &mut self,
        side: Side,
        mask: Value,
        otherwise: Value,
        finish: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let is_unanimous = self.vectors.all_are(mask, !side.1);
        let builder = &mut self.vectors.builder;
        let (work, after) = (builder.create_block(), builder.create_block());
        let result = builder.append_block_param(after, self.vectors.float);
        builder.ins().brif(is_unanimous, after, &arguments(&[otherwise]), work, &[]);
        // A condition that changes from frame to frame is marked as steady because its costly side is rare.
        if matches!(self.graph.node(side.0), Node::Select(condition, ..) if self.graph.rate(condition) == Rate::Audio) {
            builder.set_cold_block(work);
        }
        builder.switch_to_block(work);
        // What is computed in here is not there afterwards.
        let known = self.values.clone();
        self.signals(Some(side));
        let value = finish(self);
        self.values = known;
        self.vectors.builder.ins().jump(after, &arguments(&[value]));
        self.vectors.builder.switch_to_block(after);
        result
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
            Unary::Nearest => self.vectors.builder.ins().nearest(x),
            Unary::Steady => x,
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
        if let Node::Unary(Unary::Steady, condition) = self.graph.node(signal)
            && self.graph.rate(signal) == self.rate
        {
            return self.mask(condition);
        }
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
