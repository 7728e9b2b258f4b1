//! What machine code may expect of the registers, going by their present values.

use avm_ir::{Cell, Value};
use avm_jit::Guess;
use foldhash::{HashMap, HashSet};
use shared::internal::REGISTERS;

use super::region::{Region, Scope};
use crate::hot::cache::Cache;
use crate::hot::types::Variable;

/// Each of a register's `surprises` makes its guess weaker. So does a change that only the code
/// around the region makes, since the register is then most likely the counter of an outer loop.
pub fn guesses(region: &Region, cache: &Cache, surprises: &HashMap<Cell, u8>) -> Vec<Guess> {
    let graph = &cache.graph;
    let written_in = |region: &Region| -> HashSet<Cell> {
        let ops = region.blocks.iter().flat_map(|&block| graph.ops_of(block));
        ops.filter_map(|(_, op)| op.destination()).collect()
    };
    let inside = written_in(region);
    let later = written_in(&Region::reachable(graph, region.blocks[0], Scope::Everything));
    let types = cache.types(&graph.block(region.blocks[0]).state);
    let guess = |cell: Cell| {
        let register = Value::new(cell, types.get(Variable::Register(cell.into()))?);
        match surprises.get(&cell) {
            None => {
                Some(Guess { register, is_same: inside.contains(&cell) || !later.contains(&cell) })
            }
            Some(1) => Some(Guess { register, is_same: false }),
            Some(_) => None,
        }
    };
    (0..REGISTERS as Cell).filter_map(guess).collect()
}
