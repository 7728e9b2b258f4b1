//! The checks of real results, which come late and together.
//!
//! A result can be wrong in two ways. It can be infinite or NaN: that survives further arithmetic, so
//! of a whole formula only the last result is *unchecked*. Or a product or a quotient can round to
//! zero, which makes it a *suspect*. Both are tested at the next commit, with one branch:
//!
//! ```text
//! zero    = (u1 - u1) * u2 * ...     NaN if one of the unchecked is not finite
//! product = s1 * s2 * ...            zero if one of the suspects is
//! ```
//!
//! If one of these is less than the other, all is well. Otherwise a cold path looks at each value.
//!
//! In sparse data that path would be taken often, and at random. So it counts, and code that meets many
//! zeros is compiled again. That code tests the operands of a suspect instead, which takes a few more
//! instructions: a zero or a number of ordinary size cannot make it underflow.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use shared::Type;
use shared::internal::Operation;

use super::builder::{Builder, Limit, Suspect};
use super::places::Place;
use crate::context::ZEROS_LEFT;
use crate::ranges::Range;

/// The operands of each suspect take registers until it is tested.
const MAX_SUSPECTS: usize = 4;

impl Builder<'_> {
    /// If an operand is not finite, then neither is `result`, so checking that one is enough.
    pub fn pass_on(&mut self, operands: &[Value], result: Value, may_overflow: bool) -> Value {
        let before = self.unchecked.len();
        self.unchecked.retain(|value| !operands.contains(value));
        if may_overflow || self.unchecked.len() < before {
            self.unchecked.push(result);
        }
        result
    }

    /// Notes a product or a quotient that may have rounded to zero. Each operand comes with its range.
    pub fn suspect(
        &mut self,
        ty: Type,
        operation: Operation,
        result: Value,
        [(a, left), (b, right)]: [(Value, Range); 2],
    ) {
        // The product of two numbers above this is not zero.
        let least = 2.0 * Range::of_type(ty).least.sqrt();
        let mut limits = Vec::new();
        if left.least < least {
            limits.push((a, Limit::ZeroOrAbove(least)));
        }
        if operation == Operation::Div && right.magnitude() > least.recip() {
            limits.push((b, Limit::Below(least.recip())));
        } else if operation != Operation::Div && right.least < least && a != b {
            limits.push((b, Limit::ZeroOrAbove(least)));
        }
        self.suspects.push(Suspect { result, operands: [a, b], limits });
        if self.suspects.len() == MAX_SUSPECTS {
            self.check_reals();
        }
    }

    pub fn check_reals(&mut self) {
        let suspects = std::mem::take(&mut self.suspects);
        let unchecked = std::mem::take(&mut self.unchecked);
        if suspects.is_empty() || self.ranges.input.guesses.has_many_zeros {
            self.require_finite(&unchecked);
            return self.check_operands(&suspects);
        }
        let results = suspects.iter().map(|suspect| suspect.result);
        let product = results.reduce(|a, b| self.ins().fmul(a, b)).expect("there is a suspect");
        let zero_or_nan = self.zero_or_nan(&unchecked).unwrap_or_else(|| self.ins().f64const(0.0));
        let is_well = self.ins().fcmp(FloatCC::OrderedNotEqual, product, zero_or_nan);
        let [next, look_closer] = [(); 2].map(|()| self.new_block());
        self.ins().brif(is_well, next, &[], look_closer, &[]);

        // A zero result is right if an operand is zero. That is common enough to come back from.
        self.continue_in_cold(look_closer);
        let zeros_left = self.load(Place::Word(ZEROS_LEFT));
        let zeros_left = self.ins().iadd_imm_s(zeros_left, -1);
        self.store(Place::Word(ZEROS_LEFT), zeros_left);
        let is_too_often = self.ins().icmp_imm_s(IntCC::SignedLessThan, zeros_left, 0);
        let is_nan = self.ins().fcmp(FloatCC::Unordered, zero_or_nan, zero_or_nan);
        let is_wrong = self.ins().bor(is_too_often, is_nan);
        self.finish_closer_look(is_wrong, &suspects, next);
    }

    /// The test for code with many zeros. Its cold path is only for operands of an extreme size.
    fn check_operands(&mut self, suspects: &[Suspect]) {
        if suspects.is_empty() {
            return;
        }
        let look_closer = self.new_block();
        for &(operand, limit) in suspects.iter().flat_map(|suspect| &suspect.limits) {
            let is_ordinary = self.keeps_to(operand, limit);
            let next = self.new_block();
            self.ins().brif(is_ordinary, next, &[], look_closer, &[]);
            self.continue_in(next);
        }
        let next = self.new_block();
        self.ins().jump(next, &[]);
        self.continue_in_cold(look_closer);
        let is_wrong = self.ins().iconst(I8, 0);
        self.finish_closer_look(is_wrong, suspects, next);
    }

    pub fn keeps_to(&mut self, operand: Value, limit: Limit) -> Value {
        let bits = self.bits_of(Type::Double, operand);
        let without_sign = self.ins().iadd(bits, bits);
        let doubled = |limit: f64| (limit.to_bits() << 1) as i64;
        match limit {
            Limit::ZeroOrAbove(least) => {
                // This makes zero the greatest of all.
                let wrapped = self.ins().iadd_imm_s(without_sign, -1);
                self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, wrapped, doubled(least))
            }
            Limit::Below(most) => {
                self.ins().icmp_imm_s(IntCC::UnsignedLessThan, without_sign, doubled(most))
            }
        }
    }

    /// Bails out if something `is_wrong` already or a suspect has underflowed, and else goes on in `next`.
    fn finish_closer_look(&mut self, mut is_wrong: Value, suspects: &[Suspect], next: Block) {
        let zero = self.ins().f64const(0.0);
        for &Suspect { result, operands: [a, b], .. } in suspects {
            // No operand is NaN here, unless an unchecked value is too.
            let mut has_underflowed = self.ins().fcmp(FloatCC::UnorderedOrEqual, result, zero);
            for operand in if a == b { vec![a] } else { vec![a, b] } {
                let is_not_zero = self.ins().fcmp(FloatCC::OrderedNotEqual, operand, zero);
                has_underflowed = self.ins().band(has_underflowed, is_not_zero);
            }
            is_wrong = self.ins().bor(is_wrong, has_underflowed);
        }
        let exit = self.bail_out_block();
        self.ins().brif(is_wrong, exit, &[], next, &[]);
        self.continue_in(next);
    }

    /// Returns a value that is NaN unless all these are finite.
    fn zero_or_nan(&mut self, values: &[Value]) -> Option<Value> {
        let (&first, rest) = values.split_first()?;
        let difference = self.ins().fsub(first, first);
        Some(rest.iter().fold(difference, |zero, &value| self.ins().fmul(zero, value)))
    }

    fn require_finite(&mut self, values: &[Value]) {
        if let Some(value) = self.zero_or_nan(values) {
            let is_number = self.ins().fcmp(FloatCC::Ordered, value, value);
            self.require(is_number);
        }
    }
}
