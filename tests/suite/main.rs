//! The tests that go through the libraries' and the commands' public surface. They are one binary,
//! since each binary takes seconds to link.
//!
//! Run them with a bare `cargo test`, or `cargo test NAME`. That builds `avmc` and `avmrt` too,
//! because each of those packages has a `tests` folder of its own; `--test suite` does not.

#![expect(clippy::unwrap_used, reason = "a failed test should panic")]

mod assembler;
mod commands;
#[cfg(unix)]
mod debugger;
mod engines;
mod libraries;
mod lsp;
mod manual;
mod support;
#[cfg(unix)]
mod tester;
