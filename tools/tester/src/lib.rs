//! The `avm-test` command: a conformance tester for this and any other implementation.

mod command;
mod exact;
mod foreign;
mod judge;
mod junit;
mod number;
#[cfg(target_os = "linux")]
mod orphans;
mod process;
mod random;
mod report;
mod schedule;
mod script;
mod suite;
mod verdict;

pub use command::{Arguments, main};
