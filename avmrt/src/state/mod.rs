//! The state of a run. Every tier works on it, so a run can move between them at any instruction.

pub mod calls;
pub mod heap;
pub mod stack;

use shared::Operand;
use shared::internal::{DEFAULT_FUEL, REGISTERS};

use self::calls::CallStack;
use self::heap::Heap;
use self::stack::Stack;

/// Everything that a program can change.
pub struct Core {
    pub stack: Stack,
    /// The [`REGISTERS`] of the language. After them come the constants of decoded code, so that
    /// the dispatch loop reads both in the same way.
    pub registers: Vec<Option<Operand>>,
    pub calls: CallStack,
    pub heap: Heap,
    /// The offset of the next instruction.
    pub offset: usize,
    /// The backward jumps and calls that may still be taken.
    pub fuel: u64,
    /// Where `dump` gathers its text.
    pub text: String,
}

impl Core {
    pub fn new() -> Self {
        Self {
            stack: Stack::new(),
            registers: vec![None; REGISTERS],
            calls: CallStack::new(),
            heap: Heap::new(),
            offset: 0,
            fuel: DEFAULT_FUEL,
            text: String::new(),
        }
    }
}
