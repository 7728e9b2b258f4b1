//! Arithmetic on reals.
//!
//! A result can be wrong in two ways. It can be infinite or NaN: that survives further arithmetic, so
//! of a whole formula only the last result is *unchecked*. Or a product or a quotient can round to
//! zero, which makes it a *suspect*. Both are tested at the next commit, with one branch:
//!
//! ```text
//! zero = (u1 - u1) * u2 * ...     NaN if one of the unchecked is not finite
//! test = zero + s1 * s2 * ...     zero if one of the suspects is
//! ```
//!
//! If `test` is neither, all is well. Otherwise a cold path looks at each value.
//!
//! In sparse data that path would be taken often, and at random. So it counts, and code that meets many
//! zeros is compiled again. Then a few more instructions for each suspect excuse the zeros that are right.

use avm_ir::Cell;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, F64X2, I8};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Value};
use shared::Type;
use shared::internal::Operation;

use super::builder::{Builder, Suspect};
use super::places::Place;
use crate::context::ZEROS_LEFT;
use crate::ranges::Range;

/// The operands of each suspect take registers until it is tested.
const MAX_SUSPECTS: usize = 4;

impl Builder<'_> {
    pub fn calculate_real(
        &mut self,
        ty: Type,
        operation: Operation,
        a: Cell,
        b: Cell,
        range: Range,
    ) -> Value {
        let may_be_negative = self.ranges.of(a, ty).may_be_negative();
        let a = self.read(a, ty);
        let b = self.read(b, ty);
        if let Some(result) = self.real_function(ty, operation, a) {
            // The root of a negative number is NaN.
            return self.pass_on(&[a], result, operation == Operation::Sqrt && may_be_negative);
        }
        let exact = match operation {
            Operation::Add => self.ins().fadd(a, b),
            Operation::Sub => self.ins().fsub(a, b),
            Operation::Mul => self.ins().fmul(a, b),
            Operation::Div => self.ins().fdiv(a, b),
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
            _ => return self.call_function(ty, operation, a, b),
        };
        let result = self.round(ty, exact);
        // An infinite divisor gives zero, so it must stay on the list.
        let passed_on = if operation == Operation::Div { &[a][..] } else { &[a, b] };
        self.pass_on(passed_on, result, !range.fits(ty));
        if range.may_underflow() {
            self.suspect(result, [a, b]);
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
                let root = self.ins().sqrt(a);
                self.round(ty, root)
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
            self.suspect(result, [a, a]);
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

    /// Returns 1 for a product that is zero because an operand is, and else the product.
    fn excused(&mut self, result: Value, operands: [Value; 2]) -> Value {
        // Only a comparison of vectors gives a mask, and so needs no branch.
        let [zero, one] = [0.0, 1.0].map(|number| self.ins().f64const(number));
        let [zero, one, result, a, b] = [zero, one, result, operands[0], operands[1]]
            .map(|it| self.ins().scalar_to_vector(F64X2, it));
        let [a, b] = [a, b].map(|operand| self.ins().fcmp(FloatCC::Equal, operand, zero));
        let either = self.ins().bor(a, b);
        let mask = self.ins().bitcast(
            F64X2,
            MemFlagsData::new().with_endianness(Endianness::Little),
            either,
        );
        let excuse = self.ins().band(mask, one);
        let sum = self.ins().bor(result, excuse);
        self.ins().extractlane(sum, 0)
    }

    fn suspect(&mut self, mut result: Value, operands: [Value; 2]) {
        if self.ranges.input.guesses.has_many_zeros {
            result = self.excused(result, operands);
        }
        self.suspects.push(Suspect { result, operands });
        if self.suspects.len() == MAX_SUSPECTS {
            self.check_reals();
        }
    }

    pub fn check_reals(&mut self) {
        let suspects = std::mem::take(&mut self.suspects);
        let unchecked = std::mem::take(&mut self.unchecked);
        let zero_or_nan = unchecked.split_first().map(|(&first, rest)| {
            let difference = self.ins().fsub(first, first);
            rest.iter().fold(difference, |zero, &value| self.ins().fmul(zero, value))
        });
        let results = suspects.iter().map(|suspect| suspect.result);
        let Some(product) = results.reduce(|a, b| self.ins().fmul(a, b)) else {
            return self.require_not_nan(zero_or_nan);
        };
        let test = zero_or_nan.map_or(product, |zero| self.ins().fadd(zero, product));
        let zero = self.ins().f64const(0.0);
        let is_well = self.ins().fcmp(FloatCC::OrderedNotEqual, test, zero);
        let [next, look_closer] = [(); 2].map(|()| self.new_block());
        self.ins().brif(is_well, next, &[], look_closer, &[]);

        // A zero result is right if an operand is zero. That is common enough to come back from.
        self.continue_in_cold(look_closer);
        let mut is_wrong = match zero_or_nan {
            Some(value) => self.ins().fcmp(FloatCC::Unordered, value, value),
            None => self.ins().iconst(I8, 0),
        };
        for Suspect { result, operands: [a, b] } in suspects {
            // No operand is NaN here, unless an unchecked value is too.
            let is_zero = self.ins().fcmp(FloatCC::UnorderedOrEqual, result, zero);
            let mut has_underflowed = is_zero;
            for operand in if a == b { vec![a] } else { vec![a, b] } {
                let is_not_zero = self.ins().fcmp(FloatCC::OrderedNotEqual, operand, zero);
                has_underflowed = self.ins().band(has_underflowed, is_not_zero);
            }
            is_wrong = self.ins().bor(is_wrong, has_underflowed);
        }
        if !self.ranges.input.guesses.has_many_zeros {
            let zeros_left = self.load(Place::Word(ZEROS_LEFT));
            let zeros_left = self.ins().iadd_imm_s(zeros_left, -1);
            self.store(Place::Word(ZEROS_LEFT), zeros_left);
            let is_too_often = self.ins().icmp_imm_s(IntCC::SignedLessThan, zeros_left, 0);
            is_wrong = self.ins().bor(is_wrong, is_too_often);
        }
        let exit = self.bail_out_block();
        self.ins().brif(is_wrong, exit, &[], next, &[]);
        self.continue_in(next);
    }

    fn require_not_nan(&mut self, value: Option<Value>) {
        if let Some(value) = value {
            let is_number = self.ins().fcmp(FloatCC::Ordered, value, value);
            self.require(is_number);
        }
    }
}
