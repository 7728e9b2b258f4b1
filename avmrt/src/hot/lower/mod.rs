//! Instructions to typed operations.
//!
//! Lowering walks the instructions as a run would, but with a `State` in place of values. It converts
//! a literal to the type in which it is used, but computes no result: even the sum of two constants
//! is an operation, executed each time.

mod block;
mod builder;
mod calls;
mod streams;
mod values;

pub use self::block::lower_block;
