//! The `avm` command: assembles in memory, and runs.

mod command;
mod settings;

pub use command::{Arguments, main};
