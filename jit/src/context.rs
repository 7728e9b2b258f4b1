//! What generated code and its caller agree on: a list of 64-bit words, and the exit codes.

use avm_ir::Stop;
use shared::Type;

/// The fuel that is left, less what is reserved for inlined calls, as an `i64`.
pub const FUEL: usize = 0;

/// The first word of the [`Bounds`] of the value stack.
pub const STACK: Bounds = Bounds(1);
/// The first word of the [`Bounds`] of the call stack.
pub const CALLS: Bounds = Bounds(4);
/// The first word of the [`Bounds`] of the registers that are set aside.
pub const SAVED: Bounds = Bounds(7);

/// The address of the function that has the first tier execute an instruction.
pub const CALL_OUT: usize = 10;

/// The address of the function that reads or prints a value.
pub const TRANSFER: usize = 11;

/// The bits that the last function has given. Any bits can be a value, so none can stand for failure.
pub const RESULT: usize = 12;

/// How many more times the code may take the slow path for a zero product. Below 0 it stops.
pub const ZEROS_LEFT: usize = 13;

const FIRST_ARRAY: usize = 14;

/// Three words that hold the addresses of a stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bounds(usize);

impl Bounds {
    /// The word for the first slot.
    pub const fn start(self) -> usize {
        self.0
    }

    /// The word for the first free slot. Generated code updates it when it exits or calls out.
    pub const fn top(self) -> usize {
        self.0 + 1
    }

    /// The word for the end of the slots.
    pub const fn end(self) -> usize {
        self.0 + 2
    }
}

/// An array that the code uses, and the type of element that the code expects in it.
pub type ArrayUse = (u8, Type);

/// The words with the address and the length of the array that is at `index` among those used.
pub const fn array_words(index: usize) -> (usize, usize) {
    (FIRST_ARRAY + 2 * index, FIRST_ARRAY + 2 * index + 1)
}

/// The word [`RESULT`], as a function that the code calls sees it.
pub type ResultWord = std::cell::Cell<u64>;

/// Hands a function's result to the code, and returns 1 if there is one.
#[inline(always)]
pub fn deliver(word: &ResultWord, bits: Option<u64>) -> u32 {
    bits.map(|bits| word.set(bits)).is_some().into()
}

/// What a call out returns if the code may go on. No stop has this number.
pub const GO_ON: u32 = u32::MAX;

const IS_EDGE: u32 = 1 << u16::BITS;

/// The number that generated code returns for a stop.
pub const fn encode_stop(stop: Stop) -> u32 {
    match stop {
        Stop::AfterEdge(edge) => IS_EDGE | edge as u32,
        Stop::BeforeOp(op) => op as u32,
    }
}

pub const fn decode_stop(code: u32) -> Stop {
    if code & IS_EDGE != 0 { Stop::AfterEdge(code as u16) } else { Stop::BeforeOp(code as u16) }
}
