//! Two operations as one, which saves a dispatch and a trip through memory.
//!
//! A fused operation that gives up goes back to the state before the first of the two.

use super::op::{Binary, Op};
use super::state::Cell;

/// The one operation that does `first` and then `second`, if there is one. `is_live` says whether
/// a cell is read after `second`.
pub fn fuse(first: Op, second: Op, is_live: impl Fn(Cell) -> bool) -> Option<Op> {
    match (first, second) {
        (Op::MulInt(product, range), Op::AddInt(sum, sum_range)) if range == sum_range => {
            let (cells, addend) = multiply_add(product, sum, is_live)?;
            Some(Op::MulAddInt(cells, addend, range))
        }
        (Op::MulDouble(product), Op::AddDouble(sum)) => {
            let (cells, addend) = multiply_add(product, sum, is_live)?;
            Some(Op::MulAddDouble(cells, addend))
        }
        (Op::AddInt(sum, range), Op::Jump(edge)) => Some(Op::CountAndJump(sum, range, edge)),
        (Op::AddInt(sum, range), Op::IfLessInt(left, right, edge)) => {
            let fused = if sum.to == left { Op::CountIfLess } else { Op::CountIfGreater };
            Some(fused(sum, range, partner(sum.to, left, right)?, edge))
        }
        (Op::AddInt(sum, range), Op::IfAtMostInt(left, right, edge)) => {
            let fused = if sum.to == left { Op::CountIfAtMost } else { Op::CountIfAtLeast };
            Some(fused(sum, range, partner(sum.to, left, right)?, edge))
        }
        (Op::AddInt(sum, range), Op::IfUnequalInt(left, right, edge)) => {
            Some(Op::CountIfUnequal(sum, range, partner(sum.to, left, right)?, edge))
        }
        _ => None,
    }
}

/// The cells of the fused form and its addend, if nothing but the sum needs the product.
fn multiply_add(
    product: Binary,
    sum: Binary,
    is_live: impl Fn(Cell) -> bool,
) -> Option<(Binary, Cell)> {
    let addend = partner(product.to, sum.left, sum.right)?;
    (product.to == sum.to || !is_live(product.to))
        .then_some((Binary { to: sum.to, ..product }, addend))
}

/// The other of two cells, if exactly one of them is `cell`.
fn partner(cell: Cell, left: Cell, right: Cell) -> Option<Cell> {
    match (left == cell, right == cell) {
        (true, false) => Some(right),
        (false, true) => Some(left),
        _ => None,
    }
}
