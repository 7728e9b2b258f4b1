//! The `avmc` command. Only this folder of the crate touches files and terminals.

pub mod command;
mod emit;
mod output;
pub mod repl_line;
pub mod report;
pub mod source;
