//! Arithmetic as methods of an operand, for embedders.

use super::arithmetic::Operation;
use super::error::ArithmeticError;
use super::value::Operand;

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
}
