//! `div` and `mod` of integers. The processor's division is slow, so a constant divisor avoids it.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use shared::internal::Operation;

use super::builder::Builder;
use crate::ranges::Range;

impl Builder<'_> {
    /// Each operand comes with its range.
    pub fn divide(
        &mut self,
        operation: Operation,
        (a, dividend): (Value, Range),
        (b, divisor): (Value, Range),
    ) -> Value {
        let wants_quotient = operation == Operation::Div;
        let Some(constant @ 1..) = divisor.constant() else {
            let is_signed = dividend.may_be_negative() || divisor.may_be_negative();
            return self.divide_by_variable(a, b, wants_quotient, is_signed);
        };
        let is_signed = dividend.may_be_negative();
        if !is_signed && constant.count_ones() == 1 {
            return match wants_quotient {
                true => self.ins().ushr_imm_u(a, i64::from(constant.ilog2())),
                false => self.ins().band_imm_u(a, constant - 1),
            };
        }
        let quotient = self.multiply_by_reciprocal(a, constant as u64, is_signed);
        if wants_quotient {
            return quotient;
        }
        let multiple = self.ins().imul(quotient, b);
        self.ins().isub(a, multiple)
    }

    /// The reciprocal is rounded up to 32 bits. That changes the product of any `int32` by at most
    /// `1 / divisor`, away from zero, which is too little to change the quotient.
    fn multiply_by_reciprocal(&mut self, a: Value, divisor: u64, is_signed: bool) -> Value {
        let shift = i32::BITS - 1 + divisor.next_power_of_two().ilog2();
        let product = self.ins().imul_imm_s(a, ((1 << shift) / divisor + 1) as i64);
        let rounded_down = self.ins().sshr_imm_u(product, i64::from(shift));
        if !is_signed {
            return rounded_down;
        }
        // A negative quotient is rounded up, towards zero.
        let minus_one_if_negative = self.ins().sshr_imm_u(a, i64::from(i64::BITS - 1));
        self.ins().isub(rounded_down, minus_one_if_negative)
    }

    fn divide_by_variable(
        &mut self,
        a: Value,
        b: Value,
        wants_quotient: bool,
        is_signed: bool,
    ) -> Value {
        let a = self.ins().ireduce(I32, a);
        let b = self.ins().ireduce(I32, b);
        // The processor faults on a zero divisor, and on the lowest `int32` divided by -1.
        self.require(b);
        if !is_signed {
            let result = if wants_quotient { self.ins().udiv(a, b) } else { self.ins().urem(a, b) };
            return self.ins().uextend(I64, result);
        }
        let from_lowest = self.ins().bxor_imm_s(a, i64::from(i32::MIN));
        let from_minus_one = self.ins().bnot(b);
        let is_another_pair = self.ins().bor(from_lowest, from_minus_one);
        self.require(is_another_pair);
        let result = if wants_quotient { self.ins().sdiv(a, b) } else { self.ins().srem(a, b) };
        self.ins().sextend(I64, result)
    }
}
