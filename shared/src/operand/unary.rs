//! Operations on one number.

use super::error::ArithmeticError;
use super::functions::rounded;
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
    /// The nearest whole number that is not greater.
    Floor,
    /// The nearest whole number that is not less.
    Ceil,
    /// The nearest whole number, with halves away from zero.
    Round,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// e to this power.
    Exp,
    /// The natural logarithm.
    Log,
}

impl UnaryOperation {
    /// The type of the result for an operand of type `ty`.
    pub const fn result_type(self, ty: Type) -> Type {
        use UnaryOperation::*;
        match self {
            Sqrt | Sin | Cos | Tan | Exp | Log if ty.is_integer() => Type::Double,
            _ => ty,
        }
    }

    /// Whether it rounds to a whole number, and so leaves an integer as it is.
    pub const fn is_rounding(self) -> bool {
        matches!(self, Self::Floor | Self::Ceil | Self::Round)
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
            Self::Floor => value.floor(),
            Self::Ceil => value.ceil(),
            Self::Round => nearest_whole(value),
            Self::Sin => rounded(ty, libm::sin(value)),
            Self::Cos => rounded(ty, libm::cos(value)),
            Self::Tan => rounded(ty, libm::tan(value)),
            Self::Exp => match rounded(ty, libm::exp(value)) {
                0.0 => return Err(ArithmeticError::RoundsToZero),
                power => power,
            },
            Self::Log if value <= 0.0 => return Err(ArithmeticError::Domain),
            Self::Log => rounded(ty, libm::log(value)),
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

/// Converts a value for an array or a host function that takes a `ty`: as [`cast`] does, but it
/// never drops a fraction.
///
/// # Errors
///
/// `ty` cannot hold the number, or is an integer type while the value is a real.
#[inline(always)]
pub fn convert(operand: Operand, ty: Type) -> Result<Operand, ArithmeticError> {
    match operand.ty {
        same if same == ty => Ok(operand),
        from if ty.is_integer() && !from.is_integer() => Err(ArithmeticError::NotInteger),
        _ => cast(operand, ty),
    }
}

/// Returns the nearest whole number. A half goes away from zero.
#[inline]
pub fn nearest_whole(value: f64) -> f64 {
    // The `round` of a C library for Windows can take the number just below 0.5 up to 1.
    if cfg!(windows) { libm::round(value) } else { value.round() }
}
