//! The five types and their ranges.

use std::fmt;

use super::Operand;

/// The type of an [`Operand`]. Types are ordered by [precision](Self::precision).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
// As one byte, a tag that was just stored is often loaded as four, which stalls the processor.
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

    /// Its most negative value.
    #[inline]
    pub const fn lowest(self) -> Operand {
        let largest = self.largest().value;
        Operand { value: if self.is_integer() { -largest - 1.0 } else { -largest }, ty: self }
    }

    /// Its largest value.
    #[inline]
    pub const fn largest(self) -> Operand {
        let value = match self {
            Self::Int8 => i8::MAX as f64,
            Self::Int16 => i16::MAX as f64,
            Self::Int32 => i32::MAX as f64,
            Self::Float => f32::MAX as f64,
            Self::Double => f64::MAX,
        };
        Operand { value, ty: self }
    }

    /// Its range in a sentence, for messages.
    #[doc(hidden)]
    pub fn describe_range(self) -> String {
        match self {
            Self::Float => "float holds 0 and magnitudes from 1e-45 to 3.4028235e38".into(),
            Self::Double => {
                "double holds 0 and magnitudes from 5e-324 to 1.7976931348623157e308".into()
            }
            _ => format!("{self} holds {} to {}", self.lowest(), self.largest()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
