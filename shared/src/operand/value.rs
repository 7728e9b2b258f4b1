//! A number and its type.
//!
//! An operand is 64 bits and a tag. The bits are an `i64` for every integer type, and an `f64` for
//! `float` and `double`. Hot code keeps the same bits without the tag, so a value moves between the
//! tiers, and becomes an index, without a conversion.
//!
//! The [`Tag`] is made for the interpreters. With it, promoting is an `or`, and checking the range of
//! a *narrow* integer, one of up to 32 bits, takes three machine instructions and no table.

use std::cmp::Ordering;
use std::hint::cold_path;
use std::mem::offset_of;
use std::num::NonZero;
use std::ops::BitOr;

use super::types::{Type, type_bits, type_rank};

/// A number of one of the [`Type`]s. It is always within its type's range, and never NaN or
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
#[derive(Clone, Copy)]
pub struct Operand {
    pub(super) bits: u64,
    pub(super) tag: Tag,
}

/// A type as a mask, in which each type has all the bits of the lower ones. A narrow integer type has
/// a quarter of its largest value, `int64` one bit more, and a real type has the sign bit.
// With 64 bits, the compiler would copy an operand as one vector. Such a load has to wait until the
// two stores of its halves have reached the cache.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Tag(NonZero<u32>);

/// Where the bits are in an [`Operand`], for generated code that works on the stack.
pub const BITS_OFFSET: usize = offset_of!(Operand, bits);

/// Where the tag is in an [`Operand`]. It holds the [`tag_bits`] of the type.
pub const TAG_OFFSET: usize = offset_of!(Operand, tag);

impl Operand {
    /// Its type.
    #[inline(always)]
    pub const fn ty(self) -> Type {
        self.tag.ty()
    }

    /// Its type's [precision](Type::precision).
    #[inline]
    pub const fn precision(self) -> u8 {
        self.ty().precision()
    }

    /// Its value, whatever its type. That is exact, except that an `int64` beyond 2^53 is rounded to
    /// nearest.
    #[inline(always)]
    pub const fn to_f64(self) -> f64 {
        if self.is_integer() { self.integer() as f64 } else { self.real() }
    }

    /// Its value, if its type is one of the integers. For an `int64` the value must also fit.
    #[inline(always)]
    pub const fn to_i32(self) -> Option<i32> {
        let narrow = self.integer() as i32;
        if self.is_integer() && narrow as i64 == self.integer() { Some(narrow) } else { None }
    }

    /// Its value, if its type is one of the integers.
    #[inline(always)]
    pub const fn to_i64(self) -> Option<i64> {
        if self.is_integer() { Some(self.integer()) } else { None }
    }

    /// Orders two operands by exact value, whatever their types.
    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        if (self.tag | other.tag).is_integer() {
            return self.integer().cmp(&other.integer());
        }
        self.comparable_with(other)
            .partial_cmp(&other.comparable_with(self))
            .unwrap_or(Ordering::Equal)
    }

    /// A `double` that compares with `real` as this number does. `real` matters only to an integer.
    #[inline(always)]
    pub(crate) fn comparable_with(self, real: Self) -> f64 {
        if !self.is_integer() {
            return self.real();
        }
        cold_path();
        let nearest = self.integer() as f64;
        if self.tag.is_narrow() || nearest != real.real() {
            return nearest;
        }
        // They are less than 2^11 apart, so the low 64 bits give the difference. 2^63 needs an unsigned cast.
        let whole = if nearest < 0.0 { nearest as i64 } else { nearest as u64 as i64 };
        // Magnified, the difference survives the rounding of the sum.
        nearest + self.integer().wrapping_sub(whole) as f64 * 4096.0
    }

    #[inline(always)]
    pub(crate) const fn is_integer(self) -> bool {
        self.tag.is_integer()
    }

    /// Its value, if it is known to be an integer.
    #[inline(always)]
    pub(crate) const fn integer(self) -> i64 {
        self.bits as i64
    }

    /// Its value, if it is known to be a real.
    #[inline(always)]
    pub(crate) const fn real(self) -> f64 {
        f64::from_bits(self.bits)
    }
}

impl PartialEq for Operand {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let are_real_zeros = || !self.is_integer() && (self.bits | other.bits) << 1 == 0;
        self.tag == other.tag && (self.bits == other.bits || are_real_zeros())
    }
}

impl Eq for Operand {}

/// Returns the bits of an operand, without its type.
#[inline(always)]
pub const fn to_bits(operand: Operand) -> u64 {
    operand.bits
}

/// Returns the operand with these bits, which must be those of a value of type `ty`.
#[inline(always)]
pub const fn from_bits(ty: Type, bits: u64) -> Operand {
    Operand { bits, tag: Tag::of(ty) }
}

