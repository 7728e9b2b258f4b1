//! Arrays as a host sees them: slices of Rust numbers.

use shared::internal::{Array, Quoted};

/// A Rust type that an array can hold: `i8`, `i16`, `i32`, `f32` or `f64`.
pub trait Element: Copy + sealed::Sealed {}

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
    pub trait Sealed: Sized + Into<f64> {
        fn into_array(elements: Box<[Self]>) -> Array;
        fn slice_of(array: &Array) -> Option<&[Self]>;
    }
}

macro_rules! elements {
    ($($rust:ty => $variant:ident),*) => {$(
        impl Element for $rust {}

        impl sealed::Sealed for $rust {
            fn into_array(elements: Box<[Self]>) -> Array {
                Array::$variant(elements)
            }

            fn slice_of(array: &Array) -> Option<&[Self]> {
                if let Array::$variant(elements) = array { Some(elements) } else { None }
            }
        }
    )*};
}
elements!(i8 => Int8, i16 => Int16, i32 => Int32, f32 => Float, f64 => Double);
