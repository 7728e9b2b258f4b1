//! The values of the language.

pub mod arithmetic;
pub mod display;
pub mod parse;
pub mod quick;
pub mod short;
pub mod types;
pub mod unary;
pub mod value;
