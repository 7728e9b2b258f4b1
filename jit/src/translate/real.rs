//! Arithmetic on reals. Its results are checked later: see `real_checks.rs`.

use avm_ir::Cell;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value};
use shared::Type;
use shared::internal::Operation;

use super::builder::{Builder, Limit};
use crate::ranges::Range;

impl Builder<'_> {
    pub fn calculate_real(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Cell,
        b: Cell,
        range: Range,
    ) -> Value {
        let [left, right] = [a, b].map(|cell| self.ranges.of(cell, ty));
        let a = self.read(a, ty);
        let b = self.read(b, ty);
        if let Some(result) = self.real_function(ty, operation, a) {
            // The root of a negative number is NaN.
            let may_be_nan = operation == Operation::Sqrt && left.may_be_negative();
            return self.pass_on(&[a], result, may_be_nan);
        }
        let [x, y] = [a, b].map(|value| self.narrow(ty, value));
        let rounded = match operation {
            Operation::Add => self.ins().fadd(x, y),
            Operation::Sub => self.ins().fsub(x, y),
            Operation::Mul => self.ins().fmul(x, y),
            Operation::Div => self.ins().fdiv(x, y),
            // These do not always pass an infinity on, so their operands stay on the list.
            Operation::Min | Operation::Max => {
                // The processors' own instructions differ on which of two zeros they return.
                let order = if operation == Operation::Min {
                    FloatCC::LessThan
                } else {
                    FloatCC::GreaterThan
                };
                let takes_b = self.ins().fcmp(order, b, a);
                return self.ins().select(takes_b, b, a);
            }
            Operation::Mod if self.processor.has_round() && self.processor.has_native_fma() => {
                return self.remainder(a, b);
            }
            Operation::Pow if let Some(power) = self.small_power(ty, a, right) => return power,
            _ => return self.call_function(ty, operation, a, b),
        };
        let result = self.widen(ty, rounded);
        // An infinite divisor gives zero, so it must stay on the list.
        let passed_on = if operation == Operation::Div { &[a][..] } else { &[a, b] };
        self.pass_on(passed_on, result, !range.fits(ty));
        if range.may_underflow() {
            self.suspect(ty, operation, result, [(a, left), (b, right)]);
        }
        result
    }

    /// Returns the result of an operation on one real, if the processor has instructions for it.
    fn real_function(&mut self, ty: Type, operation: Operation, a: Value) -> Option<Value> {
        // For an x86-64 without SSE4.1, Cranelift would call the C library, which needs a linker.
        let can_round = self.processor.has_round();
        Some(match operation {
            Operation::Neg => self.ins().fneg(a),
            Operation::Abs => self.ins().fabs(a),
            Operation::Sqrt => {
                let a = self.narrow(ty, a);
                let root = self.ins().sqrt(a);
                self.widen(ty, root)
            }
            Operation::Floor if can_round => self.ins().floor(a),
            Operation::Ceil if can_round => self.ins().ceil(a),
            Operation::Round if can_round => {
                // Adding 0.5 itself would round the number just below 0.5 up to 1.
                let almost_half = self.ins().f64const(0.5_f64.next_down());
                let outward = self.ins().fcopysign(almost_half, a);
                let moved = self.ins().fadd(a, outward);
                self.ins().trunc(moved)
            }
            _ => return None,
        })
    }

    /// Returns the nearest `double` to a second, third or fourth power, rounded to `ty`.
    ///
    /// A fused product gives the square exactly, as `high + low`. The power is then a product that is
    /// not rounded, plus a small correction that is. If a slightly larger correction gives the same
    /// sum as a slightly smaller one, then so would the true one.
    fn small_power(&mut self, ty: Type, base: Value, exponent: Range) -> Option<Value> {
        let is_whole = |&whole: &i64| whole as f64 == exponent.low;
        let exponent = exponent.constant().filter(is_whole).filter(|it| (2..=4).contains(it))?;
        if !self.processor.has_native_fma() {
            return None;
        }
        // Above this, neither the result nor the correction is near an underflow.
        let least = Range::of_type(ty).least.max(1e-270).powf(1.0 / exponent as f64);
        let is_ordinary = self.keeps_to(base, Limit::ZeroOrAbove(2.0 * least));
        self.require(is_ordinary);
        let high = self.ins().fmul(base, base);
        let power = if exponent == 2 {
            high
        } else {
            let negated = self.ins().fneg(high);
            let low = self.ins().fma(base, base, negated);
            let (factor, times) = if exponent == 3 { (base, 1.0) } else { (high, 2.0) };
            let correction = self.ins().fmul(low, factor);
            let [first, second] = [-4.0, 4.0].map(|margin| {
                let scale = self.ins().f64const(times * (1.0 + margin * f64::EPSILON));
                let correction = self.ins().fmul(correction, scale);
                self.ins().fma(high, factor, correction)
            });
            let is_certain = self.ins().fcmp(FloatCC::Equal, first, second);
            self.require(is_certain);
            first
        };
        let result = self.round(ty, power);
        Some(self.pass_on(&[base], result, true))
    }

    /// Takes whole multiples of the divisor away until less than one is left. A fused product makes each
    /// round exact. A second round is needed only if the quotient is large, or was rounded up.
    ///
    /// A call for those rare cases would make the loop around this keep all its reals in memory.
    fn remainder(&mut self, dividend: Value, divisor: Value) -> Value {
        let [a, b] = [dividend, divisor].map(|value| self.ins().fabs(value));
        let [again, in_doubt, too_large, done] = [(); 4].map(|()| self.new_block());
        let [before, step, result] =
            [again, again, done].map(|block| self.cursor.func.dfg.append_block_param(block, F64));
        let (rest, is_less) = self.reduce(a, b, b);
        self.ins().brif(is_less, done, &[rest.into()], again, &[a.into(), b.into()]);

        self.continue_in_cold(again);
        let (rest, is_less) = self.reduce(before, step, b);
        self.ins().brif(is_less, done, &[rest.into()], in_doubt, &[]);

        self.continue_in_cold(in_doubt);
        let zero_or_nan = self.ins().fsub(rest, rest);
        let is_finite = self.ins().fcmp(FloatCC::Ordered, zero_or_nan, zero_or_nan);
        self.ins().brif(is_finite, again, &[rest.into(), b.into()], too_large, &[]);

        // A larger multiple of the divisor brings the quotient into range, unless an operand is at fault.
        self.continue_in_cold(too_large);
        let factor = self.ins().f64const(2_f64.powi(512));
        let larger = self.ins().fmul(step, factor);
        let size = self.ins().fabs(before);
        let has_grown = self.ins().fcmp(FloatCC::LessThan, step, larger);
        let fits = self.ins().fcmp(FloatCC::LessThan, larger, size);
        let helps = self.ins().band(has_grown, fits);
        let exit = self.bail_out_block();
        self.ins().brif(helps, again, &[before.into(), larger.into()], exit, &[]);

        self.continue_in(done);
        self.ins().fcopysign(result, dividend)
    }

    /// Returns `value` less a whole number of `step`s, and whether that is from zero up to `limit`.
    fn reduce(&mut self, value: Value, step: Value, limit: Value) -> (Value, Value) {
        let quotient = self.ins().fdiv(value, step);
        let whole = self.ins().floor(quotient);
        let negated = self.ins().fneg(step);
        let rest = self.ins().fma(whole, negated, value);
        // As bits, a negative number and a NaN are above every limit.
        let [bits, limit] = [rest, limit].map(|value| self.bits_of(Type::Double, value));
        (rest, self.ins().icmp(IntCC::UnsignedLessThan, bits, limit))
    }

    pub fn cast_to_real(&mut self, ty: Type, a: Cell, from: Type, range: Range) -> Value {
        let operand = self.ranges.of(a, from);
        let a = self.read(a, from);
        if from.is_integer() && ty == Type::Float {
            // An `int64` would be rounded twice on a way through `F64`.
            let narrow = self.ins().fcvt_from_sint(F32, a);
            return self.ins().fpromote(F64, narrow);
        }
        if from.is_integer() {
            return self.ins().fcvt_from_sint(F64, a);
        }
        let result = self.round(ty, a);
        if range.may_underflow() {
            self.suspect(ty, Operation::Mul, result, [(a, operand); 2]);
        }
        self.pass_on(&[a], result, !range.fits(ty))
    }

    fn round(&mut self, ty: Type, value: Value) -> Value {
        let narrow = self.narrow(ty, value);
        self.widen(ty, narrow)
    }

    /// A cell holds a `float` as an `F64`, but arithmetic takes it as an `F32`. Within a formula the
    /// two conversions cancel.
    pub fn narrow(&mut self, ty: Type, value: Value) -> Value {
        match self.instruction_of(value) {
            _ if ty != Type::Float => value,
            Some(InstructionData::Unary { opcode: Opcode::Fpromote, arg }) => arg,
            _ => self.ins().fdemote(F32, value),
        }
    }

    fn widen(&mut self, ty: Type, value: Value) -> Value {
        if ty == Type::Float { self.ins().fpromote(F64, value) } else { value }
    }
}
