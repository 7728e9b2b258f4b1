//! Arithmetic that never branches on the operation or on the types.
//!
//! In straight-line code both are unpredictable, and one mispredicted branch costs more than a
//! formula that covers every case. The branches left here test for rare cases, which go to
//! [`Operation::apply`](super::Operation::apply).

use super::{Operand, Type};

/// The coefficients of `left * (right * a + b) + (right * c + d)`. Each is 0, 1 or -1, so the
/// formula rounds only where the operation that it stands for would.
#[derive(Clone, Copy, Debug)]
pub struct Formula([f64; 4]);

/// How to finish a result for one pair of types.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Promotion {
    ty: Type,
    /// All ones if the result is rounded to `float`.
    narrows: u64,
    /// The least [`magnitude`] that is beyond doubt. A real zero may be an underflow.
    least: u64,
    /// How far above that the magnitude may be.
    span: u64,
    /// An operand larger than this may have to be rounded before the operation.
    exact_up_to: f64,
}

const PROMOTIONS: [[Promotion; TYPES]; TYPES] = {
    let mut table = [[promotion(Type::Int8, Type::Int8); TYPES]; TYPES];
    let mut pair = 0;
    while pair < TYPES * TYPES {
        let (left, right) = (pair / TYPES, pair % TYPES);
        table[left][right] = promotion(Type::ALL[left], Type::ALL[right]);
        pair += 1;
    }
    table
};
const TYPES: usize = Type::ALL.len();

const fn promotion(left: Type, right: Type) -> Promotion {
    let ty = if left.precision() > right.precision() { left } else { right };
    let least = if ty.is_integer() { 0 } else { 1 };
    Promotion {
        ty,
        narrows: if matches!(ty, Type::Float) { u64::MAX } else { 0 },
        least,
        span: magnitude(ty.largest().value.to_bits()) - least,
        exact_up_to: match (left, right) {
            (Type::Int32, Type::Float) | (Type::Float, Type::Int32) => {
                (1 << f32::MANTISSA_DIGITS) as f64
            }
            _ => f64::INFINITY,
        },
    }
}

/// Without their sign, the bits of floats are ordered like their magnitudes.
const fn magnitude(bits: u64) -> u64 {
    bits << 1
}

impl Formula {
    /// `left + right`.
    pub const ADD: Self = Self([0.0, 1.0, 1.0, 0.0]);
    /// `left - right`.
    pub const SUB: Self = Self([0.0, 1.0, -1.0, 0.0]);
    /// `left * right`. Adding the last 0 turns a product of `-0` into the `0` of an integer.
    pub const MUL: Self = Self([1.0, 0.0, 0.0, 0.0]);
    /// 1, which every type holds: for an instruction that wants no result.
    pub const IDLE: Self = Self([0.0, 0.0, 0.0, 1.0]);

    /// The result, unless it is in doubt.
    ///
    /// An `f64` has more than twice the digits of an `f32`, so rounding a result to the one and
    /// then to the other gives the same as rounding once. An integer product too large to be
    /// exact in an `f64` is out of range anyway.
    #[inline(always)]
    pub fn apply(&self, left: Operand, right: Operand) -> Option<Operand> {
        let [a, b, c, d] = self.0;
        let to = &PROMOTIONS[left.ty as usize][right.ty as usize];
        let wide = left.value * (right.value * a + b) + (right.value * c + d);
        let (wide, narrow) = (wide.to_bits(), f64::from(wide as f32).to_bits());
        // A mask, because the compiler turns a choice between floats into a branch.
        let bits = wide ^ ((wide ^ narrow) & to.narrows);
        let is_certain = magnitude(bits).wrapping_sub(to.least) <= to.span
            && left.value.abs() + right.value.abs() <= to.exact_up_to;
        is_certain.then(|| Operand { value: f64::from_bits(bits), ty: to.ty })
    }
}
