//! A copy of the region to compile. The run keeps changing the original.

use avm_ir::{BlockId, Cell, Cells, Edge, EdgeId, Graph, Op, OpId, State, Value};
use foldhash::{HashMap, HashSet};

use crate::context::ArrayUse;

/// What to compile.
pub struct Input {
    /// In reverse postorder: apart from jumps back, a block comes after all that lead to it.
    pub(crate) blocks: Vec<Block>,
    /// The index of the block for which the guesses are.
    pub(crate) first_entry: usize,
    edges: HashMap<EdgeId, Edge>,
    indexes: HashMap<BlockId, usize>,
    /// The present bits of each cell that the region reads.
    pub(crate) cells: HashMap<Cell, u64>,
    pub(crate) guesses: Guesses,
}

/// What the code may expect when it is entered.
#[derive(Default)]
pub struct Guesses {
    /// Some registers, and whether each will have its present value. Otherwise it keeps its sign, and
    /// is not huge.
    pub registers: Vec<(Value, bool)>,
    /// The arrays that keep their length, by their number and their type.
    pub lengths: HashMap<ArrayUse, usize>,
    /// Whether products and quotients are often zero.
    pub has_many_zeros: bool,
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
    /// `guesses`: see [`Refusal::WrongGuess`](crate::Refusal::WrongGuess).
    pub fn copy(graph: &Graph, region: &[BlockId], cells: &Cells, guesses: Guesses) -> Self {
        let from_outside =
            outermost_loop(graph, region).map(|head| reverse_postorder(graph, head, region));
        let order = from_outside
            .filter(|order| order.len() == region.len())
            .unwrap_or_else(|| reverse_postorder(graph, region[0], region));
        let ops = || order.iter().flat_map(|&id| graph.ops_of(id)).map(|(_, op)| op);
        let copy_block = |&id: &BlockId| Block {
            id,
            state: graph.block(id).state,
            ops: graph.ops_of(id).map(|(at, op)| (at, op, *graph.origin(at))).collect(),
        };
        let read = ops().flat_map(Op::operands).map(|(cell, _)| cell);
        Self {
            first_entry: order.iter().position(|&block| block == region[0]).unwrap_or(0),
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

    /// Returns the length that the code may rely on for an array.
    pub(crate) fn length_of(&self, wanted: ArrayUse) -> Option<usize> {
        self.guesses.lengths.get(&wanted).copied()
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

/// A region is mostly found from its innermost loop. Seen from there, the outer loops would seem to
/// be inside it. So this returns the earliest block that is jumped back to, unless there are real calls.
fn outermost_loop(graph: &Graph, region: &[BlockId]) -> Option<BlockId> {
    let ops = || region.iter().flat_map(|&block| graph.ops_of(block)).map(|(_, op)| op);
    let members: HashSet<_> = region.iter().collect();
    let backward =
        ops().filter_map(Op::edge).map(|edge| graph.edge(edge)).filter(|edge| edge.uses_fuel);
    let inside =
        backward.filter(|edge| edge.target.is_some_and(|target| members.contains(&target)));
    let outermost =
        inside.min_by_key(|edge| (edge.state.inlined_returns.len(), edge.state.offset))?;
    outermost.target.filter(|_| !ops().any(|op| matches!(op, Op::Call { .. } | Op::Return { .. })))
}

fn reverse_postorder(graph: &Graph, root: BlockId, region: &[BlockId]) -> Vec<BlockId> {
    let mut unvisited: HashSet<_> = region.iter().copied().filter(|&block| block != root).collect();
    let targets = |block| {
        let edges = graph.ops_of(block).flat_map(|(_, op)| graph.edges_of(op));
        edges.filter_map(|edge| graph.edge(edge).target)
    };
    let mut path = vec![(root, targets(root))];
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
