//! The values of the language.

pub mod arithmetic;
pub mod branchless;
mod checked;
pub mod display;
pub mod error;
mod functions;
pub mod packed;
pub mod parse;
pub mod parse_fast;
pub mod types;
pub mod unary;
pub mod value;
pub mod widen;