/// Whether an operand has this type. That is faster than to ask for its type.
#[inline(always)]
pub fn has_type(operand: Operand, ty: Type) -> bool {
    operand.tag == Tag::of(ty)
}

/// What a register holds, in a form that generated code can write: the bits and the [`tag_bits`].
/// An empty register has the tag 0.
pub type RawRegister = [u64; 2];

/// Returns the raw form of what a register holds.
#[inline(always)]
pub fn to_raw(contents: Option<Operand>) -> RawRegister {
    contents.map_or([0; 2], |Operand { bits, tag }| [bits, tag.0.get().into()])
}

/// The reverse of [`to_raw`].
#[inline(always)]
pub fn from_raw([bits, tag]: RawRegister) -> Option<Operand> {
    Some(Operand { bits, tag: Tag(NonZero::new(tag as u32)?) })
}

/// Returns the tag that an operand of this type has in memory.
pub const fn tag_bits(ty: Type) -> u32 {
    Tag::of(ty).0.get()
}

/// Returns the operand of type `ty` with exactly this value, if there is one.
#[inline]
pub fn exact_operand(ty: Type, value: f64) -> Option<Operand> {
    let bits = match ty {
        Type::Float => f64::from(value as f32).to_bits(),
        Type::Double => value.to_bits(),
        _ => i64::try_from(value as i128).ok().filter(|&it| Tag::of(ty).holds(it))? as u64,
    };
    Some(from_bits(ty, bits)).filter(|nearest| nearest.to_f64() == value && value.is_finite())
}

impl Type {
    /// Its most negative value.
    #[inline(always)]
    pub const fn lowest(self) -> Operand {
        let largest = self.largest();
        from_bits(self, if self.is_integer() { !largest.bits } else { (-largest.real()).to_bits() })
    }

    /// Its largest value.
    #[inline(always)]
    pub const fn largest(self) -> Operand {
        let bits = match self {
            Self::Float => (f32::MAX as f64).to_bits(),
            Self::Double => f64::MAX.to_bits(),
            _ => Tag::of(self).largest(),
        };
        from_bits(self, bits)
    }
}

impl Tag {
    pub const INT64: Self = Self::of(Type::Int64);
    pub const FLOAT: Self = Self::of(Type::Float);
    pub const DOUBLE: Self = Self::of(Type::Double);

    const BY_RANK: [Self; Type::ALL.len()] = {
        let mut tags = [Self(NonZero::<u32>::MAX); _];
        let mut rank = 0;
        while rank < tags.len() {
            let mask = match Type::ALL[rank] {
                Type::Double => u32::MAX,
                Type::Float => !(1 << 30),
                Type::Int64 => (1 << 30) - 1,
                narrow => (1 << (type_bits(narrow) - 3)) - 1,
            };
            tags[rank] = Self(NonZero::new(mask).expect("every type has more than three bits"));
            rank += 1;
        }
        tags
    };

    #[inline(always)]
    pub const fn of(ty: Type) -> Self {
        Self::BY_RANK[type_rank(ty)]
    }

    /// It counts the lower tags, since a branch would be unpredictable in a source of mixed types.
    #[inline(always)]
    pub const fn ty(self) -> Type {
        let mut lower = 0;
        let mut rank = 0;
        while rank + 1 < Type::ALL.len() {
            lower += (Self::BY_RANK[rank].0.get() < self.0.get()) as usize;
            rank += 1;
        }
        Type::ALL[lower]
    }

    #[inline(always)]
    pub const fn is_integer(self) -> bool {
        self.0.get() as i32 >= 0
    }

    /// Whether it is an integer type on which no operation can overflow an `i64`.
    #[inline(always)]
    pub const fn is_narrow(self) -> bool {
        self.0.get() < Self::INT64.0.get()
    }

    /// The largest value of an integer type.
    #[inline(always)]
    pub const fn largest(self) -> u64 {
        if self.is_narrow() { 4 * self.0.get() as u64 + 3 } else { i64::MAX as u64 }
    }

    /// Whether an integer type holds this number. Counted from the lowest value, one comparison
    /// checks both ends.
    #[inline(always)]
    pub const fn holds(self, number: i64) -> bool {
        !self.is_narrow()
            || (number as u64).wrapping_add(self.largest() + 1) >> 3 <= self.0.get() as u64
    }
}

/// The higher of two types.
impl BitOr for Tag {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

macro_rules! from_integer {
    ($($rust:ty => $ty:ident),*) => {$(
        impl From<$rust> for Operand {
            #[inline(always)]
            fn from(value: $rust) -> Self {
                from_bits(Type::$ty, i64::from(value) as u64)
            }
        }
    )*};
}
from_integer!(i8 => Int8, i16 => Int16, i32 => Int32, i64 => Int64);
