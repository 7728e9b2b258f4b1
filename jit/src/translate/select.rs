//! A short `if` without a branch.
//!
//! Where the data decides a branch, the processor often guesses wrong, and loses about 20 cycles. If
//! both paths are a few operations on integers that cannot fail, it is faster to do both, and then
//! to select the results:
//!
//! ```text
//! if above <= left, go to block 3
//! left = above                          becomes     left = select(above <= left, left, above)
//! go to block 3
//! ```

use avm_ir::{Cell, EdgeId, Op, OpId, State, is_temporary};
use cranelift_codegen::ir::{InstBuilder, Value};
use shared::Type;
use shared::internal::{Operation, type_bits};

use super::control::Translator;
use crate::ranges::Ranges;

/// The most operations on each path.
const MAX_OPS: usize = 3;

type Ops = [(OpId, Op, State)];

impl<'a> Translator<'a> {
    /// Translates a `branch` together with the `rest` of its block, if the two paths allow that.
    pub fn select(&mut self, branch: Op, rest: &'a Ops) -> Option<()> {
        let Op::Branch { ty, condition, a, b, edge } = branch else { return None };
        let (onward, last_edge, join) = self.path(rest)?;
        let taken = match self.free_target(edge)? {
            target if target == join => &[],
            target if self.shape.is_join[target] => return None,
            target => self.path(&self.input.blocks[target].ops).filter(|path| path.2 == join)?.0,
        };
        let mut not_taken = self.builder.ranges.clone();
        not_taken.advance(branch);
        let paths = [(taken, self.builder.ranges.taking(branch)), (onward, not_taken)];
        if !paths.iter().all(|(ops, ranges)| cannot_fail(ops, ranges.clone())) {
            return None;
        }
        let is_needed =
            |&cell: &Cell| !is_temporary(cell) || self.input.blocks[join].state.holds(cell);
        let written = taken.iter().chain(onward).filter_map(|(_, op, _)| op.destination());
        let mut cells: Vec<_> = written.filter(is_needed).collect();
        cells.sort_unstable();
        cells.dedup();

        self.builder.commit();
        let [a, b] = [a, b].map(|cell| self.builder.read(cell, ty));
        let holds = self.builder.compare(ty, condition, a, b);
        let [if_taken, if_not] = paths.map(|(ops, ranges)| self.results(ops, ranges, &cells));
        self.builder.ranges = Ranges::unknown(self.input);
        for ((cell, if_taken), if_not) in cells.into_iter().zip(if_taken).zip(if_not) {
            let selected = self.builder.ins().select(holds, if_taken, if_not);
            self.builder.write(cell, selected);
        }
        self.builder.commit();
        self.go_to(last_edge);
        Some(())
    }

    /// For a few operations and a jump: returns those operations, the edge, and its target.
    fn path(&self, ops: &'a Ops) -> Option<(&'a Ops, EdgeId, usize)> {
        let [ref path @ .., (_, Op::Jump { edge }, _)] = *ops else { return None };
        Some((path, edge, self.free_target(edge)?)).filter(|_| path.len() <= MAX_OPS)
    }

    fn free_target(&self, edge: EdgeId) -> Option<usize> {
        self.input.target(edge).filter(|_| !self.input.edge(edge).uses_fuel)
    }

    /// Returns what `cells` would hold after a path.
    fn results(&mut self, ops: &Ops, ranges: Ranges<'a>, cells: &[Cell]) -> Vec<Value> {
        let known = self.builder.known.clone();
        self.builder.ranges = ranges;
        for (id, op, state) in ops {
            self.translate_op(*id, *op, state);
            self.builder.ranges.advance(*op);
        }
        let results = cells.iter().map(|&cell| self.builder.read(cell, Type::Int64)).collect();
        self.builder.known = known;
        self.builder.unchecked_integer = None;
        results
    }
}

fn cannot_fail(ops: &Ops, mut ranges: Ranges<'_>) -> bool {
    use Operation::*;
    ops.iter().all(|&(_, op, _)| {
        let is_safe = match op {
            Op::Copy { ty, .. } => ty.is_integer(),
            Op::Calculate { ty, operation, b, .. } if ty.is_integer() => match operation {
                And | Or | Xor | Not | Min | Max | Wadd | Wsub | Wmul => true,
                Add | Sub | Mul | Neg => ranges.result(op).is_some_and(|(_, range)| range.fits(ty)),
                Shl | Shr => ranges
                    .of(b, ty)
                    .constant()
                    .is_some_and(|count| (0..type_bits(ty).into()).contains(&count)),
                _ => false,
            },
            _ => false,
        };
        ranges.advance(op);
        is_safe
    })
}
