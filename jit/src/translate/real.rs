//! Arithmetic on reals.
//!
//! A result can be wrong in two ways. It can be infinite or NaN: that survives further arithmetic,
//! so the result only joins the builder's `unchecked` list. Or a product or a quotient can round to
//! zero: that leaves no trace, so it is checked at once.

use avm_ir::Cell;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64};
use cranelift_codegen::ir::{InstBuilder, Value};
use shared::Type;
use shared::internal::{Operation, UnaryOperation};

use super::builder::Builder;
use crate::ranges::Range;

impl Builder<'_> {
    pub fn real_binary(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Cell,
        b: Cell,
        range: Range,
    ) -> Value {
        let a = self.read(a, ty);
        let b = self.read(b, ty);
        let exact = match operation {
            Operation::Add => self.ins().fadd(a, b),
            Operation::Sub => self.ins().fsub(a, b),
            Operation::Mul => self.ins().fmul(a, b),
            Operation::Div => self.ins().fdiv(a, b),
            // These do not always pass an infinity on, so their operands stay on the list.
            Operation::Min | Operation::Max => {
                let order = if operation == Operation::Min {
                    FloatCC::LessThan
                } else {
                    FloatCC::GreaterThan
                };
                let takes_b = self.ins().fcmp(order, b, a);
                return self.ins().select(takes_b, b, a);
            }
            _ => return self.call_slow_path(ty, operation, a, b),
        };
        let result = self.round(ty, exact);
        if range.may_underflow() {
            self.require_no_underflow(result, [a, b]);
        } else if operation == Operation::Div {
            // An infinite divisor gives zero, so it must stay on the list.
            return self.pass_on(&[a], result, !range.fits(ty));
        }
        self.pass_on(&[a, b], result, !range.fits(ty))
    }

    pub fn real_unary(&mut self, ty: Type, operation: UnaryOperation, a: Cell) -> Value {
        // The root of a negative number is NaN.
        let may_fail = operation == UnaryOperation::Sqrt && self.ranges.of(a, ty).may_be_negative();
        let a = self.read(a, ty);
        let result = match operation {
            UnaryOperation::Neg => self.ins().fneg(a),
            UnaryOperation::Abs => self.ins().fabs(a),
            UnaryOperation::Sqrt => {
                let root = self.ins().sqrt(a);
                self.round(ty, root)
            }
            UnaryOperation::Not => return self.always_bail_out(a),
        };
        self.pass_on(&[a], result, may_fail)
    }

    pub fn cast_to_real(&mut self, ty: Type, a: Cell, from: Type, range: Range) -> Value {
        let a = self.read(a, from);
        if from.is_integer() {
            let exact = self.ins().fcvt_from_sint(F64, a);
            return self.round(ty, exact);
        }
        let result = self.round(ty, a);
        if range.may_underflow() {
            self.require_no_underflow(result, [a, a]);
        }
        self.pass_on(&[a], result, !range.fits(ty))
    }

    /// An `f64` has more than twice the digits of an `f32`, so a result that is rounded to the one
    /// and then to the other is as if rounded once.
    fn round(&mut self, ty: Type, exact: Value) -> Value {
        if ty != Type::Float {
            return exact;
        }
        let narrow = self.ins().fdemote(F32, exact);
        self.ins().fpromote(F64, narrow)
    }

    /// If an operand is not finite, then neither is `result`, so checking that one is enough.
    fn pass_on(&mut self, operands: &[Value], result: Value, may_overflow: bool) -> Value {
        let before = self.unchecked.len();
        self.unchecked.retain(|value| !operands.contains(value));
        if may_overflow || self.unchecked.len() < before {
            self.unchecked.push(result);
        }
        result
    }

    /// A zero result is only right if an operand is zero. That is common enough to come back from.
    fn require_no_underflow(&mut self, result: Value, [a, b]: [Value; 2]) {
        let next = self.function.create_block();
        let look_closer = self.function.create_block();
        self.function.set_cold_block(look_closer);
        let zero = self.ins().f64const(0.0);
        let is_not_zero = self.ins().fcmp(FloatCC::OrderedNotEqual, result, zero);
        self.ins().brif(is_not_zero, next, &[], look_closer, &[]);

        self.continue_in(look_closer);
        // The lesser magnitude must be zero. Adding `b - b` and the result turns that into NaN if
        // the divisor is infinite, which a zero quotient would hide, or if the result is NaN.
        let [a_size, b_size] = [a, b].map(|value| self.ins().fabs(value));
        let is_less = self.ins().fcmp(FloatCC::LessThan, a_size, b_size);
        let lesser = self.ins().select(is_less, a_size, b_size);
        let difference = self.ins().fsub(b, b);
        let sum = self.ins().fadd(lesser, difference);
        let sum = self.ins().fadd(sum, result);
        let is_wrong = self.ins().fcmp(FloatCC::NotEqual, sum, zero);
        let exit = self.bail_out_block();
        self.ins().brif(is_wrong, exit, &[], next, &[]);
        self.continue_in(next);
    }
}
