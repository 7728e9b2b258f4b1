//! The blocks that are compiled together.

use avm_ir::{BlockId, Edge, Graph, Op};
use foldhash::{HashSet, HashSetExt};

/// Compiling takes more than linear time, so a region stops growing here.
const MAX_REGION_OPS: usize = 2000;

/// How far a region reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// All that the entry leads to, including the loops around it, callers and callees.
    Everything,
    /// The entry's own loop, and the loops inside it.
    OwnLoop,
}

/// Some blocks, of which the first is the entry.
pub struct Region {
    pub blocks: Vec<BlockId>,
}

impl Region {
    /// The blocks that `entry` leads to without leaving lowered code.
    pub fn reachable(graph: &Graph, entry: BlockId, scope: Scope) -> Self {
        let head = graph.block(entry).state.offset;
        let is_followed = |op: Op, edge: &Edge| match op {
            Op::Call { .. } | Op::Return { .. } => scope == Scope::Everything,
            _ => scope == Scope::Everything || !edge.uses_fuel || edge.state.offset >= head,
        };
        let mut blocks = vec![entry];
        let mut seen = HashSet::from_iter([entry]);
        let mut visited = 0;
        let mut ops = graph.block(entry).ops.len();
        while let Some(&block) = blocks.get(visited) {
            visited += 1;
            for (_, target) in
                successors(graph, block).filter(|&((op, edge), _)| is_followed(op, edge))
            {
                if ops < MAX_REGION_OPS && seen.insert(target) {
                    ops += graph.block(target).ops.len();
                    blocks.push(target);
                }
            }
        }
        Self { blocks }
    }

    /// Keeps the blocks that lead back to the entry. The others run once for each entry at most.
    pub fn cycle(mut self, graph: &Graph) -> Option<Self> {
        let entry = self.blocks[0];
        let mut kept = HashSet::new();
        loop {
            let before = kept.len();
            for &block in self.blocks.iter().rev() {
                if successors(graph, block)
                    .any(|(_, target)| target == entry || kept.contains(&target))
                {
                    kept.insert(block);
                }
            }
            if kept.len() == before {
                break;
            }
        }
        self.blocks.retain(|block| kept.contains(block));
        kept.contains(&entry).then_some(self)
    }

    /// Its blocks, and all that are known to run after them, in any tier.
    pub fn and_all_that_follows(&self, graph: &Graph) -> HashSet<BlockId> {
        let mut pending = self.blocks.clone();
        let mut seen = HashSet::from_iter(self.blocks.clone());
        while let Some(block) = pending.pop() {
            let edges = graph.ops_of(block).flat_map(|(_, op)| op.edges());
            let targets = edges.filter_map(|edge| graph.edge(edge).target);
            pending.extend(targets.filter(|&target| seen.insert(target)));
        }
        seen
    }

    pub fn ops(&self, graph: &Graph) -> usize {
        self.blocks.iter().map(|&block| graph.block(block).ops.len()).sum()
    }

    /// The edges between its own blocks. If there are more than last time, new code would do more.
    pub fn inner_edges(&self, graph: &Graph) -> usize {
        let members: HashSet<_> = self.blocks.iter().collect();
        let all = self.blocks.iter().flat_map(|&block| successors(graph, block));
        all.filter(|(_, target)| members.contains(target)).count()
    }
}

/// The linked edges of a block that machine code can take itself, each with its target.
fn successors(graph: &Graph, block: BlockId) -> impl Iterator<Item = ((Op, &Edge), BlockId)> {
    let ops = graph.ops_of(block).map(|(_, op)| op).filter(|op| !matches!(op, Op::Step { .. }));
    let edges = ops.flat_map(move |op| op.edges().map(move |edge| (op, graph.edge(edge))));
    edges.filter_map(|(op, edge)| Some(((op, edge), edge.target?)))
}
