//! The tests that go through the libraries' and the commands' public surface. They are one binary,
//! since each binary takes seconds to link.
//!
//! Run them with a bare `cargo test`, or `cargo test NAME`. That builds `avmc` and `avmrt` too,
//! because each of those packages has a `tests` folder of its own; `--test suite` does not.

#![expect(clippy::unwrap_used, reason = "a failed test should panic")]

mod arithmetic;
mod avm;
mod avmc;
mod avmrt;
mod check;
#[cfg(unix)]
mod debugger;
#[cfg(unix)]
mod docs;
mod embedding;
mod encodings;
mod fast_path;
mod format;
mod fused;
mod hints;
mod inspect;
mod lsp;
#[cfg(target_os = "linux")]
mod memory;
mod native;
mod repl;
mod robustness;
mod samples;
#[cfg(unix)]
mod signals;
mod specialised;
#[cfg(unix)]
mod streams;
mod support;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod tester;
#[cfg(unix)]
mod tester_causes;
mod tiers;
