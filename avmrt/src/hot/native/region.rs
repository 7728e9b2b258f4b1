//! The blocks that are compiled together.

use avm_ir::{BlockId, Edge, Graph, Op};
use foldhash::{HashMap, HashSet};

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
        while let Some(&block) = blocks.get(visited) {
            visited += 1;
            let followed =
                successors(graph, block).filter(|&((op, edge), _)| is_followed(op, edge));
            blocks.extend(followed.map(|(_, target)| target).filter(|&target| seen.insert(target)));
        }
        Self { blocks }
    }

    /// Keeps the blocks that lead back to the entry. The others run once for each entry at most.
    pub fn cycle(mut self, graph: &Graph) -> Option<Self> {
        let mut predecessors: HashMap<BlockId, Vec<BlockId>> = HashMap::default();
        for &block in &self.blocks {
            for (_, target) in successors(graph, block) {
                predecessors.entry(target).or_default().push(block);
            }
        }
        let entry = self.blocks[0];
        let mut kept = HashSet::default();
        let mut pending = vec![entry];
        while let Some(block) = pending.pop() {
            let sources = predecessors.remove(&block).into_iter().flatten();
            pending.extend(sources.filter(|&source| kept.insert(source)));
        }
        self.blocks.retain(|block| kept.contains(block));
        kept.contains(&entry).then_some(self)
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

/// Returns the linked edges of a block, each with its target.
fn successors(graph: &Graph, block: BlockId) -> impl Iterator<Item = ((Op, &Edge), BlockId)> {
    let ops = graph.ops_of(block).map(|(_, op)| op);
    let edges = ops.flat_map(move |op| graph.edges_of(op).map(move |edge| (op, graph.edge(edge))));
    edges.filter_map(|(op, edge)| Some(((op, edge), edge.target?)))
}
