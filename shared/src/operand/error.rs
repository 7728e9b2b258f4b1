//! The ways in which arithmetic fails.

use crate::trap_kind::TrapKind;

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
    /// The operation is not defined for the value, like the square root of -1.
    #[error("the operation is not defined for this value")]
    Domain,
    /// The operation needs an integer, and has a real.
    #[error("the operation needs an integer")]
    NotInteger,
}

impl ArithmeticError {
    /// The code of the trap: `overflow`, `underflow`, `division-by-zero`, `domain` or `not-integer`.
    pub const fn code(self) -> &'static str {
        arithmetic_trap(self).code()
    }
}

/// Returns the trap that an error of arithmetic raises.
pub const fn arithmetic_trap(error: ArithmeticError) -> TrapKind {
    match error {
        ArithmeticError::Overflow => TrapKind::Overflow,
        ArithmeticError::Underflow | ArithmeticError::RoundsToZero => TrapKind::Underflow,
        ArithmeticError::DivisionByZero => TrapKind::DivisionByZero,
        ArithmeticError::Domain => TrapKind::Domain,
        ArithmeticError::NotInteger => TrapKind::NotInteger,
    }
}
