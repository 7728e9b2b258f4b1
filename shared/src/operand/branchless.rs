//! Arithmetic that does not branch on the operation.
//!
//! In straight-line code the next operation is unpredictable, and one mispredicted branch costs
//! more than a formula that covers several. `None` here does not mean an error. It means that
//! the caller must use the slow path, [`Operation::apply`](super::arithmetic::Operation::apply).

use std::hint::select_unpredictable;

use super::types::Type;
use super::value::{Operand, whole_to_i32};

/// The coefficients of `left * (right * a + b) + (right * c + d)`. Each is 0, 1 or -1, so the
/// formula rounds only where the operation that it stands for would.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    coefficients: [f64; 4],
    /// `Some(Type::Float)`, the only type that needs rounding. It is `None` in [`Self::IDLE`], so
    /// that an unused result never takes the slower path.
    rounds: Option<Type>,
}

/// For each type, the results that need no further check: their least [`magnitude`], and the
/// distance from it to the largest. A real zero is left out, because it may be an underflow or
/// have the wrong sign.
const CERTAIN: [(u64, u64); Type::ALL.len()] = {
    let mut table = [(0, 0); Type::ALL.len()];
    let mut index = 0;
    while index < table.len() {
        let least = if Type::ALL[index].is_integer() { 0 } else { 1 };
        table[index] = (least, magnitude(Type::ALL[index].largest().value) - least);
        index += 1;
    }
    table
};

/// Without their sign, the bits of floats are ordered like their magnitudes.
const fn magnitude(value: f64) -> u64 {
    value.to_bits() << 1
}

#[inline(always)]
fn certain(ty: Type, value: f64) -> Option<Operand> {
    let (least, span) = CERTAIN[ty as usize];
    (magnitude(value).wrapping_sub(least) <= span).then_some(Operand { value, ty })
}

impl Formula {
    /// `left + right`.
    pub const ADD: Self = Self::new([0.0, 1.0, 1.0, 0.0]);
    /// `left - right`.
    pub const SUB: Self = Self::new([0.0, 1.0, -1.0, 0.0]);
    /// `left * right`. Adding the last 0 turns a product of `-0` into the `0` of an integer.
    pub const MUL: Self = Self::new([1.0, 0.0, 0.0, 0.0]);
    /// 1, which every type holds: for an instruction that wants no result.
    pub const IDLE: Self = Self { coefficients: [0.0, 0.0, 0.0, 1.0], rounds: None };

    const fn new(coefficients: [f64; 4]) -> Self {
        Self { coefficients, rounds: Some(Type::Float) }
    }

    /// The result, or `None` for the slow path. An integer product too large to be exact in an `f64` is
    /// out of range anyway.
    #[inline(always)]
    pub fn apply(&self, left: Operand, right: Operand) -> Option<Operand> {
        let [a, b, c, d] = self.coefficients;
        let formula = |left, right| left * (right * a + b) + (right * c + d);
        let ty = left.ty.max(right.ty);
        if self.rounds != Some(ty) {
            return certain(ty, formula(left.value, right.value));
        }
        // An `f64` has more than twice the digits of an `f32`, so rounding a result to the one and
        // then to the other gives the same as rounding once.
        let round = |value: f64| f64::from(value as f32);
        certain(ty, round(formula(round(left.value), round(right.value))))
    }
}

/// The quotient of two integers, or else their remainder. `None` leaves the case to the slow path.
#[inline(always)]
pub fn divide_integers(left: Operand, right: Operand, wants_quotient: bool) -> Option<Operand> {
    let ty = Some(left.ty.max(right.ty)).filter(|ty| ty.is_integer())?;
    let left = whole_to_i32(left.value);
    let right = whole_to_i32(right.value);
    let result = select_unpredictable(wants_quotient, left.checked_div(right)?, left % right);
    certain(ty, result.into())
}
