//! Operations on one number.

use super::error::ArithmeticError;
use super::types::Type;
use super::value::Operand;

/// An operation that replaces one number with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperation {
    /// The opposite sign.
    Neg,
    /// The magnitude.
    Abs,
    /// The square root.
    Sqrt,
    /// Every bit inverted.
    Not,
}

impl UnaryOperation {
    /// The type of the result for an operand of type `ty`.
    pub const fn result_type(self, ty: Type) -> Type {
        if matches!(self, Self::Sqrt) && ty.is_integer() { Type::Double } else { ty }
    }

    /// The result for `operand`.
    ///
    /// # Errors
    ///
    /// The operation has no result for that operand.
    #[inline(always)]
    pub fn apply(self, operand: Operand) -> Result<Operand, ArithmeticError> {
        let Operand { value, ty } = operand;
        let result = match self {
            // Subtracting gives 0 for 0. Negating would give `-0`, which no integer holds.
            Self::Neg if ty.is_integer() => 0.0 - value,
            Self::Neg => -value,
            Self::Abs => value.abs(),
            Self::Sqrt if value < 0.0 => return Err(ArithmeticError::Domain),
            Self::Sqrt if ty == Type::Float => (value as f32).sqrt().into(),
            Self::Sqrt => value.sqrt(),
            Self::Not if ty.is_integer() => (!(value as i32)).into(),
            Self::Not => return Err(ArithmeticError::NotInteger),
        };
        Operand::in_range(self.result_type(ty), result)
    }
}

/// The same number as a `ty`: truncated for an integer type, and rounded to nearest for `float`.
///
/// # Errors
///
/// `ty` cannot hold the number.
#[inline(always)]
pub fn cast(operand: Operand, ty: Type) -> Result<Operand, ArithmeticError> {
    let value = match ty {
        Type::Int8 | Type::Int16 | Type::Int32 => operand.value as i64 as f64,
        Type::Float => f64::from(operand.value as f32),
        Type::Double => operand.value,
    };
    if ty == Type::Float && value == 0.0 && operand.value != 0.0 {
        return Err(ArithmeticError::RoundsToZero);
    }
    Operand::in_range(ty, value)
}
