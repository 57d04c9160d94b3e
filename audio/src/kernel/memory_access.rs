//! Every load and store that compiled code makes.
//!
//! An index that comes from a signal is masked or clamped here, as an integer, so that no graph and no value, not
//! even NaN, can reach outside a table, a delay line or a data block.

use cranelift_codegen::ir::types::{F32, F32X4, F64, F64X2, I32, I32X4, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::emit::Emitter;
use super::layout::{LineSlots, Slot};
use crate::graph::{Line, Signal, Table};
use crate::{BLOCK, DataBlock};

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

impl Emitter<'_, '_> {
    pub fn load_slot(&mut self, vector: Type, slot: Slot) -> Value {
        self.vectors.builder.ins().load(vector, TRUSTED, self.slots, 16 * slot as i32)
    }

    pub fn store_slot(&mut self, slot: Slot, value: Value) {
        self.vectors.builder.ins().store(TRUSTED, value, self.slots, 16 * slot as i32);
    }

    /// Only effects have channels to read.
    pub fn read_channel(&mut self, channel: usize) -> Value {
        let sample = self.vectors.builder.ins().load(F32, TRUSTED, self.sound, (channel * BLOCK * 4) as i32);
        let floats = self.vectors.builder.ins().splat(F32X4, sample);
        self.vectors.widen(floats)
    }

    /// A frame of a block of lanes.
    pub fn read_lanes(&mut self, frame: Value, channel: usize) -> Value {
        self.vectors.builder.ins().load(F32X4, TRUSTED, frame, (channel * BLOCK * 16) as i32)
    }

    pub fn write_channel(&mut self, channel: usize, value: Value) {
        let (mut value, mut stride) = (self.vectors.narrow(value), 16);
        if self.vectors.is_wide() {
            (value, stride) = (self.vectors.builder.ins().extractlane(value, 0), 4);
        }
        self.vectors.builder.ins().store(TRUSTED, value, self.sound, (channel * BLOCK * stride) as i32);
    }

    pub fn read_table(&mut self, table: Table, index: Signal) -> Value {
        let values = self.graph.table_values(table);
        let index = self.value(index);
        let (index, last) = (self.vectors.index(index), self.vectors.integer(values.len() as u32 - 1));
        let index = match values.len().is_power_of_two() {
            true => self.vectors.builder.ins().band(index, last),
            false => self.vectors.builder.ins().umin(index, last),
        };
        // Cranelift would load a plain constant anew for each lane.
        let inverse = self.vectors.builder.ins().iconst(I64, !(values.as_ptr() as i64));
        let start = self.vectors.builder.ins().bnot(inverse);
        self.gather(index, |_, _| start)
    }

    /// Integers, in a value of the signals' type.
    pub fn reach(&mut self, line: Line, frames: Signal) -> Value {
        let (frames, longest) = (self.value(frames), self.layout.line(line).longest);
        let (one, longest) = (self.vectors.like(frames, 1.0), self.load_slot(self.vectors.float, longest));
        let frames = self.vectors.max(frames, one);
        let frames = self.vectors.min(frames, longest);
        let frames = self.vectors.index(frames);
        self.vectors.cast(self.vectors.float, frames)
    }

    pub fn read_line(&mut self, line: Line, reach: Signal) -> Value {
        let (line, position) = (self.layout.line(line), self.position.expect("lines have a position"));
        let frames = match self.layout.slots[reach.index()] {
            Some(slot) => self.load_slot(self.vectors.type_of(position), slot),
            None => {
                let frames = self.value(reach);
                let frames = self.vectors.cast(I32X4, frames);
                if self.vectors.is_wide() { self.vectors.builder.ins().extractlane(frames, 0) } else { frames }
            }
        };
        let index = self.vectors.builder.ins().isub(position, frames);
        let index = self.wrap(line, index);
        self.gather(index, |emitter, lane| emitter.line_start(line, lane))
    }

    pub fn write_line(&mut self, line: &LineSlots, value: Value) {
        let index = self.wrap(line, self.position.expect("lines have a position"));
        let floats = self.vectors.narrow(value);
        for (lane, index) in (0..).zip(self.unpack(index)) {
            let start = self.line_start(line, lane);
            let address = self.element(start, index, 4);
            let sample = self.vectors.builder.ins().extractlane(floats, lane);
            self.vectors.builder.ins().store(TRUSTED, sample, address, 0);
        }
    }

    pub fn read_port(&mut self, port: usize) -> Value {
        let &(_, first) = self.layout.heard.iter().find(|&&(other, _)| other == port).expect("a live port has slots");
        let row = self.port_row();
        self.vectors.builder.ins().load(self.vectors.float, TRUSTED, row, 16 * first as i32)
    }

    pub fn write_port(&mut self, first: Slot, value: Value) {
        let row = self.port_row();
        self.vectors.builder.ins().store(TRUSTED, value, row, 16 * first as i32);
    }

    /// The address of the slots, and one more slot for each frame that has been run, which is less than a block.
    fn port_row(&mut self) -> Value {
        let (shift, builder) = (if self.vectors.is_wide() { 2 } else { 0 }, &mut self.vectors.builder);
        let bytes = builder.ins().isub(self.sound, self.first_frame);
        let offset = builder.ins().ishl_imm_u(bytes, shift);
        builder.ins().iadd(self.slots, offset)
    }

    pub fn read_data(&mut self, index: Signal) -> Value {
        let Some(data) = &self.graph.data else { return self.vectors.number(self.vectors.float, 0.0) };
        let address = self.data_address(data, index);
        let value = self.vectors.builder.ins().load(F64, TRUSTED, address, 0);
        self.vectors.builder.ins().splat(F64X2, value)
    }

    pub fn write_data(&mut self, index: Signal, value: Signal, when: Signal) -> Value {
        let value = self.value(value);
        if let Some(data) = &self.graph.data {
            // A store that is not wanted goes to a spare place, since writing the old value back could undo a write
            // by another thread.
            let (address, mask) = (self.data_address(data, index), self.mask(when));
            let is_wanted = self.vectors.first_is_set(mask);
            let spare = self.vectors.builder.ins().iadd_imm_u(self.slots, 16 * self.layout.slot_count as i64);
            let address = self.vectors.builder.ins().select(is_wanted, address, spare);
            let first = self.vectors.builder.ins().extractlane(value, 0);
            self.vectors.builder.ins().store(TRUSTED, first, address, 0);
        }
        value
    }

    fn data_address(&mut self, data: &DataBlock, index: Signal) -> Value {
        let index = self.value(index);
        let last = u32::try_from(data.len() - 1).unwrap_or(u32::MAX);
        let (index, last) = (self.vectors.index(index), self.vectors.integer(last));
        let index = self.vectors.builder.ins().umin(index, last);
        let start = self.vectors.builder.ins().iconst(I64, data.address() as i64);
        let index = self.first_index(index);
        self.element(start, index, 8)
    }

    fn wrap(&mut self, line: &LineSlots, index: Value) -> Value {
        let mask = self.load_slot(self.vectors.type_of(index), line.mask);
        self.vectors.builder.ins().band(index, mask)
    }

    fn line_start(&mut self, line: &LineSlots, lane: u8) -> Value {
        self.vectors.builder.ins().load(I64, TRUSTED, self.slots, 16 * line.addresses as i32 + 8 * i32::from(lane))
    }

    fn element(&mut self, start: Value, index: Value, bytes: u32) -> Value {
        let offset = self.vectors.builder.ins().ishl_imm_u(index, i64::from(bytes.ilog2()));
        self.vectors.builder.ins().iadd(start, offset)
    }

    fn first_index(&mut self, indices: Value) -> Value {
        let is_vector = self.vectors.type_of(indices).is_vector();
        let index = if is_vector { self.vectors.builder.ins().extractlane(indices, 0) } else { indices };
        self.vectors.builder.ins().uextend(I64, index)
    }

    /// Each lane's index, as 64 bits. Moving a number out of a vector costs more than splitting one.
    fn unpack(&mut self, indices: Value) -> Vec<Value> {
        if self.vectors.is_wide() {
            return vec![self.first_index(indices)];
        }
        let (floats, integers) = (self.vectors.cast(F64X2, indices), self.vectors.cast(I64X2, indices));
        // As a float, the first half leaves the vector by a cheaper instruction.
        let first = self.vectors.builder.ins().extractlane(floats, 0);
        let pairs = [self.vectors.cast(I64, first), self.vectors.builder.ins().extractlane(integers, 1)];
        let builder = &mut self.vectors.builder;
        let split = |pair| {
            let low = builder.ins().ireduce(I32, pair);
            [builder.ins().uextend(I64, low), builder.ins().ushr_imm_u(pair, 32)]
        };
        pairs.into_iter().flat_map(split).collect()
    }

    fn gather(&mut self, indices: Value, start: impl Fn(&mut Self, u8) -> Value) -> Value {
        let mut floats = None;
        for (lane, index) in (0..).zip(self.unpack(indices)) {
            let start = start(self, lane);
            let address = self.element(start, index, 4);
            let sample = self.vectors.builder.ins().load(F32, TRUSTED, address, 0);
            floats = Some(match floats {
                None => self.vectors.builder.ins().splat(F32X4, sample),
                Some(floats) => self.vectors.builder.ins().insertlane(floats, sample, lane),
            });
        }
        self.vectors.widen(floats.expect("there is a lane"))
    }
}
