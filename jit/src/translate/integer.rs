//! Arithmetic on integers. It is done in 64 bits, where no operation on two `int32`s overflows,
//! and the result is then checked against the range of its type.

use avm_ir::Cell;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use shared::Type;
use shared::internal::operand::{Operation, UnaryOperation};

use super::builder::Builder;

fn narrow_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int8 => I8,
        Type::Int16 => I16,
        _ => I32,
    }
}

impl Builder<'_> {
    pub fn integer_binary(&mut self, ty: Type, operation: Operation, a: Cell, b: Cell) -> Value {
        let constant = self.constant(b).map(|bits| bits as i64);
        let (a, b) = (self.read(a, ty), self.read(b, ty));
        let exact = match operation {
            Operation::Add => self.ins().iadd(a, b),
            Operation::Sub => self.ins().isub(a, b),
            Operation::Mul => self.ins().imul(a, b),
            Operation::Div | Operation::Mod => return self.divide(ty, operation, a, b, constant),
            Operation::Min => return self.ins().smin(a, b),
            Operation::Max => return self.ins().smax(a, b),
            Operation::Pow => return self.call_slow_path(ty, operation, a, b),
            Operation::And => return self.ins().band(a, b),
            Operation::Or => return self.ins().bor(a, b),
            Operation::Xor => return self.ins().bxor(a, b),
            Operation::Shl | Operation::Shr => return self.shift(ty, operation, a, b, constant),
        };
        // After adding a constant, only one end of the range can be passed.
        let (condition, bound) = match (operation, constant) {
            (Operation::Add, Some(0..)) => (IntCC::SignedLessThanOrEqual, ty.largest()),
            (Operation::Add, Some(..0)) => (IntCC::SignedGreaterThanOrEqual, ty.lowest()),
            _ => return self.require_in_range(ty, exact),
        };
        let is_in_range = self.ins().icmp_imm_s(condition, exact, bound.to_f64() as i64);
        self.require(is_in_range);
        exact
    }

    pub fn integer_unary(&mut self, ty: Type, operation: UnaryOperation, a: Cell) -> Value {
        let a = self.read(a, ty);
        let exact = match operation {
            UnaryOperation::Not => return self.ins().bnot(a),
            UnaryOperation::Neg => self.ins().ineg(a),
            UnaryOperation::Abs => self.ins().iabs(a),
            UnaryOperation::Sqrt => return self.always_bail_out(a),
        };
        self.require_in_range(ty, exact)
    }

    pub fn cast_to_integer(&mut self, ty: Type, a: Cell, from: Type) -> Value {
        let a = self.read(a, from);
        if from.is_integer() {
            return self.require_in_range(ty, a);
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

    fn require_in_range(&mut self, ty: Type, exact: Value) -> Value {
        let wrapped = self.wrap(ty, exact);
        let is_in_range = self.ins().icmp(IntCC::Equal, wrapped, exact);
        self.require(is_in_range);
        exact
    }

    /// Cranelift turns a division by a constant into a multiplication.
    fn divide(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Value,
        b: Value,
        constant: Option<i64>,
    ) -> Value {
        let (a, b) = (self.ins().ireduce(I32, a), self.ins().ireduce(I32, b));
        let is_safe = constant.is_some_and(|divisor| !matches!(divisor as i32, 0 | -1));
        if !is_safe {
            // The processor faults on a zero divisor, and on the lowest `int32` divided by -1.
            self.require(b);
            let from_lowest = self.ins().bxor_imm_s(a, i64::from(i32::MIN));
            let from_minus_one = self.ins().bnot(b);
            let is_another_pair = self.ins().bor(from_lowest, from_minus_one);
            self.require(is_another_pair);
        }
        let result =
            if operation == Operation::Div { self.ins().sdiv(a, b) } else { self.ins().srem(a, b) };
        let result = self.ins().sextend(I64, result);
        let may_overflow = operation == Operation::Div && !is_safe && ty != Type::Int32;
        if may_overflow { self.require_in_range(ty, result) } else { result }
    }

    fn shift(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Value,
        count: Value,
        constant: Option<i64>,
    ) -> Value {
        let bits = i64::from(narrow_type(ty).bits());
        if !constant.is_some_and(|count| (0..bits).contains(&count)) {
            let is_valid = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, bits);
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
