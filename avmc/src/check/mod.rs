//! `--check`: finding what is certain to fail, without running anything.
//!
//! `flow.rs` is a data-flow pass. For each instruction it finds an abstract state (`state.rs`):
//! bounds on the stack and the registers that hold on every path to it. `warnings.rs` warns of an
//! instruction only if it fails for everything within those bounds.

mod flow;
mod state;
mod warnings;

pub use self::flow::Flow;
pub use self::warnings::{no_exit, report};
