//! The values of the language.

pub mod arithmetic;
pub mod branchless;
pub mod display;
pub mod parse;
pub mod parse_fast;
pub mod types;
pub mod value;
