//! The operand of `read`.

use std::fmt;

use crate::operand::types::Type;

/// What `read` takes from the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readable {
    /// The next byte, as an `int8`.
    Byte,
    /// The next number, as this type.
    Number(Type),
}

impl Readable {
    /// How many there are. Their numbers are below this.
    pub const COUNT: usize = 1 + Type::ALL.len();

    /// Returns the one with this number, which must exist.
    #[inline]
    pub const fn from_number(number: u8) -> Self {
        match number.checked_sub(1) {
            None => Self::Byte,
            Some(precision) => Self::Number(Type::ALL[precision as usize]),
        }
    }

    /// Returns its number in the file format.
    pub const fn number(self) -> u8 {
        match self {
            Self::Byte => 0,
            Self::Number(ty) => 1 + ty.precision(),
        }
    }

    /// Returns the one with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let byte = name.eq_ignore_ascii_case("byte").then_some(Self::Byte);
        byte.or(Type::from_name(name).map(Self::Number))
    }

    /// Returns the type of the value that is pushed.
    pub const fn ty(self) -> Type {
        match self {
            Self::Byte => Type::Int8,
            Self::Number(ty) => ty,
        }
    }
}

impl fmt::Display for Readable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte => out.pad("byte"),
            Self::Number(ty) => ty.fmt(out),
        }
    }
}
