//! The shape of a region: where paths meet, its loops, and the cells that each block needs.

use avm_ir::{Cell, FIRST_CONSTANT, Op};
use foldhash::HashMap;

use crate::input::Input;

/// What is known of each block, by its index.
pub struct Shape {
    /// Whether the code can be entered there: a backward jump or a call leads to it.
    pub is_entry: Vec<bool>,
    /// Whether there is more than one way to it.
    pub is_join: Vec<bool>,
    /// The first block of the innermost loop that it is in.
    pub loop_of: Vec<Option<usize>>,
    /// For the first block of a loop: that of the loop around it.
    outer_loop: Vec<Option<usize>>,
    /// Each loop, by its first block.
    pub loops: HashMap<usize, Loop>,
    /// The cells that the region may read before it writes them, from there on.
    pub live: Vec<CellSet>,
}

/// What is known of a loop, with the loops inside it.
#[derive(Default)]
pub struct Loop {
    /// Its blocks, in order.
    pub blocks: Vec<usize>,
    written: CellSet,
    /// Whether it is entered only at its first block, and never has the first tier execute anything.
    pub is_simple: bool,
}

impl Loop {
    /// Returns the operations of one of its blocks, without those that come after it has ended.
    pub fn ops_of<'a>(&self, block: usize, input: &'a Input) -> impl Iterator<Item = Op> + use<'a> {
        let ops = input.blocks[block].ops.iter().map(|&(_, op, _)| op);
        let goes_on = |op| input.targets_of(op).any(|target| self.contains(target));
        let count = ops.clone().rposition(goes_on).map_or(0, |last| last + 1);
        ops.take(count)
    }

    pub fn contains(&self, block: usize) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    pub fn writes(&self, cell: Cell) -> bool {
        cell < FIRST_CONSTANT && self.written.contains(cell)
    }
}

impl Shape {
    pub fn of(input: &Input) -> Self {
        let count = input.blocks.len();
        let mut is_entry = vec![false; count];
        let mut predecessors = vec![Vec::new(); count];
        is_entry[input.first_entry] = true;
        for (source, block) in input.blocks.iter().enumerate() {
            for edge in block.ops.iter().flat_map(|&(_, op, _)| input.edges_of(op)) {
                if let Some(target) = input.target(edge) {
                    predecessors[target].push(source);
                    is_entry[target] |= input.edge(edge).uses_fuel;
                }
            }
        }
        let is_join = (0..count).map(|at| is_entry[at] || predecessors[at].len() > 1).collect();
        let mut shape = Self {
            is_entry,
            is_join,
            loop_of: vec![None; count],
            outer_loop: vec![None; count],
            loops: HashMap::default(),
            live: find_live_cells(input),
        };
        (0..count).for_each(|head| shape.add_loop(head, input, &predecessors));
        shape
    }

    /// A loop is a block that is jumped back to, and the later blocks that lead to such a jump. An inner
    /// loop starts after its outer one, and so overwrites it.
    fn add_loop(&mut self, head: usize, input: &Input, predecessors: &[Vec<usize>]) {
        let mut pending: Vec<_> =
            predecessors[head].iter().copied().filter(|&source| source >= head).collect();
        if pending.is_empty() {
            return;
        }
        self.outer_loop[head] = self.loop_of[head].replace(head);
        let mut found = Loop { blocks: vec![head], is_simple: true, ..Loop::default() };
        while let Some(block) = pending.pop() {
            found.is_simple &= block == head || block > head && !self.is_entry[block];
            if block > head && self.loop_of[block].replace(head) != Some(head) {
                found.blocks.push(block);
                pending.extend(&predecessors[block]);
            }
        }
        found.blocks.sort_unstable();
        let ops: Vec<_> = found.blocks.iter().flat_map(|&it| found.ops_of(it, input)).collect();
        for op in ops {
            op.destination().into_iter().for_each(|cell| found.written.set(cell, true));
            found.is_simple &= !matches!(op, Op::Step { .. });
        }
        if let Some(outer) = self.outer_loop[head].and_then(|outer| self.loops.get_mut(&outer)) {
            outer.is_simple = false;
        }
        self.loops.insert(head, found);
    }

    /// Whether going from one block to the other leaves the innermost loop of the first.
    pub fn leaves_loop(&self, from: usize, to: usize) -> bool {
        let mut around = std::iter::successors(self.loop_of[to], |&head| self.outer_loop[head]);
        self.loop_of[from].is_some_and(|own| !around.any(|head| head == own))
    }
}

/// An exit needs no register: it stores those that are not in their cells yet.
fn find_live_cells(input: &Input) -> Vec<CellSet> {
    let mut all = vec![CellSet::default(); input.blocks.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, block) in input.blocks.iter().enumerate().rev() {
            let mut live = CellSet::default();
            for &(_, op, _) in block.ops.iter().rev() {
                if let Some(cell) = op.destination() {
                    live.set(cell, false);
                }
                for target in input.targets_of(op) {
                    live.add_all(&all[target]);
                }
                for (cell, _) in op.operands() {
                    live.set(cell, true);
                }
            }
            has_changed |= std::mem::replace(&mut all[index], live) != live;
        }
    }
    all
}

/// A set of cells. It always has the constants.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct CellSet([u64; (FIRST_CONSTANT as usize).div_ceil(64)]);

impl CellSet {
    pub fn contains(&self, cell: Cell) -> bool {
        cell >= FIRST_CONSTANT || self.0[usize::from(cell / 64)] >> (cell % 64) & 1 == 1
    }

    fn set(&mut self, cell: Cell, is_in: bool) {
        if cell < FIRST_CONSTANT {
            let word = &mut self.0[usize::from(cell / 64)];
            *word = *word & !(1 << (cell % 64)) | u64::from(is_in) << (cell % 64);
        }
    }

    fn add_all(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(other.0) {
            *word |= other;
        }
    }
}
