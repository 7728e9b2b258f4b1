//! The registers whose present values machine code may be specialised for.

use avm_ir::{Cell, Value};
use foldhash::HashSet;
use shared::internal::REGISTERS;

use super::region::Region;
use crate::hot::cache::{Cache, Variable};

/// After this many wrong guesses for one region, its code assumes nothing.
const MAX_WRONG_GUESSES: u8 = 2;

/// What has turned out to differ from one entry of a region to the next.
#[derive(Default)]
pub struct Surprises {
    registers: HashSet<Cell>,
    count: u8,
}

impl Surprises {
    pub fn record(&mut self, registers: impl Iterator<Item = Cell>) {
        self.registers.extend(registers);
        self.count += 1;
    }

    /// A register that only the code around the region changes is left out. It is most likely the
    /// counter of an outer loop.
    pub fn typical_registers(&self, region: &Region, cache: &Cache) -> Vec<Value> {
        if self.count >= MAX_WRONG_GUESSES {
            return Vec::new();
        }
        let graph = &cache.graph;
        let written_in = |block| graph.ops_of(block).filter_map(|(_, op)| op.destination());
        let inside: HashSet<_> = region.blocks.iter().copied().flat_map(written_in).collect();
        let later: HashSet<_> =
            region.and_all_that_follows(graph).into_iter().flat_map(written_in).collect();
        let types = cache.types(&graph.block(region.blocks[0]).state);
        (0..REGISTERS as Cell)
            .filter(|cell| !self.registers.contains(cell))
            .filter(|cell| inside.contains(cell) || !later.contains(cell))
            .filter_map(|cell| Some(Value::new(cell, types.get(Variable::Register(cell.into()))?)))
            .collect()
    }
}
