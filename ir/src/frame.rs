//! What a back end gets to run operations on, and what it returns.

use shared::internal::{Arrays, Opcode, RawRegister, numbered_type, type_number};
use shared::{Operand, Type};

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
    /// The slots for the registers that are set aside.
    pub saved: &'a mut [RawRegister],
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
    /// How many registers are set aside.
    pub saved: usize,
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

/// The input and the output of a run. They are kept apart from the [`Runtime`], so they can be
/// used while its frame is lent out. An [`Op::Step`](crate::Op) has to hand the whole machine back
/// and forth, which takes much longer than to read or print one value.
pub trait Streams {
    /// Reads or prints a value, whose bits are as in a cell. `None` means: bail out.
    fn transfer(&mut self, request: Request, bits: u64) -> Option<u64>;
}

/// An instruction that reads or prints. It fits in a cell, as a positive `int32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request(pub u64);

impl Request {
    /// Returns the request for an opcode, the low byte of its word, and the type of its value.
    pub fn new(opcode: Opcode, low_byte: u8, ty: Type) -> Self {
        Self(u32::from_le_bytes([opcode as u8, low_byte, type_number(ty), 0]).into())
    }

    /// Returns the number of its opcode.
    #[inline]
    pub fn opcode(self) -> u8 {
        self.0 as u8
    }

    /// Returns what to read, or the number of decimals.
    #[inline]
    pub fn low_byte(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// Returns the type of its value.
    #[inline]
    pub fn ty(self) -> Option<Type> {
        numbered_type((self.0 >> 16) as usize)
    }
}
