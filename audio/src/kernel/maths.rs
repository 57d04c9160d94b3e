//! Sine, exponential, logarithm and noise on vectors, without branches or calls. Each is right to about 2e-7.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};

use cranelift_codegen::ir::types::{F32X4, I32X4};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::vectors::Vectors;

/// A linear congruential generator: the next state is `state × NOISE_FACTOR + NOISE_STEP`.
pub(super) const NOISE_FACTOR: u32 = 747_796_405;
pub(super) const NOISE_STEP: u32 = 2_891_336_453;

const MANTISSA_BITS: i64 = 23;
const EXPONENT_BIAS: u32 = 127;

fn factorial(n: i32) -> f64 {
    (1..=n).map(f64::from).product()
}

impl Vectors<'_> {
    /// Coefficients are given from the constant up.
    fn polynomial(&mut self, x: Value, coefficients: impl DoubleEndedIterator<Item = f64>) -> Value {
        let mut sum = None;
        for coefficient in coefficients.rev() {
            let coefficient = self.like(x, coefficient);
            sum = Some(sum.map_or(coefficient, |sum| self.multiply_add(sum, x, coefficient)));
        }
        sum.expect("a polynomial has a coefficient")
    }

    pub fn sine(&mut self, turns: Value) -> Value {
        let whole = self.builder.ins().nearest(turns);
        let angle = self.builder.ins().fsub(turns, whole);
        // Mirrored about ±1/4 turn, where the series is short.
        let [above, below] = [0.5, -0.5].map(|half| {
            let half = self.like(angle, half);
            self.builder.ins().fsub(half, angle)
        });
        let angle = self.min(above, angle);
        let angle = self.max(below, angle);
        let square = self.builder.ins().fmul(angle, angle);
        let series = (0..6).map(|k| (-1f64).powi(k) * TAU.powi(2 * k + 1) / factorial(2 * k + 1));
        let factor = self.polynomial(square, series);
        self.builder.ins().fmul(angle, factor)
    }

    pub fn exp2(&mut self, x: Value) -> Value {
        let (least, most) = (self.like(x, -126.0), self.like(x, 126.0));
        let x = self.max(least, x);
        let x = self.min(most, x);
        let whole = self.builder.ins().nearest(x);
        let fraction = self.builder.ins().fsub(x, whole);
        let mantissa = self.polynomial(fraction, (0..8).map(|k| LN_2.powi(k) / factorial(k)));
        let (exponent, bias) = (self.index(whole), self.integer(EXPONENT_BIAS));
        let exponent = self.builder.ins().iadd(exponent, bias);
        let bits = self.builder.ins().ishl_imm_u(exponent, MANTISSA_BITS);
        let scale = self.cast(F32X4, bits);
        let scale = self.widen(scale);
        self.builder.ins().fmul(mantissa, scale)
    }

    pub fn log2(&mut self, x: Value) -> Value {
        let x = self.narrow(x);
        let least = self.like(x, f32::MIN_POSITIVE.into());
        let x = self.max(x, least);
        // Splits x into a power of two and a mantissa from √½ to √2.
        let (bits, origin) = (self.cast(I32X4, x), self.integer((FRAC_1_SQRT_2 as f32).to_bits()));
        let above = self.builder.ins().isub(bits, origin);
        let exponent = self.builder.ins().sshr_imm_u(above, MANTISSA_BITS);
        let exponent_bits = self.builder.ins().ishl_imm_u(exponent, MANTISSA_BITS);
        let mantissa = self.builder.ins().isub(bits, exponent_bits);
        let (mantissa, one) = (self.cast(F32X4, mantissa), self.like(x, 1.0));
        let (less, more) = (self.builder.ins().fsub(mantissa, one), self.builder.ins().fadd(mantissa, one));
        let ratio = self.builder.ins().fdiv(less, more);
        let square = self.builder.ins().fmul(ratio, ratio);
        let factor = self.polynomial(square, (0..5).map(|k| 2.0 / LN_2 / f64::from(2 * k + 1)));
        let exponent = self.builder.ins().fcvt_from_sint(F32X4, exponent);
        let logarithm = self.multiply_add(ratio, factor, exponent);
        self.widen(logarithm)
    }

    pub fn next_noise(&mut self, state: Value) -> Value {
        let (factor, step) = (self.integer(NOISE_FACTOR), self.integer(NOISE_STEP));
        let product = self.builder.ins().imul(state, factor);
        self.builder.ins().iadd(product, step)
    }

    pub fn noise(&mut self, state: Value) -> Value {
        let (whole, scale) = (self.builder.ins().fcvt_from_sint(F32X4, state), self.number(F32X4, 0.5f64.powi(31)));
        let noise = self.builder.ins().fmul(whole, scale);
        self.widen(noise)
    }
}
