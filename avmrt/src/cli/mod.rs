//! The `avmrt` command. Only this folder of the crate touches files and terminals.

pub mod command;
pub mod input;
pub mod options;
pub mod read;
pub mod report;
pub mod run;
mod stats;
pub mod trace;
