//! Errors in words: the cause, and the fix where one is known.
//!
//! `line.rs` has one arm for each kind of error. The other files word the larger families.

mod foreign;
mod help;
mod instruction;
mod line;
mod literal;

pub use self::help::Context;
pub use self::line::explain;
