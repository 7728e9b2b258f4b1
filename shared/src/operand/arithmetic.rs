//! The language's arithmetic. The fast paths handle only ordinary cases, and leave the rest to
//! this file.

use std::hint::cold_path;

use super::error::ArithmeticError;
use super::functions::{angle, power};
use super::types::{Type, type_bits};
use super::value::{Operand, whole_to_i32};

/// An operation that makes one number out of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Addition.
    Add,
    /// Subtraction.
    Sub,
    /// Multiplication.
    Mul,
    /// Division, which truncates integers toward zero.
    Div,
    /// The remainder of a truncated division.
    Mod,
    /// The lesser value, or the left one if they are equal.
    Min,
    /// The greater value, or the left one if they are equal.
    Max,
    /// The left value to the power of the right one.
    Pow,
    /// The angle of the point whose y is the left value, and whose x is the right one.
    Atan2,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// A shift to the left, which drops the bits that leave.
    Shl,
    /// A shift to the right, which fills with zeros.
    Shr,
}

impl Operand {
    /// Checks a value that is already rounded to `ty` against that type's range.
    #[inline(always)]
    pub(super) fn in_range(ty: Type, value: f64) -> Result<Self, ArithmeticError> {
        if value.abs() > ty.largest().value {
            cold_path();
            if value > 0.0 {
                return Err(ArithmeticError::Overflow);
            } else if value < ty.lowest().value {
                return Err(ArithmeticError::Underflow);
            }
        }
        Ok(Self { value, ty })
    }
}

/// Executes one of the five core operations with the operators of whichever Rust type its operands have.
macro_rules! compute {
    ($operation:expr, $left:expr, $right:expr) => {
        match $operation {
            Operation::Add => $left + $right,
            Operation::Sub => $left - $right,
            Operation::Mul => $left * $right,
            Operation::Div => $left / $right,
            _ => $left % $right,
        }
    };
}

impl Operation {
    /// Whether it works on bits, and so only on integers.
    pub const fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::Shl | Self::Shr)
    }

    /// The type of the result for operands that are promoted to `ty`.
    pub const fn result_type(self, ty: Type) -> Type {
        if matches!(self, Self::Atan2) && ty.is_integer() { Type::Double } else { ty }
    }

    /// `left op right`, after both are converted to the more precise of their types.
    ///
    /// # Errors
    ///
    /// The operation has no result in that type.
    #[inline(always)]
    pub fn apply(self, left: Operand, right: Operand) -> Result<Operand, ArithmeticError> {
        let ty = left.ty.max(right.ty);
        let left = left.value;
        let right = right.value;
        let promote = |value: f64| if ty == Type::Float { f64::from(value as f32) } else { value };
        match self {
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::Mod => self.core(ty, left, right),
            Self::Min | Self::Max => {
                let left = promote(left);
                let right = promote(right);
                let takes_right = if self == Self::Min { right < left } else { right > left };
                Ok(Operand { value: if takes_right { right } else { left }, ty })
            }
            Self::Pow => power(ty, promote(left), promote(right)),
            Self::Atan2 => Ok(angle(self.result_type(ty), promote(left), promote(right))),
            _ if ty.is_integer() => self.bitwise(ty, whole_to_i32(left), whole_to_i32(right)),
            _ => Err(ArithmeticError::NotInteger),
        }
    }

    #[inline(always)]
    fn bitwise(self, ty: Type, left: i32, right: i32) -> Result<Operand, ArithmeticError> {
        let unused_bits = i32::BITS - type_bits(ty);
        let wrap = |bits: i32| bits << unused_bits >> unused_bits;
        let result = match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            _ if right as u32 >= type_bits(ty) => return Err(ArithmeticError::Domain),
            Self::Shl => wrap(left << right),
            _ => wrap(((left << unused_bits) as u32 >> unused_bits >> right) as i32),
        };
        Ok(Operand { value: result.into(), ty })
    }

    #[inline(always)]
    fn core(self, ty: Type, left: f64, right: f64) -> Result<Operand, ArithmeticError> {
        if matches!(self, Self::Div | Self::Mod) && right == 0.0 {
            cold_path();
            return Err(ArithmeticError::DivisionByZero);
        }
        if ty.is_integer() && !matches!(self, Self::Add | Self::Sub) {
            // A product that is too large to be exact is out of range anyway. Adding 0 turns `-0`
            // into 0. Only the lowest `int32` over -1 has no quotient, and no remainder either.
            let [a, b] = [left, right].map(whole_to_i32);
            let value = match self {
                Self::Mul => left * right + 0.0,
                Self::Div => a.checked_div(b).map_or(-left, f64::from),
                _ => a.checked_rem(b).unwrap_or(0).into(),
            };
            return Operand::in_range(ty, value);
        }
        let value = match ty {
            Type::Float => {
                cold_path();
                f64::from(compute!(self, left as f32, right as f32))
            }
            // An `f64` holds the sum of two integers exactly.
            _ => compute!(self, left, right),
        };
        if matches!(self, Self::Mul | Self::Div) && value == 0.0 {
            cold_path();
            if left != 0.0 && right != 0.0 {
                return Err(ArithmeticError::RoundsToZero);
            }
        }
        Operand::in_range(ty, value)
    }
}
