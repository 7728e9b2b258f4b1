//! `--check`: finding what is certain to fail, without running anything.
//!
//! `flow.rs` is a data-flow pass over the basic blocks (`blocks.rs`). For each instruction it finds
//! an abstract state (`state.rs`, `apply.rs`): bounds on the stack and the registers that hold on
//! every path to it. `effects.rs` first finds what each function does to its caller's state.
//! `warnings.rs` warns of an instruction only if it fails for everything within those bounds.

mod apply;
mod blocks;
mod effects;
mod flow;
mod junction;
mod spelling;
mod state;
mod value;
mod values;
mod warnings;

pub use self::blocks::Gaps;
pub use self::flow::Flow;
pub use self::spelling::Spellings;
pub use self::state::AbstractState;
pub use self::value::AbstractValue;
pub use self::warnings::{no_exit, report};
