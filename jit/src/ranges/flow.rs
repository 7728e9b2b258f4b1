//! Following the ranges around a region until they stop changing.

use avm_ir::{BlockId, Cell, Cells, Graph, Op, Value, is_register};
use foldhash::{HashMap, HashSet};

use super::range::Range;
use super::state::{Ranges, number};

/// The analysis gives up after going through the blocks this many times. It mostly needs about 20.
const MAX_SWEEPS: usize = 100;

/// What a register must hold when machine code is entered.
#[derive(Clone, Copy, Debug)]
pub struct Assumption {
    pub register: Value,
    range: Range,
}

impl Assumption {
    pub fn holds(&self, cells: &Cells) -> bool {
        self.range.contains(number(self.register.ty(), cells[usize::from(self.register.cell)]))
    }
}

pub struct Analysis<'a> {
    /// The ranges at the start of each block.
    starts: HashMap<BlockId, Ranges<'a>>,
    unknown: Ranges<'a>,
    pub assumptions: Vec<Assumption>,
}

impl<'a> Analysis<'a> {
    /// `typical` are the registers for which the value in `cells` is a good guide to later entries.
    pub fn new(graph: &Graph, region: &[BlockId], cells: &'a Cells, typical: &[Value]) -> Self {
        let ops = || region.iter().flat_map(|&block| graph.ops_of(block)).map(|(_, op)| op);
        let written: HashSet<Cell> = ops().filter_map(Op::destination).collect();
        let read = ops().flat_map(Op::operands).map(|(cell, _)| cell);
        let last = read.chain(written.iter().copied()).filter(|&cell| is_register(cell)).max();
        let unknown = Ranges::unknown(last.unwrap_or(0), cells);
        let typical = typical.iter().filter(|register| Some(register.cell) <= last);

        let mut entry = unknown.clone();
        for &register in typical.clone() {
            let now = number(register.ty(), cells[usize::from(register.cell)]);
            let range = match written.contains(&register.cell) {
                _ if !now.is_finite() => Range::ANY,
                false => Range::exactly(now),
                // A variable is only expected to keep its sign, and about its size.
                true => Range::between(0.0, 0.0).widened(Range::between(now, now)),
            };
            entry.assume_on_entry(register.cell, range.within(Range::of_type(register.ty())));
        }
        let Some((starts, relied_on)) = solve(graph, region, entry) else {
            return Self { starts: HashMap::default(), unknown, assumptions: Vec::new() };
        };
        let assumptions = typical
            .filter(|register| relied_on.contains(&register.cell))
            .map(|&register| Assumption {
                register,
                range: starts[&region[0]].of(register.cell, register.ty()),
            })
            .filter(|it| it.range != Range::of_type(it.register.ty()))
            .collect();
        Self { starts, unknown, assumptions }
    }

    pub fn at_start(&self, block: BlockId) -> Ranges<'a> {
        self.starts.get(&block).unwrap_or(&self.unknown).clone()
    }
}

/// Returns the ranges at the start of each block, and the registers whose values on entry are read.
fn solve<'a>(
    graph: &Graph,
    region: &[BlockId],
    entry: Ranges<'a>,
) -> Option<(HashMap<BlockId, Ranges<'a>>, HashSet<Cell>)> {
    let members: HashSet<_> = region.iter().collect();
    let mut starts = HashMap::from_iter([(region[0], entry)]);
    let mut changed = HashSet::from_iter([region[0]]);
    let mut relied_on = HashSet::default();
    for &block in region.iter().cycle().take(MAX_SWEEPS * region.len()) {
        if !changed.remove(&block) {
            continue;
        }
        let mut ranges = starts[&block].clone();
        // Machine code always stops at a `Step`, and so never takes its edge.
        for (_, op) in graph.ops_of(block).filter(|(_, op)| !matches!(op, Op::Step { .. })) {
            let operands = op.operands().map(|(cell, _)| cell);
            relied_on.extend(operands.filter(|&cell| ranges.is_from_entry(cell)));
            let targets = op.edges().filter_map(|edge| graph.edge(edge).target);
            for target in targets.filter(|target| members.contains(target)) {
                let arriving = ranges.on_edge(op);
                let has_changed = match starts.get_mut(&target) {
                    Some(known) => known.join(&arriving),
                    None => starts.insert(target, arriving).is_none(),
                };
                changed.extend(has_changed.then_some(target));
            }
            ranges.advance(op);
        }
        if changed.is_empty() {
            return Some((starts, relied_on));
        }
    }
    None
}
