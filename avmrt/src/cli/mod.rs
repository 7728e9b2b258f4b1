//! The `avmrt` command. Only this folder of the crate touches files and terminals.

mod bench;
pub mod command;
pub mod input;
pub mod options;
mod profile;
pub mod read;
pub mod report;
pub mod run;
mod stats;
pub mod trace;
