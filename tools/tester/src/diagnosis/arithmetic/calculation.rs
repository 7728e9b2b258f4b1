//! One operation with its operands, as a program to try.

use shared::internal::{Opcode, exact_operand};
use shared::{ArithmeticError, Operand, Type};

use crate::program::{pushes, single_instruction};

#[derive(Clone, Copy)]
pub struct Calculation {
    pub opcode: Opcode,
    pub left: Operand,
    pub right: Operand,
}

impl Calculation {
    pub fn of(opcode: Opcode, left: (Type, f64), right: (Type, f64)) -> Option<Self> {
        let left = exact_operand(left.0, left.1)?;
        let right = exact_operand(right.0, right.1)?;
        Some(Self { opcode, left, right })
    }

    pub fn ty(self) -> Type {
        self.left.ty().max(self.right.ty())
    }

    pub fn result(self) -> Option<Result<Operand, ArithmeticError>> {
        Some(self.opcode.operation()?.apply(self.left, self.right))
    }

    pub fn program(self) -> String {
        match self.result() {
            Some(Ok(_)) => single_instruction(&[self.left, self.right], self.opcode),
            _ => format!("{}{}\nexit\n", pushes(&[self.left, self.right]), self.opcode),
        }
    }

    pub fn has_negative_operand(self) -> bool {
        self.left.to_f64() < 0.0 || self.right.to_f64() < 0.0
    }

    /// Returns the same calculation on other numbers, both of the result's type.
    pub fn with_numbers(self, left: f64, right: f64) -> Option<Self> {
        Self::of(self.opcode, (self.ty(), left), (self.ty(), right))
    }
}
