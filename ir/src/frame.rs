//! What a back end gets to run operations on, and what it returns.

use shared::Operand;
use shared::internal::Arrays;

use crate::op::{EdgeId, OpId};

/// Everything that operations can change, apart from the cells. Nothing here can grow: an operation
/// that finds no room bails out.
#[derive(Debug)]
pub struct Frame<'a> {
    /// The slots of the real stack.
    pub stack: &'a mut [Operand],
    /// How many of them hold values.
    pub depth: usize,
    /// The slots of the call stack.
    pub return_offsets: &'a mut [u32],
    /// How many of them hold offsets.
    pub calls: usize,
    /// The arrays.
    pub arrays: &'a mut Arrays,
    /// The backward jumps and calls that may still be taken.
    pub fuel: u64,
}

/// Where a back end stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It took this edge, and has no code for what follows.
    AfterEdge(EdgeId),
    /// It did not execute this operation: it bailed out, or it is an [`Op::Step`](crate::Op).
    BeforeOp(OpId),
}
