//! The typed operations that hot code is lowered to: the runtime's intermediate representation.
//!
//! They are plain data. `avmrt` makes them, and two back ends run them: threaded code in `avmrt`,
//! and machine code from `avm-jit`. `avmrt/src/hot/mod.rs` follows a loop through all the stages.
//!
//! This crate serves the runtime alone, and may change in any release.

mod cell;
mod display;
mod frame;
mod graph;
mod op;

pub use cell::*;
pub use frame::{FirstTier, Frame, Progress, Request, Runtime, Stop, Streams};
pub use graph::{Block, Edge, Graph, MAX_INLINED_CALLS, State};
pub use op::{BlockId, EdgeId, Op, OpId};
