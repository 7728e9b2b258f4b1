//! The values of the language.

pub mod arithmetic;
pub mod display;
pub mod parse;
pub mod quick;
pub mod types;
pub mod value;
