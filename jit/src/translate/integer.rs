//! Arithmetic on integers. It is done in 64 bits, where no operation on two `int32`s overflows,
//! and the result is then checked against the range of its type.

use avm_ir::{Cell, Op};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use shared::Type;
use shared::internal::{Operation, UnaryOperation};

use super::builder::{Builder, Source, Work};
use crate::ranges::Range;

fn narrow_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int8 => I8,
        Type::Int16 => I16,
        _ => I32,
    }
}

impl Builder<'_> {
    pub fn integer_binary(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Cell,
        b: Cell,
        range: Range,
    ) -> Value {
        let operands = [a, b].map(|cell| match self.constant(cell) {
            Some(constant) => Source::Constant(constant),
            None => Source::Computed(self.read(cell, ty)),
        });
        self.once(Work::Integer(ty, operation, operands), |this| {
            this.compute(ty, operation, a, b, range)
        })
    }

    fn compute(&mut self, ty: Type, operation: Operation, a: Cell, b: Cell, range: Range) -> Value {
        let [left, right] = [a, b].map(|cell| self.ranges.of(cell, ty));
        let a = self.read(a, ty);
        let b = self.read(b, ty);
        let exact = match operation {
            Operation::Add => self.ins().iadd(a, b),
            Operation::Sub => self.ins().isub(a, b),
            Operation::Mul => self.ins().imul(a, b),
            // `divide` has a check of its own for the one quotient that is above `int32`.
            Operation::Div if ty == Type::Int32 => {
                return self.divide(operation, (a, left), (b, right));
            }
            Operation::Div | Operation::Mod => self.divide(operation, (a, left), (b, right)),
            Operation::Min => self.ins().smin(a, b),
            Operation::Max => self.ins().smax(a, b),
            Operation::Pow | Operation::Atan2 => {
                return self.call_slow_path(ty, |it| it.operation() == Some(operation), a, b);
            }
            Operation::And => return self.ins().band(a, b),
            Operation::Or => return self.ins().bor(a, b),
            Operation::Xor => return self.ins().bxor(a, b),
            Operation::Shl | Operation::Shr => return self.shift(ty, operation, a, (b, right)),
        };
        self.require_in_range(ty, exact, range)
    }

    pub fn integer_unary(
        &mut self,
        ty: Type,
        operation: UnaryOperation,
        a: Cell,
        range: Range,
    ) -> Value {
        let a = self.read(a, ty);
        let exact = match operation {
            UnaryOperation::Not => return self.ins().bnot(a),
            UnaryOperation::Neg => self.ins().ineg(a),
            UnaryOperation::Abs => self.ins().iabs(a),
            _ => return self.always_bail_out(a),
        };
        self.require_in_range(ty, exact, range)
    }

    pub fn cast_to_integer(&mut self, ty: Type, a: Cell, from: Type, range: Range) -> Value {
        let a = self.read(a, from);
        if from.is_integer() {
            return self.require_in_range(ty, a, range);
        }
        // An infinity or a NaN fails one of these tests too.
        for (condition, bound) in [
            (FloatCC::GreaterThan, ty.lowest().to_f64() - 1.0),
            (FloatCC::LessThan, ty.largest().to_f64() + 1.0),
        ] {
            let bound = self.ins().f64const(bound);
            let is_in_range = self.ins().fcmp(condition, a, bound);
            self.require(is_in_range);
        }
        self.unchecked.retain(|&value| value != a);
        self.ins().fcvt_to_sint_sat(I64, a)
    }

    /// Drops the bits that `ty` does not have, and extends the sign.
    pub fn wrap(&mut self, ty: Type, value: Value) -> Value {
        let narrow = self.ins().ireduce(narrow_type(ty), value);
        self.ins().sextend(I64, narrow)
    }

    /// For an operation that lowering never makes in this type.
    pub fn always_bail_out(&mut self, filler: Value) -> Value {
        let never = self.ins().iconst(I8, 0);
        self.require(never);
        filler
    }

    /// The check of an `int32` waits for the next operation, which may make it needless.
    fn require_in_range(&mut self, ty: Type, exact: Value, range: Range) -> Value {
        match ty {
            Type::Int32 => self.unchecked_integer = Some((exact, range)),
            _ => self.check_range(ty, exact, range),
        }
        exact
    }

    /// An index that is inside its array is also an `int32`.
    pub fn check_integer_unless_index_of(&mut self, op: Op) {
        let Some((exact, range)) = self.unchecked_integer.take() else { return };
        let is_index = matches!(op, Op::Get { index, .. } | Op::Put { index, .. }
            if self.constant(index).is_none() && self.read(index, Type::Int32) == exact);
        if !is_index {
            self.check_range(Type::Int32, exact, range);
        }
    }

    fn check_range(&mut self, ty: Type, exact: Value, range: Range) {
        let Range { low, high, .. } = Range::of_type(ty);
        let is_in_range = match (range.low < low, range.high > high) {
            (false, false) => return,
            (false, true) => {
                self.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, exact, high as i64)
            }
            (true, false) => {
                self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, exact, low as i64)
            }
            (true, true) => {
                let wrapped = self.wrap(ty, exact);
                self.ins().icmp(IntCC::Equal, wrapped, exact)
            }
        };
        self.require(is_in_range);
    }

    fn shift(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Value,
        (count, counts): (Value, Range),
    ) -> Value {
        let bits = narrow_type(ty).bits();
        if counts.may_be_negative() || counts.high >= bits.into() {
            let is_valid = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, i64::from(bits));
            self.require(is_valid);
        }
        let narrow = self.ins().ireduce(narrow_type(ty), a);
        let shifted = if operation == Operation::Shl {
            self.ins().ishl(narrow, count)
        } else {
            self.ins().ushr(narrow, count)
        };
        self.ins().sextend(I64, shifted)
    }
}
