//! Following the ranges around a region until they stop changing.

use std::collections::BTreeSet;

use avm_ir::Op;
use foldhash::HashSet;

use super::range::Range;
use super::state::{Ranges, number};
use crate::input::{Guess, Input};
use crate::shape::Shape;

/// The analysis gives up after this many visits for each block. It mostly needs about 20.
const MAX_VISITS: usize = 200;

/// Most counters and indexes stay below this. Such a number times 2,000 is still an `int32`.
const MODERATE: f64 = 0xf_ffff as f64;

/// Returns the ranges at the start of each block, or `None` for one that the region never reaches.
pub fn analyse<'a>(input: &'a Input, shape: &Shape) -> Vec<Option<Ranges<'a>>> {
    let unknown = Ranges::unknown(&input.cells);
    let written: HashSet<_> = input.ops().filter_map(Op::destination).collect();
    let mut entry = unknown.clone();
    let guesses = input.guesses.iter().filter(|it| shape.live[0].contains(it.register.cell));
    for &Guess { register, is_same } in guesses {
        let now = number(register.ty().is_integer(), input.cells[&register.cell]);
        let around = |high| Range::between(0.0, high).widened(Range::between(now, now));
        let range = match (written.contains(&register.cell), is_same) {
            _ if !now.is_finite() => Range::ANY,
            (false, true) => Range::exactly(now),
            // The analysis finds out how far it grows.
            (true, true) => around(0.0),
            (_, false) if now.abs() < MODERATE / 16.0 => around(MODERATE),
            (_, false) => around(Range::ANY.high),
        };
        entry.set(register.cell, register.ty(), range.within(Range::of_type(register.ty())));
    }
    solve(input, shape, entry).unwrap_or_else(|| vec![Some(unknown); input.blocks.len()])
}

fn solve<'a>(input: &Input, shape: &Shape, entry: Ranges<'a>) -> Option<Vec<Option<Ranges<'a>>>> {
    let mut starts = vec![None; input.blocks.len()];
    starts[0] = Some(entry);
    // The earliest block comes first, so a loop settles before the code after it is looked at.
    let mut changed = BTreeSet::from([0]);
    for _ in 0..MAX_VISITS * input.blocks.len() {
        let Some(block) = changed.pop_first() else { return Some(starts) };
        let mut ranges = starts[block].clone()?;
        for &(_, op, _) in &input.blocks[block].ops {
            let is_taken = ranges.decides(op);
            for target in input.targets_of(op).filter(|_| is_taken != Some(false)) {
                let arriving = ranges.on_edge(op, &shape.live[target]);
                match &mut starts[target] {
                    // Only where paths meet can ranges grow for ever, so only there are they widened.
                    Some(known) if shape.is_join[target] => {
                        changed.extend(known.join(&arriving).then_some(target))
                    }
                    Some(known) if known.facts == arriving.facts => {}
                    start => {
                        *start = Some(arriving);
                        changed.insert(target);
                    }
                }
            }
            if is_taken == Some(true) {
                break;
            }
            ranges.advance(op);
        }
    }
    None
}
