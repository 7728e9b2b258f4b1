//! What lowered code knows of the types of the registers and the arrays.

use avm_ir::{Cell, TAGS, from_tag, to_tag};
use shared::Type;
use shared::internal::REGISTERS;

/// A register or an array.
#[derive(Clone, Copy)]
pub enum Variable {
    Register(usize),
    Array(usize),
}

impl Variable {
    /// Returns the cell that holds its type at run time.
    pub fn tag(self) -> Cell {
        TAGS.start + self.index() as Cell
    }

    fn index(self) -> usize {
        match self {
            Self::Register(number) => number,
            Self::Array(number) => REGISTERS + number,
        }
    }
}

/// The tag of each variable whose type is known. The others are empty, or may have any type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeSet([u8; (TAGS.end - TAGS.start) as usize]);

impl TypeSet {
    pub const UNKNOWN: Self = Self([0; _]);

    pub fn get(&self, variable: Variable) -> Option<Type> {
        from_tag(self.0[variable.index()].into())
    }

    pub fn set(&mut self, variable: Variable, ty: Option<Type>) {
        self.0[variable.index()] = to_tag(ty);
    }

    /// Forgets each type in which it differs from `other`.
    pub fn keep_common(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = if *own == other { other } else { 0 };
        }
    }
}
