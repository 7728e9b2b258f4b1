//! The types, with the rank, the number in a file and the precision of each.

use std::cmp::Ordering;
use std::fmt;

macro_rules! types {
    ($($ty:ident = $number:literal, $name:literal, $bits:literal, $precision:literal, $since:literal, $about:literal;)*) => {
        /// The type of an [`Operand`](crate::Operand). Types are ordered as in [`ALL`](Self::ALL).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u32)]
        pub enum Type {
            $(#[doc = $about] $ty = $number,)*
        }

        impl Type {
            /// Every type, from the least precise to the most.
            pub const ALL: &[Self] = &[$(Self::$ty),*];

            /// Its name in source text, such as `int8`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$ty => $name,)* }
            }

            /// Its precision as the assignment counts it, from 0 for `int8` to 4 for `double`.
            /// The assignment has no `int64`, so that shares 2 with `int32`. To tell them apart, compare the types.
            #[inline]
            pub const fn precision(self) -> u8 {
                match self { $(Self::$ty => $precision,)* }
            }
        }

        /// Returns the index of a type in [`Type::ALL`]. Unlike its number, that may change.
        #[inline(always)]
        pub const fn type_rank(ty: Type) -> usize {
            enum Rank { $($ty,)* }
            match ty { $(Type::$ty => Rank::$ty as usize,)* }
        }

        /// Returns the width of a type, in bits.
        #[inline(always)]
        pub const fn type_bits(ty: Type) -> u32 {
            match ty { $(Type::$ty => $bits,)* }
        }

        /// Returns the first format version that has a type.
        #[inline(always)]
        pub const fn type_version(ty: Type) -> u16 {
            match ty { $(Type::$ty => $since,)* }
        }

        /// Returns the type that has this number in a file, if there is one.
        #[inline(always)]
        pub const fn numbered_type(number: usize) -> Option<Type> {
            match number {
                $($number => Some(Type::$ty),)*
                _ => None,
            }
        }
    };
}

// The rows are in order of rank. The numbers are part of the file format, and never change.
types! {
//  type number name     bits precision version
    Int8   = 0, "int8",    8, 0, 1, "A signed 8-bit integer.";
    Int16  = 1, "int16",  16, 1, 1, "A signed 16-bit integer.";
    Int32  = 2, "int32",  32, 2, 1, "A signed 32-bit integer.";
    Int64  = 5, "int64",  64, 2, 4, "A signed 64-bit integer.";
    Float  = 3, "float",  32, 3, 1, "A finite IEEE 754 binary32 number.";
    Double = 4, "double", 64, 4, 1, "A finite IEEE 754 binary64 number.";
}

impl Type {
    /// The type with this name, in any letter case.
    #[inline]
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|ty| ty.name().eq_ignore_ascii_case(name))
    }

    /// Whether it is one of the integer types.
    #[inline(always)]
    pub const fn is_integer(self) -> bool {
        type_rank(self) < type_rank(Self::Float)
    }
}

/// Returns the types that a format version has. Their numbers are below their count. Those of
/// version 1 are the assignment's.
pub fn types_of_version(version: u16) -> impl Iterator<Item = Type> + Clone {
    Type::ALL.iter().copied().filter(move |&ty| type_version(ty) <= version)
}

/// Returns the number of a type in a file.
#[inline(always)]
pub const fn type_number(ty: Type) -> u8 {
    ty as u8
}

impl Ord for Type {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        type_rank(*self).cmp(&type_rank(*other))
    }
}

impl PartialOrd for Type {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// What `read` takes from the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readable {
    /// The next byte, as an `int8`.
    Byte,
    /// The next number, as this type.
    Number(Type),
}

impl Readable {
    /// Returns the one with this number, which must exist.
    #[inline]
    pub const fn from_number(number: u8) -> Self {
        match numbered_type(number.wrapping_sub(1) as usize) {
            Some(ty) => Self::Number(ty),
            None => Self::Byte,
        }
    }

    /// Returns its number in the file format.
    pub const fn number(self) -> u8 {
        match self {
            Self::Byte => 0,
            Self::Number(ty) => 1 + type_number(ty),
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
