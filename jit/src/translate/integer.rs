//! Arithmetic on integers. It is done in 64 bits, where no operation on two `int32`s overflows,
//! and the result is then checked against the range of its type. An `int64` is checked by the
//! processor's own flag.

use avm_ir::{Cell, Op};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, Value};
use shared::Type;
use shared::internal::Operation;

use super::builder::{Builder, Source, Work};
use super::places::Place;
use crate::ranges::Range;

fn narrow_type(ty: Type) -> ir::Type {
    match ty {
        Type::Int8 => I8,
        Type::Int16 => I16,
        Type::Int32 => I32,
        _ => I64,
    }
}

impl Builder<'_> {
    pub fn calculate_integer(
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
        // Lowering has done this for a literal, but an exponent can be known here too.
        if operation == Operation::Pow && right.constant() == Some(2) {
            return self.compute(
                ty,
                Operation::Mul,
                a,
                a,
                left.calculate(ty, Operation::Mul, left),
            );
        }
        let a = self.read(a, ty);
        let b = self.read(b, ty);
        if ty == Type::Int64
            && !range.fits(ty)
            && let Some((result, overflows)) = self.overflowing(operation, a, b)
        {
            let [exit, next] = [self.bail_out_block(), self.new_block()];
            self.ins().brif(overflows, exit, &[], next, &[]);
            self.continue_in(next);
            return result;
        }
        let exact = match operation {
            Operation::Add | Operation::Wadd => self.ins().iadd(a, b),
            Operation::Sub | Operation::Wsub => self.ins().isub(a, b),
            Operation::Mul | Operation::Wmul => self.ins().imul(a, b),
            // `divide` has a check of its own for the one quotient that is above these types.
            Operation::Div if ty >= Type::Int32 => {
                return self.divide(operation, (a, left), (b, right));
            }
            Operation::Div | Operation::Mod => self.divide(operation, (a, left), (b, right)),
            Operation::Min => self.ins().smin(a, b),
            Operation::Max => self.ins().smax(a, b),
            Operation::Neg => self.ins().ineg(a),
            Operation::Abs => self.ins().iabs(a),
            Operation::Floor | Operation::Ceil | Operation::Round => return a,
            Operation::Not => return self.ins().bnot(a),
            Operation::And => return self.ins().band(a, b),
            Operation::Or => return self.ins().bor(a, b),
            Operation::Xor => return self.ins().bxor(a, b),
            Operation::Shl | Operation::Shr => return self.shift(ty, operation, a, (b, right)),
            _ => return self.call_function(ty, operation, a, b),
        };
        match operation {
            Operation::Wadd | Operation::Wsub | Operation::Wmul => self.wrap(ty, exact),
            _ => self.require_in_range(ty, exact, range),
        }
    }

    /// Returns the result in 64 bits and whether it has overflowed, for an operation that can.
    fn overflowing(&mut self, operation: Operation, a: Value, b: Value) -> Option<(Value, Value)> {
        let result = match operation {
            Operation::Add => return Some(self.ins().sadd_overflow(a, b)),
            Operation::Sub => return Some(self.ins().ssub_overflow(a, b)),
            Operation::Mul => return Some(self.ins().smul_overflow(a, b)),
            Operation::Neg => self.ins().ineg(a),
            Operation::Abs => self.ins().iabs(a),
            _ => return None,
        };
        Some((result, self.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN)))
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
    fn wrap(&mut self, ty: Type, value: Value) -> Value {
        let narrow = self.narrowed(narrow_type(ty), value);
        self.extended(narrow)
    }

    fn narrowed(&mut self, width: ir::Type, value: Value) -> Value {
        if width == I64 { value } else { self.ins().ireduce(width, value) }
    }

    fn extended(&mut self, value: Value) -> Value {
        if self.cursor.func.dfg.value_type(value) == I64 {
            value
        } else {
            self.ins().sextend(I64, value)
        }
    }

    /// The check of an `int32` waits for the next operation, which may make it needless.
    fn require_in_range(&mut self, ty: Type, exact: Value, range: Range) -> Value {
        match ty {
            Type::Int32 => self.unchecked_integer = Some((exact, range)),
            Type::Int64 => {}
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

    /// After an operation with an integer result: [assumes](Self::assume) that this is in its range.
    pub fn assume_range_of(&mut self, op: Op) {
        let result = self.ranges.result(op).filter(|(ty, _)| ty.is_integer());
        let value = op.destination().and_then(|cell| self.known.values.get(&Place::Integer(cell)));
        let (Some((_, range)), Some(&value)) = (result, value) else { return };
        self.assume(|this| {
            this.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, range.low as i64)
        });
        self.assume(|this| {
            this.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, value, range.high as i64)
        });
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
        let narrow = self.narrowed(narrow_type(ty), a);
        let shifted = if operation == Operation::Shl {
            self.ins().ishl(narrow, count)
        } else {
            self.ins().ushr(narrow, count)
        };
        self.extended(shifted)
    }
}

