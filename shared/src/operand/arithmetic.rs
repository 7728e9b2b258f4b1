//! The language's arithmetic. The fast paths handle only ordinary cases, and leave the rest to
//! this file.

use super::error::ArithmeticError;
use super::types::{Type, type_bits};
use super::value::Operand;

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
    /// Its sign in messages.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Mod => "%",
            Self::Min => "min",
            Self::Max => "max",
            Self::Pow => "to the power",
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Shl => "shl",
            Self::Shr => "shr",
        }
    }

    /// Whether it works on bits, and so only on integers.
    pub const fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::Shl | Self::Shr)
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
            _ if ty.is_integer() => self.bitwise(ty, left as i32, right as i32),
            _ => Err(ArithmeticError::NotInteger),
        }
    }

    fn bitwise(self, ty: Type, left: i32, right: i32) -> Result<Operand, ArithmeticError> {
        let unused_bits = i32::BITS - type_bits(ty);
        let result = match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            _ if right as u32 >= type_bits(ty) => return Err(ArithmeticError::Domain),
            Self::Shl => left << right,
            _ => ((left << unused_bits) as u32 >> unused_bits >> right) as i32,
        };
        Ok(Operand { value: f64::from(result << unused_bits >> unused_bits), ty })
    }

    #[inline(always)]
    fn core(self, ty: Type, left: f64, right: f64) -> Result<Operand, ArithmeticError> {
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

/// Both numbers are already converted to `ty`.
fn power(ty: Type, base: f64, exponent: f64) -> Result<Operand, ArithmeticError> {
    if base == 0.0 && exponent < 0.0 {
        return Err(ArithmeticError::DivisionByZero);
    }
    if ty.is_integer() {
        let base = base as i64;
        let exponent = exponent as i32;
        let sign = if exponent % 2 == 0 { 1.0 } else { base.signum() as f64 };
        let value = match base.checked_pow(exponent.unsigned_abs()) {
            _ if exponent < 0 && base.abs() > 1 => 0.0,
            Some(exact) => exact as f64,
            None => sign * f64::INFINITY,
        };
        return Operand::in_range(ty, value);
    }
    // The `pow` of `std` is the platform's, and platforms differ in the last digit.
    let value = libm::pow(base, exponent);
    let value = if ty == Type::Float { f64::from(value as f32) } else { value };
    if value.is_nan() {
        Err(ArithmeticError::Domain)
    } else if value == 0.0 && base != 0.0 {
        Err(ArithmeticError::RoundsToZero)
    } else {
        Operand::in_range(ty, value)
    }
}
