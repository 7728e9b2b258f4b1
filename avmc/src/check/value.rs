//! What is certain about one value.

use std::fmt;

use shared::{Operand, Type};

/// What one value may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AbstractValue {
    /// A bit for each type, by precision.
    types: u8,
    pub(super) is_zero: bool,
}

impl AbstractValue {
    /// Returns the types that it may have, from the least precise to the most.
    pub fn types(self) -> impl Iterator<Item = Type> {
        Type::ALL.iter().copied().filter(move |&ty| self.may_be(ty))
    }

    pub(super) const ANYTHING: Self = Self { types: (1 << Type::ALL.len()) - 1, is_zero: false };

    pub(super) fn exactly(value: Operand) -> Self {
        Self { types: 1 << value.precision(), is_zero: value.to_f64() == 0.0 }
    }

    pub(super) fn of_type(ty: Type) -> Self {
        Self { types: 1 << ty.precision(), is_zero: false }
    }

    /// Returns the value after an operation that turns each type into `result(type)`.
    pub(super) fn map_type(self, result: impl Fn(Type) -> Type) -> Self {
        self.types().map(|ty| Self::of_type(result(ty))).reduce(Self::or).unwrap_or(self)
    }

    pub(super) fn is_real(self) -> bool {
        !Type::ALL.iter().any(|&ty| ty.is_integer() && self.may_be(ty))
    }

    pub(super) fn may_be(self, ty: Type) -> bool {
        self.types & (1 << ty.precision()) != 0
    }

    pub(super) fn or(self, other: Self) -> Self {
        let is_zero = self.is_zero && other.is_zero;
        Self { types: self.types | other.types, is_zero }
    }

    /// A result has the type of one of its operands, and is as precise as both.
    pub(super) fn promoted_with(self, other: Self) -> Self {
        let least = self.types.trailing_zeros().max(other.types.trailing_zeros());
        Self { types: (self.types | other.types) >> least << least, is_zero: false }
    }
}

impl fmt::Display for AbstractValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.types().map(Type::name);
        out.write_str(&names.collect::<Vec<_>>().join(" or "))
    }
}
