//! The instructions: one table, and the questions that it answers.

mod queries;
mod table;

pub use self::table::*;
