//! Cranelift instructions on vectors: four 32-bit floats for a synth, and 64-bit floats for an effect, of which only
//! the first counts. Integers are always four of 32 bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32X4, F64X2, I32, I32X4, I64X2};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::FunctionBuilder;

use crate::graph::Role;

pub(super) struct Vectors<'a> {
    pub builder: FunctionBuilder<'a>,
    /// The type of a signal.
    pub float: Type,
    is_x86: bool,
    has_fma: bool,
}

impl<'a> Vectors<'a> {
    pub fn new(builder: FunctionBuilder<'a>, role: Role, isa: &dyn TargetIsa) -> Self {
        let float = if role == Role::Synth { F32X4 } else { F64X2 };
        Self { builder, float, is_x86: isa.name() == "x64", has_fma: isa.has_native_fma() }
    }

    pub fn is_wide(&self) -> bool {
        self.float == F64X2
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    fn repeated(&mut self, vector: Type, lane: &[u8]) -> Value {
        let constant = self.builder.func.dfg.constants.insert(lane.repeat(16 / lane.len()).into());
        self.builder.ins().vconst(vector, constant)
    }

    pub fn number(&mut self, vector: Type, value: f64) -> Value {
        match vector {
            F64X2 => self.repeated(vector, &value.to_le_bytes()),
            _ => self.repeated(vector, &(value as f32).to_le_bytes()),
        }
    }

    /// A constant of the same type as `other`.
    pub fn like(&mut self, other: Value, value: f64) -> Value {
        self.number(self.type_of(other), value)
    }

    pub fn integer(&mut self, value: u32) -> Value {
        self.repeated(I32X4, &value.to_le_bytes())
    }

    pub fn cast(&mut self, to: Type, value: Value) -> Value {
        self.builder.ins().bitcast(to, MemFlagsData::new().with_endianness(Endianness::Little), value)
    }

    pub fn narrow(&mut self, signal: Value) -> Value {
        if self.is_wide() { self.builder.ins().fvdemote(signal) } else { signal }
    }

    pub fn widen(&mut self, floats: Value) -> Value {
        if self.is_wide() { self.builder.ins().fvpromote_low(floats) } else { floats }
    }

    /// Drops the fraction of 32-bit floats. What does not fit gives some integer.
    pub fn truncate(&mut self, floats: Value) -> Value {
        match self.is_x86 {
            true => self.builder.ins().x86_cvtt2dq(I32X4, floats),
            false => self.builder.ins().fcvt_to_sint_sat(I32X4, floats),
        }
    }

    /// The whole part of a signal.
    pub fn index(&mut self, mut signal: Value) -> Value {
        if self.is_wide() {
            // Narrowing could round up to the next whole number.
            signal = self.builder.ins().trunc(signal);
        }
        let floats = self.narrow(signal);
        self.truncate(floats)
    }

    /// `a × b + c`
    pub fn multiply_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        if self.has_fma {
            return self.builder.ins().fma(a, b, c);
        }
        let product = self.builder.ins().fmul(a, b);
        self.builder.ins().fadd(product, c)
    }

    /// `mask` is the result of a comparison.
    pub fn choose(&mut self, mask: Value, yes: Value, no: Value) -> Value {
        let mask = self.cast(self.type_of(yes), mask);
        self.builder.ins().bitselect(mask, yes, no)
    }

    /// `value` where the mask is set, and 0 elsewhere.
    pub fn keep(&mut self, mask: Value, value: Value) -> Value {
        let mask = self.cast(self.type_of(value), mask);
        self.builder.ins().band(mask, value)
    }

    /// Gives `b` if either is NaN. In this form it is one instruction, which Cranelift's `fmin` is not.
    pub fn min(&mut self, a: Value, b: Value) -> Value {
        let mask = self.builder.ins().fcmp(FloatCC::LessThan, a, b);
        self.choose(mask, a, b)
    }

    pub fn max(&mut self, a: Value, b: Value) -> Value {
        let mask = self.builder.ins().fcmp(FloatCC::LessThan, b, a);
        self.choose(mask, a, b)
    }

    /// Whether every lane of a mask that counts is set, or is clear, as a scalar.
    pub fn all_are(&mut self, mask: Value, set: bool) -> Value {
        let bits = self.builder.ins().vhigh_bits(I32, mask);
        let (bits, all) = if self.is_wide() { (self.builder.ins().band_imm_u(bits, 1), 1) } else { (bits, 15) };
        self.builder.ins().icmp_imm_u(IntCC::Equal, bits, if set { all } else { 0 })
    }

    /// Whether the first lane of a mask is set, as a scalar.
    pub fn first_is_set(&mut self, mask: Value) -> Value {
        let mask = if self.type_of(mask) == I64X2 { self.cast(I32X4, mask) } else { mask };
        self.builder.ins().extractlane(mask, 0)
    }
}
