//! The five types and their ranges.

use std::fmt;

/// The type of an [`Operand`](crate::Operand). Types are ordered by [precision](Self::precision).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
// Four bytes wide for speed. With one byte, the compiler stores a tag as one byte and then loads it
// as four, and the processor has to wait for the store to finish.
#[repr(u32)]
pub enum Type {
    /// A signed 8-bit integer.
    Int8,
    /// A signed 16-bit integer.
    Int16,
    /// A signed 32-bit integer.
    Int32,
    /// A finite IEEE 754 binary32 number.
    Float,
    /// A finite IEEE 754 binary64 number.
    Double,
}

impl Type {
    /// Every type, from the least precise to the most.
    pub const ALL: &[Self] = &[Self::Int8, Self::Int16, Self::Int32, Self::Float, Self::Double];

    /// Its name in source text, such as `int8`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Int8 => "int8",
            Self::Int16 => "int16",
            Self::Int32 => "int32",
            Self::Float => "float",
            Self::Double => "double",
        }
    }

    /// The type with this name, in any letter case.
    #[inline]
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|ty| ty.name().eq_ignore_ascii_case(name))
    }

    /// Its rank, from 0 for `int8` to 4 for `double`. A result has the higher rank of its operands.
    #[inline]
    pub const fn precision(self) -> u8 {
        self as u8
    }

    /// Whether it is `int8`, `int16` or `int32`.
    #[inline]
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::Int8 | Self::Int16 | Self::Int32)
    }
}

/// Returns the width of a type, in bits.
#[inline]
pub const fn type_bits(ty: Type) -> u32 {
    match ty {
        Type::Int8 => 8,
        Type::Int16 => 16,
        Type::Int32 | Type::Float => 32,
        Type::Double => 64,
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
