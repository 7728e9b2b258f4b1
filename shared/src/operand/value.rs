//! A number and its type.

use std::cmp::Ordering;
use std::mem::offset_of;

use super::types::Type;

/// A number of one of the five [`Type`]s. It is always within its type's range, and never NaN or
/// infinite.
///
/// Two operands are equal when `assert` would accept them: the same type and the same value, with
/// `-0` equal to `0`. [`compare`](Self::compare) looks at the values alone.
///
/// ```
/// use shared::{Operand, Type};
///
/// assert_eq!(Operand::from(5_i8), Operand::parse(Type::Int8, "+005")?);
/// assert_eq!(Operand::try_from(2.5_f32)?, "float(2.5)".parse()?);
/// assert!(Operand::try_from(f64::NAN).is_err());
/// # Ok::<(), shared::OperandError>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Operand {
    // An `f64` holds every value of all five types exactly, so comparing and most arithmetic need
    // no branch on the type. An integer is never `-0`.
    pub(crate) value: f64,
    pub(crate) ty: Type,
}

impl Eq for Operand {}

impl Operand {
    /// Its type.
    #[inline]
    pub const fn ty(self) -> Type {
        self.ty
    }

    /// Its type's [precision](Type::precision).
    #[inline]
    pub const fn precision(self) -> u8 {
        self.ty.precision()
    }

    /// Its value, exactly, whatever its type.
    #[inline]
    pub const fn to_f64(self) -> f64 {
        self.value
    }

    /// Its value, if its type is one of the integers.
    #[inline]
    pub const fn to_i32(self) -> Option<i32> {
        if self.ty.is_integer() { Some(whole_to_i32(self.value)) } else { None }
    }

    /// Orders two operands by exact value, whatever their types.
    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        self.value.partial_cmp(&other.value).unwrap_or(Ordering::Equal)
    }
}

/// Added to a whole number, this leaves the number's two's complement in the low bits of the sum.
pub const INTEGER_BIAS: f64 = (3_u64 << 51) as f64;

/// Converts a whole number that fits. It is faster than `as`, which checks for NaN and for overflow.
#[inline(always)]
pub const fn whole_to_i32(value: f64) -> i32 {
    (value + INTEGER_BIAS).to_bits() as i32
}

/// Returns the operand of type `ty` with exactly this value, if there is one.
#[inline]
pub fn exact_operand(ty: Type, value: f64) -> Option<Operand> {
    let nearest = match ty {
        Type::Int8 => f64::from(value as i8),
        Type::Int16 => f64::from(value as i16),
        Type::Int32 => f64::from(value as i32),
        Type::Float => f64::from(value as f32),
        Type::Double => value,
    };
    (nearest == value && value.is_finite()).then_some(Operand { value: nearest, ty })
}

/// Where the `f64` is in an [`Operand`], for generated code that works on the stack.
pub const VALUE_OFFSET: usize = offset_of!(Operand, value);

/// Where the [`Type`] is in an [`Operand`]. It is a `u32` that holds the precision.
pub const TYPE_OFFSET: usize = offset_of!(Operand, ty);

impl Type {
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
}

macro_rules! from_integer {
    ($($rust:ty => $ty:ident),*) => {$(
        impl From<$rust> for Operand {
            #[inline]
            fn from(value: $rust) -> Self {
                Self { value: value.into(), ty: Type::$ty }
            }
        }
    )*};
}
from_integer!(i8 => Int8, i16 => Int16, i32 => Int32);
