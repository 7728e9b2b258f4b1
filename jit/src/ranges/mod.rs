//! Range analysis: which checks cannot fail.
//!
//! In `i = i + 1; if i < n, repeat`, the sum cannot overflow, because `i` was below `n`. If `n` is
//! known to be 1000, then neither can `i * n + j`. So the analysis starts from the values that the
//! registers have when a region is compiled, and finds a range for each cell at each block. The
//! [`Fact`]s at an entry are tested each time the code is entered there.
//!
//! # Why it is safe to leave out a bounds check
//!
//! One is left out only where the index is proved to be from 0 to below a known length. That rests on:
//!
//! 1. **The start.** `MachineCode::run` tests the facts of its entry. Each known length is tested
//!    there too, and again after each instruction of the first tier, since only that can change one.
//! 2. **Each operation.** The range of an integer result holds every result that passes its checks.
//!    `tests.rs` compares each rule with the real arithmetic. A write replaces the fact of its cell.
//!    One rule relates two cells: after `a >= b`, and until either is written, `a - b` is not negative.
//! 3. **No reals.** Their checks come late, so their ranges can be wrong for a while. But no integer
//!    gets its range from a real, and a real is checked before it is compared.
//! 4. **The fixed point.** The analysis ends only when the ranges on every edge are within those of
//!    its target. Otherwise it gives up, and knows nothing.
//! 5. **The types.** A cell holds a number of the type that its operation names. Lowering sees to that.
//! 6. **Counted loops.** The ranges count on a loop's test. `translate/countdown.rs` skips that test
//!    only for the turns in which it has worked out that the test holds.
//!
//! With debug assertions, as in every test, machine code still tests each such index, each integer
//! result against its range, each skipped test of a loop, and the room for each push and pop. It stops
//! the process if one is wrong.
//!
//! The test for a zero divisor is left out if the divisor is one known number: the code then multiplies.

mod range;
mod state;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use avm_ir::Op;
use foldhash::HashSet;

pub use self::range::Range;
pub use self::state::{Fact, Ranges};
use crate::input::Input;
use crate::shape::Shape;

/// The analysis gives up when it has taken about this many nanoseconds for each operation.
const MAX_TIME_PER_OP: usize = 20_000;

/// The most limits of counted loops that a growing range may stop at.
const MAX_LIMITS: usize = 24;

/// Most counters and indexes stay below this. Such a number times 2,000 is still an `int32`.
const MODERATE: f64 = 0xf_ffff as f64;

/// Returns the ranges at the start of each block, or `None` for one that the region never reaches.
pub fn analyse<'a>(input: &'a Input, shape: &Shape) -> Vec<Option<Ranges<'a>>> {
    let unknown = || vec![Some(Ranges::unknown(input)); input.blocks.len()];
    solve(input, shape, guessed(input, shape)).unwrap_or_else(unknown)
}

/// Returns the ranges that are expected at the first entry.
fn guessed<'a>(input: &'a Input, shape: &Shape) -> Ranges<'a> {
    let written: HashSet<_> = input.ops().filter_map(Op::destination).collect();
    let is_fresh = |op: &Op| op.operands().all(|(cell, _)| Some(cell) != op.destination());
    let restarted: HashSet<_> = input.ops().filter(is_fresh).filter_map(Op::destination).collect();
    let mut entry = Ranges::unknown(input);
    for &(register, is_same) in &input.guesses.registers {
        if !shape.live[input.first_entry].contains(register.cell) {
            continue;
        }
        let ty = register.ty();
        let now = Range::of_bits(ty.is_integer(), input.cells[&register.cell]);
        let around = |high| Range::between(0.0, high).widened(now, &[]);
        let range = match (written.contains(&register.cell), is_same) {
            _ if !now.low.is_finite() => Range::ANY,
            (false, true) => now,
            (true, true) if !ty.is_integer() => around(0.0),
            // The analysis finds out how far it grows, and sees where it starts again.
            (true, true) if restarted.contains(&register.cell) => now,
            (true, true) => now.or(Range::exactly(0.0)),
            (_, false) if now.low.abs() < MODERATE / 16.0 => around(MODERATE),
            (_, false) => around(Range::ANY.high),
        };
        entry.set(register.cell, ty, range.within(Range::of_type(ty)));
    }
    entry
}

fn solve<'a>(input: &Input, shape: &Shape, entry: Ranges<'a>) -> Option<Vec<Option<Ranges<'a>>>> {
    let mut starts = vec![None; input.blocks.len()];
    starts[input.first_entry] = Some(entry);
    let mut limits = Vec::new();
    let mut time_left = MAX_TIME_PER_OP * input.ops().count();
    // The earliest block comes first, so a loop settles before the code after it is looked at.
    let mut changed = BTreeSet::from([input.first_entry]);
    while let Some(block) = changed.pop_first() {
        let mut ranges = starts[block].clone()?;
        for &(_, op, _) in &input.blocks[block].ops {
            let is_taken = ranges.decides(op);
            time_left = time_left.checked_sub(20 + 4 * ranges.facts.len())?;
            for target in input.targets_of(op).filter(|_| is_taken != Some(false)) {
                time_left = time_left.checked_sub(100 + ranges.facts.len().pow(2))?;
                if target <= block {
                    add_limits(op, &ranges, &mut limits);
                }
                // Only a cell that a loop writes can grow for ever, and only on the way back.
                let repeated = shape.loops.get(&target).filter(|_| target <= block);
                let both =
                    |cell, known: Range, new| match repeated.is_some_and(|it| it.writes(cell)) {
                        true => known.widened(new, &limits),
                        false => known.or(new),
                    };
                let arriving = ranges.taking(op).of_only(&shape.live[target]);
                match &mut starts[target] {
                    Some(known) if shape.is_join[target] => {
                        changed.extend(known.join(&arriving, both).then_some(target))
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
    Some(starts)
}

/// For a loop that ends by comparing its counter with a known number: adds the counter's last values.
fn add_limits(op: Op, ranges: &Ranges<'_>, limits: &mut Vec<f64>) {
    let Op::Branch { ty, a, b, .. } = op else { return };
    for limit in [a, b].into_iter().filter_map(|cell| ranges.of(cell, ty).constant()) {
        for last in [limit as f64 - 1.0, limit as f64] {
            if ty.is_integer() && limits.len() < MAX_LIMITS && !limits.contains(&last) {
                limits.push(last);
            }
        }
    }
}
