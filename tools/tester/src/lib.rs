//! The `avm-test` command: a conformance tester for this and any other implementation.
//!
//! Each module uses only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `program` | the text of a program, and the ways to give it to a VM |
//! | `data` | the input that a program reads |
//! | `oracle` | runs a program on this implementation |
//! | `launch` | runs the tested VM as a process |
//! | `cases` | test scripts, and generated programs |
//! | `compare` | decides whether the two runs differ |
//! | `diagnosis` | finds the cause of a difference |
//! | `random` | makes up programs |
//! | `verdict`, `runner` | run every case, and decide which ones fail |
//! | `report` | writes the results |
//! | `command` | the command line |

mod cases;
mod command;
mod compare;
mod data;
mod diagnosis;
mod launch;
mod oracle;
mod program;
mod random;
mod report;
mod runner;
mod verdict;

pub use command::{Arguments, main};
