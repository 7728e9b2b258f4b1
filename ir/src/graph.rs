//! The control-flow graph of all code that is lowered so far, and what is known at each point of it.

use std::ops::Range;

use tinyvec::ArrayVec;

use crate::cell::{Cell, TEMPORARIES, Value, WINDOW};
use crate::op::{BlockId, EdgeId, Op, OpId};

/// Blocks of operations, and the edges between them. It only grows, until it is cleared.
#[derive(Debug, Default)]
pub struct Graph {
    /// The operations, block after block.
    pub ops: Vec<Op>,
    /// The state before each operation, which is where it bails out to.
    pub origins: Vec<State>,
    /// The blocks.
    pub blocks: Vec<Block>,
    /// The edges.
    pub edges: Vec<Edge>,
}

/// Operations that are entered only at the first one. Several of them may leave the block.
#[derive(Clone, Debug)]
pub struct Block {
    /// The state in which it is entered.
    pub state: State,
    /// Its operations.
    pub ops: Range<OpId>,
}

/// A way out of a block.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The state that it leads to.
    pub state: State,
    /// The block for that state. It is `None` until a run has taken the edge.
    pub target: Option<BlockId>,
    /// Whether taking it uses a unit of fuel: it is a backward jump or a call.
    pub uses_fuel: bool,
    /// Whether it is the `otherwise` of a `Return`, which never gets a target.
    pub is_unknown_return: bool,
    /// The next edge of the same `Return`.
    pub next: Option<EdgeId>,
}

impl Graph {
    /// The operations of a block, each with its index.
    pub fn ops_of(&self, block: BlockId) -> impl Iterator<Item = (OpId, Op)> {
        self.block(block).ops.clone().map(|id| (id, self.op(id)))
    }

    /// Returns all the edges that an operation can take.
    pub fn edges_of(&self, op: Op) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(op.edge(), |&edge| self.edge(edge).next)
    }

    /// The operation with this index.
    pub fn op(&self, id: OpId) -> Op {
        self.ops[usize::from(id)]
    }

    /// The state before the operation with this index.
    pub fn origin(&self, id: OpId) -> &State {
        &self.origins[usize::from(id)]
    }

    /// The block with this index.
    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[usize::from(id)]
    }

    /// The edge with this index.
    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[usize::from(id)]
    }

    /// Removes everything, and keeps the memory.
    pub fn clear(&mut self) {
        self.ops.clear();
        self.origins.clear();
        self.blocks.clear();
        self.edges.clear();
    }
}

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
    /// On the way into a real call: how many of those are on the call stack already.
    pub pushed_returns: u8,
    /// On the way into a real call: how many registers are set aside already, first for the inlined
    /// calls and then for this one. Stopping here restores them.
    pub saved: u16,
    /// On the way out of a real call: how many of its locals are still set aside. Stopping here
    /// restores them.
    pub unrestored: u8,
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
