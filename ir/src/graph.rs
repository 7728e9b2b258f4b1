//! The control-flow graph of all code that is lowered so far.

use std::ops::Range;

use crate::op::{BlockId, EdgeId, Op, OpId};
use crate::state::State;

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
