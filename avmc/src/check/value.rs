//! What is certain about one value.

use std::fmt;

use shared::internal::type_rank;
use shared::{Operand, Type};

/// How many values of its caller a function with an effect may take.
pub const ARGUMENTS: usize = u16::BITS as usize;

const ALL_TYPES: u8 = (1 << Type::ALL.len()) - 1;

/// What one value may be.
///
/// While a function is followed on its own, a type may depend on the arguments, which have a bit
/// each by their depth. Elsewhere none does, and `own_types` is `types`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AbstractValue {
    /// A bit for each type, by rank.
    types: u8,
    /// It has one of these types, or the type of one of these arguments.
    own_types: u8,
    sources: u16,
    /// It is at least as precise as each of these arguments.
    floors: u16,
    pub(super) is_zero: bool,
}

impl AbstractValue {
    /// Returns the types that it may have, from the least precise to the most.
    pub fn types(self) -> impl Iterator<Item = Type> {
        Type::ALL.iter().copied().filter(move |&ty| self.may_be(ty))
    }

    pub(super) const ANYTHING: Self = Self::one_of(ALL_TYPES);

    const fn one_of(types: u8) -> Self {
        Self { types, own_types: types, sources: 0, floors: 0, is_zero: false }
    }

    pub(super) fn exactly(value: Operand) -> Self {
        Self { is_zero: value.to_f64() == 0.0, ..Self::of_type(value.ty()) }
    }

    pub(super) fn of_type(ty: Type) -> Self {
        Self::one_of(1 << type_rank(ty))
    }

    /// Returns the stand-in for the value that has `depth` others above it at a call.
    pub(super) fn argument(depth: usize) -> Self {
        Self { own_types: 0, sources: 1 << depth, floors: 1 << depth, ..Self::ANYTHING }
    }

    /// Returns the value after an operation that turns each type into `result(type)`.
    pub(super) fn map_type(self, result: impl Fn(Type) -> Type) -> Self {
        if self.types().all(|ty| result(ty) == ty) {
            return Self { is_zero: false, ..self };
        }
        self.types().map(|ty| Self::of_type(result(ty))).reduce(Self::or).unwrap_or(self)
    }

    pub(super) fn is_real(self) -> bool {
        !Type::ALL.iter().any(|&ty| ty.is_integer() && self.may_be(ty))
    }

    pub(super) fn may_be(self, ty: Type) -> bool {
        self.types & (1 << type_rank(ty)) != 0
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self {
            types: self.types | other.types,
            own_types: self.own_types | other.own_types,
            sources: self.sources | other.sources,
            floors: self.floors & other.floors,
            is_zero: self.is_zero && other.is_zero,
        }
    }

    /// Returns what follows if `other` describes the same value.
    pub(super) fn and(self, other: Self) -> Self {
        Self { is_zero: self.is_zero || other.is_zero, ..self.within(other.types) }
    }

    /// A result has the type of one of its operands, and is as precise as both.
    pub(super) fn promoted_with(self, other: Self) -> Self {
        Self { is_zero: false, ..self.or(other).at_least(self).at_least(other) }
    }

    /// Returns what a function's value is for a caller. `argument` takes a depth.
    pub(super) fn with_arguments(self, argument: impl Fn(usize) -> Self) -> Self {
        if self.sources == 0 {
            return self;
        }
        let argument = &argument;
        let chosen = |bits: u16| (0..ARGUMENTS).filter(move |it| bits >> it & 1 != 0).map(argument);
        let any = chosen(self.sources).fold(Self::one_of(self.own_types), Self::or);
        let value = chosen(self.floors).fold(any, Self::at_least).within(self.types);
        Self { is_zero: self.is_zero, ..value }
    }

    fn at_least(self, floor: Self) -> Self {
        let precise_enough = ALL_TYPES << floor.types.trailing_zeros();
        Self { floors: self.floors | floor.floors, ..self.within(precise_enough) }
    }

    /// Leaves out the other types, unless none would be left. That happens only where no run gets.
    fn within(self, types: u8) -> Self {
        match self.types & types {
            0 => self,
            types => Self { types, own_types: self.own_types & types, ..self },
        }
    }
}

impl fmt::Display for AbstractValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.types().map(Type::name);
        out.write_str(&names.collect::<Vec<_>>().join(" or "))
    }
}
