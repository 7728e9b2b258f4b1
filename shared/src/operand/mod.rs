//! The values of the language.

mod arithmetic;
mod display;
mod parse;
mod quick;
mod types;

use std::cmp::Ordering;

pub use arithmetic::{ArithmeticError, Operation};
pub use parse::OperandError;
pub use quick::Formula;
pub use types::Type;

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
    value: f64,
    ty: Type,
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
        if self.ty.is_integer() { Some(self.value as i32) } else { None }
    }

    /// Orders two operands by exact value, whatever their types.
    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        self.value.partial_cmp(&other.value).unwrap_or(Ordering::Equal)
    }

    /// The operand of type `ty` with exactly this value, if there is one.
    #[doc(hidden)]
    #[inline]
    pub fn exactly(ty: Type, value: f64) -> Option<Self> {
        let nearest = match ty {
            Type::Int8 => f64::from(value as i8),
            Type::Int16 => f64::from(value as i16),
            Type::Int32 => f64::from(value as i32),
            Type::Float => f64::from(value as f32),
            Type::Double => value,
        };
        (nearest == value && value.is_finite()).then_some(Self { value: nearest, ty })
    }

    /// A key that tells apart all operands, `0` and `-0` included.
    #[doc(hidden)]
    #[inline]
    pub const fn identity(self) -> (Type, u64) {
        (self.ty, self.value.to_bits())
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

macro_rules! try_from_float {
    ($($rust:ty => $ty:ident),*) => {$(
        impl TryFrom<$rust> for Operand {
            type Error = OperandError;

            #[inline]
            fn try_from(value: $rust) -> Result<Self, OperandError> {
                Self::exactly(Type::$ty, value.into()).ok_or(OperandError::NotFinite)
            }
        }
    )*};
}
try_from_float!(f32 => Float, f64 => Double);
