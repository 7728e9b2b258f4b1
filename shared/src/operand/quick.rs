//! Arithmetic that never branches on the operation or on the types.
//!
//! In straight-line code both are unpredictable, and one mispredicted branch costs more than
//! computing every candidate and picking one. The branches left here test for rare cases, which
//! go to [`Operation::apply`](super::Operation::apply).

use std::hint::select_unpredictable;

use super::{Operand, Type};

/// What a result of one type must satisfy to be beyond doubt.
struct Bounds {
    lowest: f64,
    largest: f64,
    /// A float nearer to zero than this may have underflowed.
    least_magnitude: f64,
    /// An operand larger than this may have to be rounded before the operation.
    exact_up_to: f64,
    /// Adding `0` turns an integer's `-0` into `0`. Adding `-0` changes nothing.
    zero: f64,
}

const fn bounds(ty: Type) -> Bounds {
    Bounds {
        lowest: ty.lowest().value,
        largest: ty.largest().value,
        least_magnitude: if ty.is_integer() { 0.0 } else { f64::MIN_POSITIVE },
        exact_up_to: match ty {
            Type::Float => (1 << f32::MANTISSA_DIGITS) as f64,
            _ => f64::INFINITY,
        },
        zero: if ty.is_integer() { 0.0 } else { -0.0 },
    }
}

const BOUNDS: [Bounds; 5] = [
    bounds(Type::Int8),
    bounds(Type::Int16),
    bounds(Type::Int32),
    bounds(Type::Float),
    bounds(Type::Double),
];

impl Operand {
    /// Entry `choice` of: `self`, `self + right`, `self - right` and `self * right`, and whether it
    /// is certain. A result that is not certain must be thrown away: it may not be a valid operand.
    ///
    /// An `f64` has more than twice the digits of an `f32`, so rounding a result to the one and
    /// then to the other gives the same as rounding once. An integer product too large to be
    /// exact in an `f64` is out of range anyway.
    #[doc(hidden)]
    #[inline(always)]
    pub fn quickly(self, choice: usize, right: Self) -> (Self, bool) {
        let ty = self.ty.max(right.ty);
        let bounds = &BOUNDS[ty as usize];
        let (left, right) = (self.value, right.value);
        let wide = [left, left + right, left - right, left * right][choice % 4] + bounds.zero;
        let narrow = f64::from(wide as f32);
        // Picked as integers, because x86 has no conditional move for floats.
        let bits = select_unpredictable(ty == Type::Float, narrow.to_bits(), wide.to_bits());
        let value = f64::from_bits(bits);
        let is_certain = (value >= bounds.lowest)
            & (value <= bounds.largest)
            & (value.abs() >= bounds.least_magnitude)
            & (left.abs() + right.abs() <= bounds.exact_up_to);
        (Self { value, ty }, is_certain)
    }
}
