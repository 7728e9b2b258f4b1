//! Arithmetic that does not branch on the operation.
//!
//! In straight-line code the next operation is unpredictable, and one mispredicted branch costs
//! more than a formula that covers several: see the benchmark `straight`. So this is a second copy of
//! the five core functions of `arithmetic.rs`, and must agree with them. `None` here does not mean
//! an error. It means that the caller must ask those.

use std::hint::{cold_path, select_unpredictable};

use super::arithmetic::magnitude;
use super::value::{Operand, Tag};

/// The coefficients of `left * (right * a + b) + (right * c + d)`. Each is 0, 1 or -1, so the
/// formula rounds only where the operation that it stands for would.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    reals: [f64; 4],
    integers: [i8; 4],
    /// Whether a `float` is rounded. In [`Self::IDLE`] it is not, so that an unused result never
    /// takes the slower path.
    rounds: bool,
}

impl Formula {
    /// `left + right`.
    pub const ADD: Self = Self::new([0, 1, 1, 0]);
    /// `left - right`.
    pub const SUB: Self = Self::new([0, 1, -1, 0]);
    /// `left * right`.
    pub const MUL: Self = Self::new([1, 0, 0, 0]);
    /// 1, which every type holds: for an instruction that wants no result.
    pub const IDLE: Self = Self { rounds: false, ..Self::new([0, 0, 0, 1]) };

    const fn new(integers @ [a, b, c, d]: [i8; 4]) -> Self {
        Self { reals: [a as f64, b as f64, c as f64, d as f64], integers, rounds: true }
    }

    /// The result, or `None` for the slow path.
    #[inline(always)]
    pub fn apply(&self, left: Operand, right: Operand) -> Option<Operand> {
        let tag = left.tag | right.tag;
        if tag.is_narrow() {
            let [a, b, c, d] = self.integers.map(i64::from);
            let exact = left.integer() * (right.integer() * a + b) + (right.integer() * c + d);
            return Operand { tag, ..left }.with_integer(exact).ok();
        }
        let [a, b, c, d] = self.reals;
        let formula = |left, right| left * (right * a + b) + (right * c + d);
        // The next instruction waits for this result, so the conversions are skipped where they can be.
        let [left, right] = match left.is_integer() | right.is_integer() {
            false => [left.real(), right.real()],
            true if left.tag == Tag::INT64 || right.tag == Tag::INT64 => {
                return self.apply_wide(left, right);
            }
            true => [left, right].map(|it| {
                cold_path();
                let converted = (it.integer() as f64).to_bits();
                f64::from_bits(select_unpredictable(it.is_integer(), converted, it.bits))
            }),
        };
        let mut result = formula(left, right);
        if self.rounds & (tag == Tag::FLOAT) {
            cold_path();
            let round = |value: f64| f64::from(value as f32);
            result = round(formula(round(left), round(right)));
        }
        // A zero is left out, because it may be an underflow or have the wrong sign.
        let is_certain = magnitude(result).wrapping_sub(1) < magnitude(f64::INFINITY) - 1;
        is_certain.then_some(Operand { bits: result.to_bits(), tag })
    }

    /// For an `int64`. With a real, only [`Self::IDLE`] has a result here.
    #[inline(always)]
    fn apply_wide(&self, left: Operand, right: Operand) -> Option<Operand> {
        cold_path();
        let [a, b, c, d] = self.integers.map(i64::from);
        let product = left.integer().checked_mul(right.integer() * a + b)?;
        let exact = product.checked_add(right.integer().checked_mul(c)? + d)?;
        ((left.tag | right.tag).is_integer() || !self.rounds).then_some(exact.into())
    }
}

/// The quotient of two narrow integers, or else their remainder. `None` leaves the case to the slow path.
#[inline(always)]
pub fn divide_integers(left: Operand, right: Operand, wants_quotient: bool) -> Option<Operand> {
    let tag = Some(left.tag | right.tag).filter(|tag| tag.is_narrow())?;
    let [a, b] = [left, right].map(|it| it.integer() as i32);
    let result = select_unpredictable(wants_quotient, a.checked_div(b)?, a % b);
    Operand { tag, ..left }.with_integer(result.into()).ok()
}
