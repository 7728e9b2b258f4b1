//! What a back end gets to run operations on, and what it returns.

use shared::Operand;
use shared::internal::Arrays;

use crate::op::{EdgeId, OpId};

/// The machine, as a back end sees it.
pub trait Runtime {
    /// Lends out its state, unless it is so near a limit that the lower tiers must go on.
    fn frame(&mut self) -> Option<Frame<'_>>;

    /// Takes back the numbers of the last frame.
    fn update(&mut self, progress: Progress);
}

/// The first tier, for a machine whose input and output are `S`.
pub trait FirstTier<S>: Runtime {
    /// Executes the instruction at `offset`, and returns whether that succeeded.
    fn step(&mut self, offset: u32, streams: &mut S) -> bool;
}

/// Everything that operations can change, apart from the cells. Nothing here can grow: an operation
/// that finds no room bails out.
#[derive(Debug)]
pub struct Frame<'a> {
    /// The slots of the real stack.
    pub stack: &'a mut [Operand],
    /// The slots of the call stack.
    pub return_offsets: &'a mut [u32],
    /// The arrays.
    pub arrays: &'a mut Arrays,
    /// The numbers that go with them.
    pub progress: Progress,
}

/// The numbers of a [`Frame`].
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// How many slots of the stack hold values.
    pub depth: usize,
    /// How many slots of the call stack hold offsets.
    pub calls: usize,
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
