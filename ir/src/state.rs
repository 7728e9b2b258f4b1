//! What is known at one point of lowered code.

use tinyvec::ArrayVec;

use crate::cell::{Cell, TEMPORARIES, Value, WINDOW};

/// The most calls that can be inlined in each other.
pub const MAX_INLINED_CALLS: usize = 7;

/// A place in the program, and where the values are at that place.
///
/// It has two uses. It is the key by which a version of a block is found. And it says how to put
/// everything back for the lower tiers, when lowered code stops there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The offset of the next instruction.
    pub offset: u32,
    /// The offset to return to for each inlined call, oldest first. They are not on the call stack.
    pub inlined_returns: ArrayVec<[u32; MAX_INLINED_CALLS]>,
    /// The runtime's number for what is known of the types of all registers and arrays.
    pub types: u16,
    /// How many guards have failed for this instruction. Each failure leads to a block of its own.
    pub failed_guards: u8,
    /// The top of the stack, oldest first. The rest is on the real stack. `push`, `load`, `pop`,
    /// `dup`, `swap`, `over` and `rot` only change this list, and so cost nothing at run time.
    pub window: ArrayVec<[Value; WINDOW]>,
}

impl State {
    /// Whether a value on the stack is in this cell.
    pub fn holds(&self, cell: Cell) -> bool {
        self.window.iter().any(|value| value.cell == cell)
    }

    /// The lowest temporary that is not in use. Always taking the lowest makes a loop come back to
    /// a state that it has had.
    pub fn free_temporary(&self) -> Cell {
        let mut free = TEMPORARIES.filter(|&cell| !self.holds(cell));
        free.next().expect("there is a temporary for each place in the window")
    }

    /// Notes that what was in one cell is now in another.
    pub fn rename(&mut self, from: Cell, to: Cell) {
        self.window.iter_mut().filter(|value| value.cell == from).for_each(|value| value.cell = to);
    }

    /// The same state with the top `count` values popped.
    pub fn without(mut self, count: usize) -> Self {
        self.window.truncate(self.window.len() - count);
        self
    }

    /// The same state at another instruction.
    pub fn at(self, offset: usize) -> Self {
        Self { offset: offset as u32, failed_guards: 0, ..self }
    }

    /// The same state after one more guard has failed.
    pub fn after_failed_guard(self) -> Self {
        Self { failed_guards: self.failed_guards.saturating_add(1), ..self }
    }
}
