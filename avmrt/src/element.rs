//! Arrays as a host sees them: slices of Rust numbers.

use shared::internal::{Array, Quoted};

/// A Rust type that an array can hold: `i8`, `i16`, `i32`, `i64`, `f32` or `f64`.
pub trait AnyElement: Copy + sealed::Sealed {}

/// An [`AnyElement`] that an `f64` holds exactly. That is all but `i64`.
pub trait Element: AnyElement + Into<f64> {}

impl Element for i8 {}
impl Element for i16 {}
impl Element for i32 {}
impl Element for f32 {}
impl Element for f64 {}

/// Why [`Machine::set_array`](crate::Machine::set_array) changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArrayError {
    /// The program has no array with this name.
    #[error("the program has no array {}", Quoted(.0))]
    UnknownName(String),
    /// The element at this index is NaN or infinite.
    #[error("element {0} is NaN or infinite")]
    NotFinite(usize),
    /// The arrays would take more memory than the limit allows, or than the system gives.
    #[error("there is not enough memory for the array")]
    MemoryLimit,
}

pub(crate) mod sealed {
    use super::Array;

    /// Other crates cannot name this trait, so they cannot add element types.
    pub trait Sealed: Sized {
        fn into_array(elements: Box<[Self]>) -> Array;
        fn slice_of(array: &Array) -> Option<&[Self]>;
        fn first_not_finite(elements: &[Self]) -> Option<usize>;
    }
}

macro_rules! elements {
    ($($rust:ty => $variant:ident),*) => {$(
        impl AnyElement for $rust {}

        impl sealed::Sealed for $rust {
            fn into_array(elements: Box<[Self]>) -> Array {
                Array::$variant(elements)
            }

            fn slice_of(array: &Array) -> Option<&[Self]> {
                if let Array::$variant(elements) = array { Some(elements) } else { None }
            }

            fn first_not_finite(elements: &[Self]) -> Option<usize> {
                elements.iter().position(|&element| !(element as f64).is_finite())
            }
        }
    )*};
}
elements!(i8 => Int8, i16 => Int16, i32 => Int32, i64 => Int64, f32 => Float, f64 => Double);