/// `div` and `mod`. The processor's division is slow, so a constant divisor avoids it.
impl Builder<'_> {
    /// Each operand comes with its range.
    fn divide(
        &mut self,
        operation: Operation,
        (a, dividend): (Value, Range),
        (b, divisor): (Value, Range),
    ) -> Value {
        let wants_quotient = operation == Operation::Div;
        let width = if dividend.fits(Type::Int32) && divisor.fits(Type::Int32) { I32 } else { I64 };
        let Some(constant @ 1..) = divisor.constant() else {
            let is_signed = dividend.may_be_negative() || divisor.may_be_negative();
            return self.divide_by_variable(width, [a, b], wants_quotient, is_signed);
        };
        let is_signed = dividend.may_be_negative();
        if constant == 1 || !is_signed && constant.count_ones() == 1 {
            return match wants_quotient {
                true => self.ins().ushr_imm_u(a, i64::from(constant.ilog2())),
                false => self.ins().band_imm_u(a, constant - 1),
            };
        }
        let quotient = self.multiply_by_reciprocal(width, a, constant as u64, is_signed);
        if wants_quotient {
            return quotient;
        }
        let multiple = self.ins().imul(quotient, b);
        self.ins().isub(a, multiple)
    }

    /// The reciprocal is rounded up to the `width` of the dividend. That changes the product by at most
    /// `1 / divisor`, away from zero, which is too little to change the quotient.
    fn multiply_by_reciprocal(
        &mut self,
        width: ir::Type,
        a: Value,
        divisor: u64,
        is_signed: bool,
    ) -> Value {
        let shift = width.bits() - 1 + divisor.next_power_of_two().ilog2();
        let reciprocal = self.ins().iconst(I64, ((1 << shift) / u128::from(divisor) + 1) as i64);
        let product = match (width, is_signed) {
            (I32, _) => self.ins().imul(a, reciprocal),
            (_, false) => self.ins().umulhi(a, reciprocal),
            // As a signed number, the reciprocal lacks 2^64.
            (_, true) => {
                let high = self.ins().smulhi(a, reciprocal);
                self.ins().iadd(high, a)
            }
        };
        let dropped = if width == I32 { 0 } else { u64::BITS };
        let rounded_down = self.ins().sshr_imm_u(product, i64::from(shift - dropped));
        if !is_signed {
            return rounded_down;
        }
        // A negative quotient is rounded up, towards zero.
        let minus_one_if_negative = self.ins().sshr_imm_u(a, i64::from(i64::BITS - 1));
        self.ins().isub(rounded_down, minus_one_if_negative)
    }

    fn divide_by_variable(
        &mut self,
        width: ir::Type,
        operands: [Value; 2],
        wants_quotient: bool,
        is_signed: bool,
    ) -> Value {
        let [a, b] = operands.map(|operand| self.narrowed(width, operand));
        // The processor faults on a zero divisor, and on the lowest integer divided by -1.
        self.require(b);
        if !is_signed {
            let result = if wants_quotient { self.ins().udiv(a, b) } else { self.ins().urem(a, b) };
            return if width == I64 { result } else { self.ins().uextend(I64, result) };
        }
        let from_lowest = self.ins().bxor_imm_s(a, -1 << (width.bits() - 1));
        let from_minus_one = self.ins().bnot(b);
        let is_another_pair = self.ins().bor(from_lowest, from_minus_one);
        self.require(is_another_pair);
        let result = if wants_quotient { self.ins().sdiv(a, b) } else { self.ins().srem(a, b) };
        self.extended(result)
    }
}
