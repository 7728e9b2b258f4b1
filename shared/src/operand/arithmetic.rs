//! The language's arithmetic. Every fast path leaves its doubtful cases to this file.

use super::types::Type;
use super::value::Operand;

/// One of the five arithmetic operations.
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
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArithmeticError {
    /// The result is above the largest value of its type.
    #[error("the result is above the largest value of its type")]
    Overflow,
    /// The result is below the lowest value of its type.
    #[error("the result is below the lowest value of its type")]
    Underflow,
    /// A product or quotient is not zero, but too close to zero for its type.
    #[error("the result is too close to zero for its type")]
    RoundsToZero,
    /// The divisor is zero.
    #[error("the divisor is zero")]
    DivisionByZero,
}

impl ArithmeticError {
    /// The code of the trap: `overflow`, `underflow` or `division-by-zero`.
    pub const fn code(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::Underflow | Self::RoundsToZero => "underflow",
            Self::DivisionByZero => "division-by-zero",
        }
    }
}

impl Operand {
    /// `self + right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_add(self, right: Self) -> Result<Self, ArithmeticError> {
        Operation::Add.apply(self, right)
    }

    /// `self - right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_sub(self, right: Self) -> Result<Self, ArithmeticError> {
        Operation::Sub.apply(self, right)
    }

    /// `self * right`, in the more precise of the two types.
    ///
    /// # Errors
    ///
    /// That type cannot hold the result.
    pub fn checked_mul(self, right: Self) -> Result<Self, ArithmeticError> {
        Operation::Mul.apply(self, right)
    }

    /// `self / right`, in the more precise of the two types. Integers truncate toward zero.
    ///
    /// # Errors
    ///
    /// `right` is zero, or that type cannot hold the result.
    pub fn checked_div(self, right: Self) -> Result<Self, ArithmeticError> {
        Operation::Div.apply(self, right)
    }

    /// The language's `mod`: the remainder of `self / right`, with the sign of `self`.
    ///
    /// # Errors
    ///
    /// `right` is zero.
    pub fn checked_rem(self, right: Self) -> Result<Self, ArithmeticError> {
        Operation::Mod.apply(self, right)
    }

    /// Checks a value that is already rounded to `ty` against that type's range.
    #[inline]
    pub(super) fn in_range(ty: Type, value: f64) -> Result<Self, ArithmeticError> {
        if value > ty.largest().value {
            Err(ArithmeticError::Overflow)
        } else if value < ty.lowest().value {
            Err(ArithmeticError::Underflow)
        } else {
            Ok(Self { value, ty })
        }
    }
}

/// Carries out an operation with the operators of whichever Rust type its operands have.
macro_rules! compute {
    ($operation:expr, $left:expr, $right:expr) => {
        match $operation {
            Operation::Add => $left + $right,
            Operation::Sub => $left - $right,
            Operation::Mul => $left * $right,
            Operation::Div => $left / $right,
            Operation::Mod => $left % $right,
        }
    };
}

impl Operation {
    /// Its sign in messages.
    pub const fn symbol(self) -> char {
        match self {
            Self::Add => '+',
            Self::Sub => '-',
            Self::Mul => '*',
            Self::Div => '/',
            Self::Mod => '%',
        }
    }

    /// `left op right`, after both are converted to the more precise of their types.
    ///
    /// # Errors
    ///
    /// The operation has no result in that type.
    #[inline(always)]
    pub fn apply(self, left: Operand, right: Operand) -> Result<Operand, ArithmeticError> {
        let ty = left.ty.max(right.ty);
        let (left, right) = (left.value, right.value);
        if matches!(self, Self::Div | Self::Mod) && right == 0.0 {
            return Err(ArithmeticError::DivisionByZero);
        }
        let value = match ty {
            // No operation on two `int32`s overflows an `i64`, not even the lowest over -1.
            Type::Int8 | Type::Int16 | Type::Int32 => {
                return Operand::in_range(ty, compute!(self, left as i64, right as i64) as f64);
            }
            Type::Float => f64::from(compute!(self, left as f32, right as f32)),
            Type::Double => compute!(self, left, right),
        };
        if matches!(self, Self::Mul | Self::Div) && value == 0.0 && left != 0.0 && right != 0.0 {
            return Err(ArithmeticError::RoundsToZero);
        }
        Operand::in_range(ty, value)
    }
}
