//! The arrays of a running program.

use bytemuck::allocation::try_zeroed_slice_box;
use bytemuck::{Pod, bytes_of};

use crate::limits::MAX_ARRAYS;
use crate::memory::{OutOfMemory, try_with_capacity};
use crate::operand::arithmetic::convert;
use crate::operand::types::{Type, type_bits};
use crate::operand::value::{Operand, from_bits, to_bits};

/// A larger array of zeros is not filled again, but replaced by pages that cost nothing until they
/// are used.
const MAX_REFILLED_BYTES: usize = 1 << 22;

/// One array for each number that an instruction can name.
pub type Arrays = [Array; MAX_ARRAYS];

/// An array. Each element takes only the bytes of its type, and a real one is always finite.
// The discriminants are far apart, so that a `match` is a few comparisons. A jump through a table
// would cost as much as a dispatch.
#[derive(Clone, Debug, Default, PartialEq)]
#[repr(u32)]
pub enum Array {
    /// No `alloc` has made it yet.
    #[default]
    Missing = 0,
    /// Of `int8`.
    Int8(Box<[i8]>) = 1,
    /// Of `int16`.
    Int16(Box<[i16]>) = 1 << 8,
    /// Of `int32`.
    Int32(Box<[i32]>) = 1 << 12,
    /// Of `int64`.
    Int64(Box<[i64]>) = 1 << 28,
    /// Of `float`.
    Float(Box<[f32]>) = 1 << 20,
    /// Of `double`.
    Double(Box<[f64]>) = 1 << 24,
}

/// Evaluates `$body` with the elements of an array, whatever their type.
macro_rules! with_elements {
    ($array:expr, $elements:ident => $body:expr, missing => $missing:expr) => {
        match $array {
            Array::Missing => $missing,
            Array::Int8($elements) => $body,
            Array::Int16($elements) => $body,
            Array::Int32($elements) => $body,
            Array::Int64($elements) => $body,
            Array::Float($elements) => $body,
            Array::Double($elements) => $body,
        }
    };
}

/// The bytes that one element of this type takes.
pub const fn element_bytes(ty: Type) -> usize {
    (type_bits(ty) / u8::BITS) as usize
}

impl Array {
    /// The type of its elements, unless it is missing.
    #[inline(always)]
    pub fn ty(&self) -> Option<Type> {
        Some(match self {
            Self::Missing => return None,
            Self::Int8(_) => Type::Int8,
            Self::Int16(_) => Type::Int16,
            Self::Int32(_) => Type::Int32,
            Self::Int64(_) => Type::Int64,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
        })
    }

    /// The number of its elements.
    #[inline(always)]
    pub fn length(&self) -> usize {
        with_elements!(self, elements => elements.len(), missing => 0)
    }

    /// The bytes of its elements.
    pub fn bytes(&self) -> usize {
        self.ty().map_or(0, element_bytes) * self.length()
    }

    /// The element at `index`, if there is one.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Operand> {
        Some(match self {
            Self::Missing => return None,
            Self::Int8(elements) => (*elements.get(index)?).into(),
            Self::Int16(elements) => (*elements.get(index)?).into(),
            Self::Int32(elements) => (*elements.get(index)?).into(),
            Self::Int64(elements) => (*elements.get(index)?).into(),
            Self::Float(elements) => {
                from_bits(Type::Float, f64::from(*elements.get(index)?).to_bits())
            }
            Self::Double(elements) => from_bits(Type::Double, elements.get(index)?.to_bits()),
        })
    }

    /// Sets the element at `index`, if there is one, to a value of the array's type.
    #[inline(always)]
    pub fn put(&mut self, index: usize, value: Operand) -> Option<()> {
        match self {
            Self::Missing => return None,
            Self::Int8(elements) => *elements.get_mut(index)? = value.integer() as i8,
            Self::Int16(elements) => *elements.get_mut(index)? = value.integer() as i16,
            Self::Int32(elements) => *elements.get_mut(index)? = value.integer() as i32,
            Self::Int64(elements) => *elements.get_mut(index)? = value.integer(),
            Self::Float(elements) => *elements.get_mut(index)? = value.real() as f32,
            Self::Double(elements) => *elements.get_mut(index)? = value.real(),
        }
        Some(())
    }

    /// Like [`put`](Self::put), for a value of any type, which is converted.
    #[inline(always)]
    pub fn put_converted(&mut self, index: usize, value: Operand) -> Option<()> {
        // Each arm has its own copy of the conversion, for a type that is known there.
        macro_rules! put_as {
            ($($ty:ident)*) => {
                match self {
                    Self::Missing => None,
                    $(Self::$ty(_) => self.put(index, convert(value, Type::$ty).ok()?),)*
                }
            };
        }
        put_as!(Int8 Int16 Int32 Int64 Float Double)
    }

    /// Makes it `length` copies of `value`.
    ///
    /// # Errors
    ///
    /// The system refused the memory. The array is then unchanged.
    pub fn refill(&mut self, length: usize, value: Operand) -> Result<(), OutOfMemory> {
        let is_large_and_zero =
            length * element_bytes(value.ty()) > MAX_REFILLED_BYTES && to_bits(value) == 0;
        if self.ty() == Some(value.ty()) && self.length() == length && !is_large_and_zero {
            self.put(0, value);
            with_elements!(self, elements => if let [first, rest @ ..] = &mut elements[..] {
                rest.fill(*first);
            }, missing => {});
            return Ok(());
        }
        match value.ty() {
            Type::Int8 => self.replace(Self::Int8, length, value.integer() as i8),
            Type::Int16 => self.replace(Self::Int16, length, value.integer() as i16),
            Type::Int32 => self.replace(Self::Int32, length, value.integer() as i32),
            Type::Int64 => self.replace(Self::Int64, length, value.integer()),
            Type::Float => self.replace(Self::Float, length, value.real() as f32),
            Type::Double => self.replace(Self::Double, length, value.real()),
        }
    }

    fn replace<T: Pod>(
        &mut self,
        variant: fn(Box<[T]>) -> Self,
        length: usize,
        value: T,
    ) -> Result<(), OutOfMemory> {
        // The system hands out zeroed pages, and maps each only when it is used.
        if bytes_of(&value).iter().all(|&byte| byte == 0) {
            *self = variant(try_zeroed_slice_box(length).map_err(|()| OutOfMemory)?);
            return Ok(());
        }
        let mut elements = try_with_capacity(length)?;
        // Freeing the old elements before the new ones are written means
        // that the two arrays never take memory at the same time.
        *self = Self::Missing;
        elements.resize(length, value);
        *self = variant(elements.into_boxed_slice());
        Ok(())
    }
}
