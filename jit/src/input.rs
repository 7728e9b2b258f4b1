//! A copy of the region to compile. The run keeps changing the original.

use avm_ir::{BlockId, Cell, Cells, Edge, EdgeId, Graph, Op, OpId, State, Value};
use foldhash::{HashMap, HashSet};

/// What to compile.
pub struct Input {
    /// In reverse postorder: apart from jumps back, a block comes after all that lead to it.
    pub(crate) blocks: Vec<Block>,
    edges: HashMap<EdgeId, Edge>,
    indexes: HashMap<BlockId, usize>,
    /// The present bits of each cell that the region reads.
    pub(crate) cells: HashMap<Cell, u64>,
    pub(crate) guesses: Vec<Guess>,
}

/// What the code may expect of a register when it is entered.
#[derive(Clone, Copy)]
pub struct Guess {
    /// The register, and its type.
    pub register: Value,
    /// Whether it will have its present value. Otherwise it keeps its sign, and is not huge.
    pub is_same: bool,
}

pub(crate) struct Block {
    pub id: BlockId,
    pub state: State,
    /// Each operation, with its index and the state before it.
    pub ops: Vec<(OpId, Op, State)>,
}

impl Input {
    /// Copies the blocks of `region`, of which the first leads to all the others. An edge to any
    /// other block stops the code. The code may be specialised for the
    /// `guesses`: see [`MachineCode::unexpected_cells`](crate::MachineCode::unexpected_cells).
    pub fn copy(graph: &Graph, region: &[BlockId], cells: &Cells, guesses: Vec<Guess>) -> Self {
        let order = reverse_postorder(graph, region);
        let ops = || order.iter().flat_map(|&id| graph.ops_of(id)).map(|(_, op)| op);
        let copy_block = |&id: &BlockId| Block {
            id,
            state: graph.block(id).state,
            ops: graph.ops_of(id).map(|(at, op)| (at, op, *graph.origin(at))).collect(),
        };
        let read = ops().flat_map(Op::operands).map(|(cell, _)| cell);
        Self {
            blocks: order.iter().map(copy_block).collect(),
            edges: ops()
                .flat_map(|op| graph.edges_of(op))
                .map(|id| (id, *graph.edge(id)))
                .collect(),
            indexes: order.iter().copied().zip(0..).collect(),
            cells: read.map(|cell| (cell, cells[usize::from(cell)])).collect(),
            guesses,
        }
    }

    pub(crate) fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[&id]
    }

    pub(crate) fn edges_of(&self, op: Op) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(op.edge(), |&edge| self.edge(edge).next)
    }

    /// Returns the index of the block that an edge leads to, if that is in the region.
    pub(crate) fn target(&self, edge: EdgeId) -> Option<usize> {
        self.indexes.get(&self.edge(edge).target?).copied()
    }

    pub(crate) fn targets_of(&self, op: Op) -> impl Iterator<Item = usize> {
        self.edges_of(op).filter_map(|edge| self.target(edge))
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = Op> {
        self.blocks.iter().flat_map(|block| &block.ops).map(|&(_, op, _)| op)
    }
}

fn reverse_postorder(graph: &Graph, region: &[BlockId]) -> Vec<BlockId> {
    let mut unvisited: HashSet<_> = region[1..].iter().copied().collect();
    let targets = |block| {
        let edges = graph.ops_of(block).flat_map(|(_, op)| graph.edges_of(op));
        edges.filter_map(|edge| graph.edge(edge).target)
    };
    let mut path = vec![(region[0], targets(region[0]))];
    let mut order = Vec::new();
    while let Some((block, rest)) = path.last_mut() {
        match rest.find(|target| unvisited.remove(target)) {
            Some(target) => path.push((target, targets(target))),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
